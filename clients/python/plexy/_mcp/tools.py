"""The tools. Their signatures and docstrings are what an agent reads."""

import contextlib
import subprocess
import warnings
from dataclasses import asdict
from typing import Annotated, Any, Literal

from mcp.server.mcpserver import Image
from pydantic import Field

from ..testing import Desktop, DesktopWarning, Locator, Widget, Window
from .screen import Screen

Button = Literal["left", "right", "middle"]
Seconds = Annotated[float, Field(ge=0, le=300, description="seconds to wait before failing")]
Role = Annotated[str | None, Field(description='a role from `widgets`, or "button" or "entry"')]
Name = Annotated[str | None, Field(description="the widget's whole name")]
Text = Annotated[str | None, Field(description="a part of the widget's text")]
WindowId = Annotated[int | None, Field(description="only in the window with this id")]
Nth = Annotated[int | None, Field(description="which of several matches, from 0")]

_WAIT_SECONDS = 15
# Long enough to learn that a command does not exist.
_LAUNCH_SECONDS = 0.2
# An agent pays for every word.
_MOST_WIDGETS = 500
_MOST_LISTED_CHARACTERS = 2000
_MOST_PASTED_CHARACTERS = 100_000
_WINDOW_FIELDS = "id title app_id x y width height focused visible maximized pid"
_TELLING_STATES = {"checked", "editable", "expanded", "focused", "pressed", "selected"}


class Tools:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop

    def launch(self, command: str | list[str], env: dict[str, str] | None = None) -> dict[str, int]:
        """Start a program on the desktop: a shell command, or a list of words. Then `wait`."""
        if not command:
            raise ValueError("the command is empty")
        program = self._desktop.launch(command, env)
        with contextlib.suppress(subprocess.TimeoutExpired):
            if status := program.wait(_LAUNCH_SECONDS):
                output = self._desktop.program_output[-_MOST_LISTED_CHARACTERS:]
                raise OSError(f"it ended with status {status}\n{output}".strip())
        return {"pid": program.pid}

    def windows(self) -> dict[str, Any]:
        """List the windows, bottom first, and the screen's size."""
        screen = Screen(self._desktop)
        windows = [_window(each, screen) for each in self._desktop.windows()]
        return {"width": screen.width, "height": screen.height, "windows": windows}

    def widgets(
        self, window: WindowId = None, role: Role = None, name: Name = None, text: Text = None
    ) -> dict[str, Any]:
        """List the buttons, fields, labels and menu items of programs, with their places.

        One that is scrolled away has no place, but `click` can still find it by name.
        """
        self._desktop.control("wait-idle")
        with warnings.catch_warnings(
            record=True, action="always", category=DesktopWarning
        ) as doubts:
            if _any_given(role, name, text):
                found = self._locate(role, name, text, window, None).all()
            else:
                found = [each for each in self._desktop.widgets(window) if _is_telling(each)]
        screen = Screen(self._desktop)
        # Those in view matter most.
        kept = {*sorted(range(len(found)), key=lambda i: not found[i].showing)[:_MOST_WIDGETS]}
        listed = [_widget(each, screen) for index, each in enumerate(found) if index in kept]
        notes = [str(each.message) for each in doubts if each.category is DesktopWarning]
        return {"widgets": listed, "left_out": len(found) - len(listed), "warnings": notes}

    def screenshot(self) -> Image:
        """A picture of the screen. Its pixels are the coordinates of all other tools."""
        self._desktop.control("wait-idle")
        return Image(data=Screen(self._desktop).png(), format="png")

    def click(
        self,
        x: float | None = None,
        y: float | None = None,
        role: Role = None,
        name: Name = None,
        text: Text = None,
        window: WindowId = None,
        nth: Nth = None,
        button: Button = "left",
        count: Annotated[int, Field(ge=1, le=3)] = 1,
        timeout: Seconds = _WAIT_SECONDS,
    ) -> str:
        """Click at x, y, or on the widget with a role, name or text once it is ready."""
        names_widget = _any_given(role, name, text, window, nth)
        if names_widget and not _any_given(x, y):
            locator = self._locate(role, name, text, window, nth)
            return f"clicked {locator.click(button, count, timeout)}"
        if names_widget or x is None or y is None:
            raise ValueError("give either x and y, or a widget's role, name or text")
        self._desktop.click(*Screen(self._desktop).in_layout(x, y), button, count)
        return f"clicked at {x:g},{y:g}"

    def drag(self, x1: float, y1: float, x2: float, y2: float, button: Button = "left") -> str:
        """Press at x1, y1, move to x2, y2, and release."""
        screen = Screen(self._desktop)
        self._desktop.drag(*screen.in_layout(x1, y1), *screen.in_layout(x2, y2), button)
        return "dragged"

    def scroll(self, x: float, y: float, dx: float = 0, dy: float = 0) -> str:
        """Turn the wheel at x, y, by dx steps right and dy steps down."""
        self._desktop.pointer(*Screen(self._desktop).in_layout(x, y))
        self._desktop.scroll(dx, dy)
        return "scrolled"

    def type(
        self,
        text: str,
        role: Role = None,
        name: Name = None,
        window: WindowId = None,
        nth: Nth = None,
        timeout: Seconds = _WAIT_SECONDS,
    ) -> str:
        """Type any text where the focus is. With a role or name, replace that widget's text."""
        if not _any_given(role, name, window, nth):
            self._desktop.type(text)
        else:
            self._locate(role, name, None, window, nth).fill(text, timeout)
        return "typed"

    def key(self, keys: str) -> str:
        """Press key combinations, such as "Enter" or "ctrl+a ctrl+c"."""
        if not keys.split():
            raise ValueError("give at least one key")
        for combination in keys.split():
            self._desktop.key(combination)
        return "pressed"

    def clipboard(self, text: str | None = None) -> str:
        """Read the clipboard's text, or with `text` set it."""
        if text is not None:
            self._desktop.copy(text)
            return "copied"
        self._desktop.control("wait-idle")
        return _shortened(self._desktop.paste(), _MOST_PASTED_CHARACTERS)

    def wait(
        self,
        title: Annotated[str | None, Field(description="a part of a window's title")] = None,
        app_id: str | None = None,
        role: Role = None,
        name: Name = None,
        text: Text = None,
        window: WindowId = None,
        nth: Nth = None,
        gone: bool = False,
        timeout: Seconds = _WAIT_SECONDS,
    ) -> dict[str, Any]:
        """Wait for a window (title, app_id) or a widget (role, name, text), or until it is `gone`.

        With neither, wait until the screen has stopped changing.
        """
        desktop = self._desktop
        names_window, names_widget = (
            _any_given(title, app_id),
            _any_given(role, name, text),
        )
        if names_window and names_widget:
            raise ValueError("wait for either a window or a widget")
        if names_widget:
            locator = self._locate(role, name, text, window, nth)
            if not gone:
                return {"widget": _widget(locator.wait(timeout), Screen(desktop))}
            locator.assert_count(0, timeout)
        elif names_window:
            if not gone:
                found = desktop.wait_for_window(title, app_id, timeout)
                return {"window": _window(found, Screen(desktop))}
            desktop.wait_for_no_window(title, app_id, timeout)
        elif gone:
            raise ValueError("say which window or widget is to be gone")
        else:
            desktop.wait_until_still(window=window, timeout=timeout)
            return {"still": True}
        return {"gone": True}

    def _locate(self, role: Role, name: Name, text: Text, window: WindowId, nth: Nth) -> Locator:
        locator = self._desktop.find(role=role, name=name, text=text, window=window)
        return locator if nth is None else locator.nth(nth)


def _any_given(*values: object) -> bool:
    return any(value is not None for value in values)


def _window(window: Window, screen: Screen) -> dict[str, Any]:
    return screen.shifted({key: window[key] for key in _WINDOW_FIELDS.split()})


def _is_telling(widget: Widget) -> bool:
    return bool(widget.name or widget.text.strip()) or "focusable" in widget.states


def _widget(widget: Widget, screen: Screen) -> dict[str, Any]:
    fields = asdict(widget) | {
        "text": _shortened(widget.text, _MOST_LISTED_CHARACTERS),
        "states": [state for state in widget.states if state in _TELLING_STATES] or None,
        "depth": None,
    }
    return screen.shifted({key: value for key, value in fields.items() if value is not None})


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}[{len(text) - most} more characters]"
