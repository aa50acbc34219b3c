"""A private desktop, and what a test can do on it."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from .._checks import check_tuple
from .._control import ControlError
from ._server import Server
from ._window import Window

if TYPE_CHECKING:
    from PIL.Image import Image

T = TypeVar("T")
Color = str | Sequence[int]

_FIRST_PAUSE_SECONDS = 0.002
_LONGEST_PAUSE_SECONDS = 0.1
_MATCH_SECONDS = 5.0


def _id(window: Window | int) -> int:
    return window.id if isinstance(window, Window) else window


class Desktop(Server):
    """Starts a plexyd of its own. Use it in a `with` block, or call `shut_down`.

    `config` is the text of its config file, `args` are further flags, and `env` adds to its
    environment. `timeout` is the default for every wait. Input takes logical coordinates, and
    returns once its events are in the client's socket.
    """

    def __init__(
        self,
        *,
        size: tuple[int, int] = (1280, 800),
        scale: float | None = None,
        refresh: float | None = None,
        decorations: bool = True,
        config: str = "",
        args: Sequence[str] = (),
        env: Mapping[str, str] | None = None,
        backend: str = "headless",
        timeout: float = 30,
        renderer: str | None = None,
        x11: bool = False,
    ) -> None:
        check_tuple(size, "width, height", "size")
        if isinstance(args, str):
            raise TypeError(f"args must be a list of words, not {args!r}")
        self.artifacts: Path | None = None
        flags = [f"--backend={backend}", f"--size={size[0]}x{size[1]}"]
        flags += [f"--scale={scale}"] if scale is not None else []
        flags += [f"--refresh={refresh}"] if refresh is not None else []
        flags += [] if decorations else ["--no-decorations"]
        flags += [f"--renderer={renderer}"] if renderer else []
        flags += ["--x11-root"] if x11 else []
        super().__init__([*flags, *args], config, env or {}, timeout)

    # What there is.

    def windows(self) -> list[Window]:
        """Bottom first."""
        return [Window._from_json(described) for described in self.control("windows")]

    def window(self, window: Window | int) -> Window:
        """The same window as it is now. Raises LookupError once it has gone."""
        for found in self.windows():
            if found.id == _id(window):
                return found
        raise LookupError(f"there is no window {_id(window)}")

    def layers(self) -> list[dict[str, Any]]:
        return list(self.control("layers"))

    def outputs(self, *, all: bool = False) -> list[dict[str, Any]]:
        """Those in the layout, or with `all` the disabled ones and mirrors too."""
        return list(self.control("outputs", all=all or None))

    def clients(self) -> list[dict[str, Any]]:
        return list(self.control("clients"))

    def stats(self) -> dict[str, Any]:
        return dict(self.control("stats"))

    # Waiting. Each of these raises TimeoutError.

    def wait_for_window(
        self, title: str | None = None, app_id: str | None = None, timeout: float | None = None
    ) -> Window:
        """The topmost window on screen whose title contains `title`; an exact title wins."""
        __tracebackhide__ = True
        return Window._from_json(self._wait(timeout, title=title, app_id=app_id))

    def wait_for_no_window(
        self, title: str | None = None, app_id: str | None = None, timeout: float | None = None
    ) -> None:
        __tracebackhide__ = True
        self._wait(timeout, title=title, app_id=app_id, gone=True)

    def wait_until(
        self, condition: Callable[[], T | None], what: str = "", timeout: float | None = None
    ) -> T:
        """Calls `condition` until it returns something true, and returns that."""
        __tracebackhide__ = True
        timeout = self.timeout if timeout is None else timeout
        deadline, pause = time.monotonic() + timeout, _FIRST_PAUSE_SECONDS
        while not (value := condition()):
            if time.monotonic() >= deadline:
                raise TimeoutError(f"waited {timeout:g} s for {what or 'the condition'}")
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        return value

    def wait_for_pixel(
        self,
        x: int,
        y: int,
        color: Color,
        tolerance: int = 0,
        output: str | None = None,
        timeout: float | None = None,
    ) -> None:
        """`color` is (r, g, b), or any name that Pillow knows, such as "#ff8000"."""
        __tracebackhide__ = True
        from PIL import ImageColor

        wanted = tuple(ImageColor.getrgb(color) if isinstance(color, str) else color)[:3]
        seen: tuple[int, ...] = ()

        def has_color() -> bool:
            nonlocal seen
            seen = self.pixel(x, y, output)
            return all(abs(a - b) <= tolerance for a, b in zip(seen, wanted, strict=True))

        try:
            self.wait_until(has_color, f"pixel {x},{y} to be {wanted}", timeout)
        except TimeoutError as error:
            raise TimeoutError(f"{error}; it is {seen}") from None

    def _wait(self, timeout: float | None, **fields: object) -> Any:
        __tracebackhide__ = True
        try:
            return self.control(
                "wait", timeout=self.timeout if timeout is None else timeout, **fields
            )
        except ControlError as error:
            if not str(error).startswith("timed out"):
                raise
            output = self.program_output[-2000:]
            raise TimeoutError(f"{error}\n{output}".strip()) from None

    # Pictures, in the output's pixels.

    def screenshot(
        self, window: Window | int | None = None, output: str | None = None, cursor: bool = False
    ) -> Image:
        """Everything committed so far: an output (the first by default) or one window's content."""
        from .._pictures import fetch

        id = None if window is None else _id(window)
        return fetch(self._connection(), "screenshot", window=id, output=output, cursor=cursor)[0]

    def presented(self, output: str | None = None) -> Image:
        """The output's own memory, as the frames so far have painted it, and not rotated."""
        from .._pictures import fetch

        return fetch(self._connection(), "framebuffer", output=output)[0]

    def pixel(self, x: int, y: int, output: str | None = None) -> tuple[int, int, int]:
        picture, file = self._connection().request_file("screenshot", output=output)
        with file:
            width, height = picture["width"], picture["height"]
            if not (0 <= x < width and 0 <= y < height):
                raise IndexError(f"pixel {x},{y} is outside the output's {width}x{height}")
            blue, green, red = os.pread(file.fileno(), 3, 4 * (int(y) * width + int(x)))
        return red, green, blue

    def assert_matches(
        self,
        reference: str | os.PathLike[str],
        tolerance: int = 0,
        window: Window | int | None = None,
        *,
        output: str | None = None,
        max_differing: int = 0,
        timeout: float = _MATCH_SECONDS,
    ) -> None:
        """As `plexy.testing.assert_matches`, but a program has `timeout` to finish drawing."""
        __tracebackhide__ = True
        from . import _pictures

        def matches() -> bool:
            image = self.screenshot(window, output)
            return not _pictures.describe_mismatch(image, Path(reference), tolerance, max_differing)

        if Path(reference).exists():
            with contextlib.suppress(TimeoutError):
                self.wait_until(matches, timeout=timeout)
                return
        elif _pictures.updating():
            time.sleep(timeout)
        _pictures.assert_matches(
            self.screenshot(window, output),
            reference,
            tolerance=tolerance,
            max_differing=max_differing,
            artifacts=self.artifacts,
        )

    # Input.

    def pointer(self, x: float, y: float) -> None:
        self.control("pointer", x=x, y=y)

    def click(self, x: float, y: float, button: str | int = "left", count: int = 1) -> None:
        self.control("click", x=x, y=y, button=button, count=count)

    def button(self, button: str | int, pressed: bool) -> None:
        self.control("button", button=button, pressed=pressed)

    def drag(
        self,
        x1: float,
        y1: float,
        x2: float,
        y2: float,
        button: str | int = "left",
        patience: float = 0.5,
    ) -> None:
        """Programs have `patience` seconds to begin drag-and-drop, and as long to answer it."""
        self.control("drag", x1=x1, y1=y1, x2=x2, y2=y2, button=button, patience=patience)

    def scroll(self, dx: float, dy: float) -> None:
        """In wheel steps, right and down."""
        self.control("scroll", dx=dx, dy=dy)

    def touch(
        self, phase: Literal["down", "motion", "up"], finger: int = 0, x: float = 0, y: float = 0
    ) -> None:
        self.control("touch", phase=phase, id=finger, x=x, y=y)

    def key(self, combination: str | int) -> None:
        """Taps a combination such as "ctrl+c", or a Linux key code."""
        self.control("key", key=combination)

    def key_down(self, key: str | int) -> None:
        self.control("key", key=key, pressed=True)

    def key_up(self, key: str | int) -> None:
        self.control("key", key=key, pressed=False)

    def type(self, text: str) -> None:
        """Any Unicode text, under any layout."""
        self.control("type", text=text)

    # The clipboard.

    def copy(self, data: str | bytes, mime_type: str | None = None, primary: bool = False) -> None:
        self._connection().copy(
            data.encode() if isinstance(data, str) else data, mime_type, primary
        )

    def paste(self, primary: bool = False) -> str:
        """Empty if the clipboard is."""
        # Asking first would leave its owner a moment in which to clear it.
        try:
            return self.paste_bytes(primary=primary).decode(errors="replace")
        except ControlError as error:
            if str(error).endswith(" is empty"):
                return ""
            raise

    def paste_bytes(self, mime_type: str | None = None, primary: bool = False) -> bytes:
        """Without a type: text, else the first on offer. Raises ControlError if it is absent."""
        return b"".join(self._connection().paste(mime_type, primary, self.timeout))

    # Windows. A new size shows once the program has drawn at it.

    def move(self, window: Window | int, x: int, y: int) -> None:
        self.control("move", id=_id(window), x=x, y=y)

    def resize(self, window: Window | int, width: int, height: int) -> None:
        self.control("resize", id=_id(window), width=width, height=height)

    def focus(self, window: Window | int) -> None:
        self.control("focus", id=_id(window))

    def close(self, window: Window | int, force: bool = False) -> None:
        self.control("close", id=_id(window), force=force)

    def maximize(self, window: Window | int) -> None:
        self.control("maximize", id=_id(window))

    def fullscreen(self, window: Window | int) -> None:
        self.control("fullscreen", id=_id(window))

    def minimize(self, window: Window | int) -> None:
        self.control("minimize", id=_id(window))

    def restore(self, window: Window | int) -> None:
        self.control("restore", id=_id(window))

    # Outputs.

    def add_output(self, width: int, height: int, scale: float | None = None) -> str:
        """Returns its name."""
        return str(self.control("output-add", size=[width, height], scale=scale)["name"])

    def remove_output(self, name: str) -> None:
        self.control("output-remove", name=name)

    def set_output(
        self,
        name: str,
        *,
        scale: float | None = None,
        position: tuple[int, int] | None = None,
        mode: str | None = None,
        transform: str | int | None = None,
        power: bool | None = None,
        enabled: bool | None = None,
        mirror: str | None = None,
    ) -> None:
        self.control(
            "output-set",
            name=name,
            scale=scale,
            position=position,
            mode=mode,
            transform=transform,
            power=power,
            enabled=enabled,
            mirror=mirror,
        )

    # The frame clock.

    def stop_clock(self) -> None:
        """From now on frames happen only in `step`, and their times are one period apart."""
        self.control("clock", stepped=True)

    def step(self, frames: int = 1, patience: float = 2) -> None:
        """After each frame, a program that drew for it has `patience` seconds to draw again."""
        for _ in range(frames):
            self.control("step", patience=patience)

    def resume_clock(self) -> None:
        self.control("clock", stepped=False)
