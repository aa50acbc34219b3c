"""A widget by its role, name or text. It is looked for anew at each use."""

from __future__ import annotations

import copy
import time
from collections.abc import Callable
from typing import Self, TypeVar

from .._widgets import aiming
from .._widgets.atspi import WidgetError
from .._widgets.geometry import Point
from .._widgets.layout import Placed
from .._widgets.names import check_state
from .._widgets.pointing import NotYet, Pointing
from .._widgets.query import Query, Words, is_exactly
from .._widgets.reader import Reader, Reading
from .._widgets.widget import Widget
from ._input import Input
from ._trace import Trace, traced

T = TypeVar("T")

_PAUSE_SECONDS = 0.04
_MOST_LISTED = 40
_step = traced("after", named=True)


class Locator:
    """Made by `Desktop.find`. Waits raise TimeoutError, and several matches WidgetError."""

    def __init__(self, user: Input, reader: Reader, query: Query, window: int | None) -> None:
        self._user, self._reader, self._query, self._window = user, reader, query, window
        self._pointing = Pointing(user.control, reader)
        self._outer: Locator | None = None
        self._index: int | None = None

    def __repr__(self) -> str:
        window = "" if self._window is None or self._outer else f", window={self._window}"
        outer = f"{self._outer!r}." if self._outer else ""
        index = "" if self._index is None else f".nth({self._index})"
        return f"{outer}find({self._query}{window}){index}"

    @property
    def _trace(self) -> Trace | None:
        return self._user._trace

    # Narrowing.

    def find(
        self, *, role: str | None = None, name: Words | None = None, text: Words | None = None
    ) -> Self:
        """Among the widgets inside this one."""
        inner = copy.copy(self)
        inner._query, inner._outer, inner._index = Query(role, name, text), self, None
        return inner

    def nth(self, index: int) -> Self:
        """One of several matches, in the order of `all`. -1 is the last."""
        one = copy.copy(self)
        one._index = index
        return one

    # Reading.

    def all(self) -> list[Widget]:
        """The matches as they are now, without waiting."""
        reading = self._reader.read(self._window)
        for text in reading.faults + reading.cuts:
            self._user._warn(text)
        return [Widget._from(each) for each in self._matches(reading)]

    @_step
    def wait(self, timeout: float | None = None) -> Widget:
        """Until it is there, showing and enabled. It is scrolled into view."""
        __tracebackhide__ = True
        return self._retry(lambda reading: Widget._from(self._usable(reading)), timeout)

    def read(self, timeout: float | None = None) -> Widget:
        """Once it is there, even if disabled or scrolled away."""
        __tracebackhide__ = True
        return self._retry(lambda reading: Widget._from(self._one(reading)), timeout)

    def text(self, timeout: float | None = None) -> str:
        __tracebackhide__ = True
        return self.read(timeout).text

    # Input.

    @_step
    def hover(self, timeout: float | None = None) -> Widget:
        __tracebackhide__ = True
        return self._approach(timeout)[0]

    @_step
    def click(
        self, button: str | int = "left", count: int = 1, timeout: float | None = None
    ) -> Widget:
        __tracebackhide__ = True
        widget, (x, y) = self._approach(timeout)
        self._user.click(x, y, button, count)
        return widget

    @_step
    def type(self, text: str, timeout: float | None = None) -> None:
        """At the caret if it has the focus. Else it is clicked, and the text goes at its end."""
        __tracebackhide__ = True
        if self._take_focus(timeout):
            self._user.key("ctrl+end")
        self._user.type(text)

    @_step
    def fill(self, text: str, timeout: float | None = None) -> None:
        """Types over all that it holds."""
        __tracebackhide__ = True
        self._take_focus(timeout)
        for combination in ("ctrl+a", "backspace"):
            self._user.key(combination)
        self._user.type(text)

    # Assertions. Each waits, and then raises AssertionError.

    @_step
    def assert_text(self, expected: Words, timeout: float | None = None) -> None:
        __tracebackhide__ = True

        def check(reading: Reading) -> None:
            text = Widget._from(self._one(reading)).text
            if not is_exactly(expected, text):
                raise NotYet(f"its text is {text!r:.500}, not {expected!r}")

        self._retry(check, timeout, AssertionError)

    @_step
    def assert_state(self, timeout: float | None = None, **states: bool) -> None:
        """Such as `checked=True` or `enabled=False`."""
        __tracebackhide__ = True
        wanted = {name.replace("_", " "): bool(value) for name, value in states.items()}
        if not wanted:
            raise TypeError("give at least one state, such as checked=True")
        for name in wanted:
            check_state(name)

        def check(reading: Reading) -> None:
            widget = Widget._from(self._one(reading))
            has = dict.fromkeys(widget.states, True)
            has |= dict.fromkeys(("enabled", "sensitive"), widget.enabled)
            has |= dict.fromkeys(("showing", "visible"), widget.showing)
            for name, value in wanted.items():
                if has.get(name, False) != value:
                    raise NotYet(f"it is {'not ' if value else ''}{name}")

        self._retry(check, timeout, AssertionError)

    @_step
    def assert_count(self, count: int, timeout: float | None = None) -> None:
        """0 waits until it is gone."""
        __tracebackhide__ = True

        def check(reading: Reading) -> None:
            if (found := len(self._matches(reading))) != count:
                raise NotYet(f"there are {found}, not {count}")
            if reading.faults or reading.cuts:
                raise NotYet("not all widgets could be counted")

        self._retry(check, timeout, AssertionError)

    # Finding.

    def _matches(self, reading: Reading) -> list[Placed]:
        candidates = reading.placed
        if self._outer:
            outer = set(self._outer._matches(reading))
            candidates = [
                each for each in candidates if each.parent and outer & {*each.parent.lineage()}
            ]
        found = self._query.select(candidates)
        if self._index is None:
            return found
        return [found[self._index]] if -len(found) <= self._index < len(found) else []

    def _one(self, reading: Reading) -> Placed:
        __tracebackhide__ = True
        found = self._matches(reading)
        if len(found) > 1:
            raise WidgetError(
                f"{self!r} matches {len(found)} widgets. Narrow it with role, name, text or "
                f"window, or choose one with nth():\n{_listing(found)}"
            )
        if not found:
            raise NotYet("there is no such widget")
        return found[0]

    def _usable(self, reading: Reading) -> Placed:
        target = self._one(reading)
        if not target.enabled:
            raise NotYet("it is disabled")
        if not target.window.surface.visible:
            raise NotYet("its window is minimized, on another workspace or under the lock")
        if not aiming.area_of(target, reading.scene):
            self._pointing.bring_into_view(target, reading.scene)
            raise NotYet("it is out of view")
        return target

    def _retry(
        self,
        attempt: Callable[[Reading], T],
        timeout: float | None,
        failure: Callable[[str], Exception] = TimeoutError,
    ) -> T:
        __tracebackhide__ = True
        timeout = self._user.timeout if timeout is None else timeout
        deadline = time.monotonic() + timeout
        # What the last input does may change what matches.
        self._user.control("wait-idle")
        while True:
            reading = self._reader.read(self._window)
            try:
                return attempt(reading)
            except NotYet as error:
                if time.monotonic() >= deadline:
                    raise failure(
                        f"waited {timeout:g} s for {self!r}, but {error}.\n{self._instead(reading)}"
                    ) from None
            time.sleep(_PAUSE_SECONDS)

    def _instead(self, reading: Reading) -> str:
        described = {each.window.surface.window for each in reading.placed}
        lines = reading.faults + reading.cuts
        lines += [
            f"{reading.scene.name_of(each.id)} describes no widgets"
            for each in reading.scene.windows
            if each.id not in described and self._window in (None, each.id)
        ][:_MOST_LISTED]
        named = [
            each
            for each in reading.placed
            if each.node.name or each.node.text or "focusable" in each.node.states
        ]
        if named:
            nearest = sorted(named, key=self._query.closeness, reverse=True)
            lines.append(f"There are, nearest first:\n{_listing(nearest)}")
        return "\n".join(lines) or "There is no such window."

    def _approach(self, timeout: float | None) -> tuple[Widget, Point]:
        __tracebackhide__ = True
        tried: set[int] = set()

        def attempt(reading: Reading) -> tuple[Widget, Point]:
            target = self._usable(reading)
            return Widget._from(target), self._pointing.rest_on(target, reading, tried)

        return self._retry(attempt, timeout)

    def _take_focus(self, timeout: float | None) -> bool:
        """Whether that took a click."""
        __tracebackhide__ = True

        def check(reading: Reading) -> None:
            # Or the keys would go to another widget, and could erase its text.
            if not _has_keyboard(self._one(reading)):
                raise NotYet("a click does not give it the keyboard")

        if _has_keyboard(self._retry(self._usable, timeout)):
            return False
        self.click(timeout=timeout)
        self._retry(check, timeout)
        return True


def _has_keyboard(placed: Placed) -> bool:
    editors = (node for node in placed.node.lineage() if "editable" in node.states)
    family = (placed.node, *placed.node.descendants(), *editors)
    return placed.window.surface.focused and any("focused" in node.states for node in family)


def _listing(found: list[Placed]) -> str:
    lines = [f"  {Widget._from(each)}" for each in found[:_MOST_LISTED]]
    if len(found) > _MOST_LISTED:
        lines.append(f"  and {len(found) - _MOST_LISTED} more")
    return "\n".join(lines)
