"""The part of `Desktop` that deals with pictures, which are in an output's real pixels."""

from __future__ import annotations

import contextlib
import math
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ._trace import traced
from ._watching import Watching
from ._window import Window, id_of

if TYPE_CHECKING:
    from PIL.Image import Image

_MATCH_SECONDS = 5.0


class Placed(Protocol):
    """Anything with a place in the layout, such as a window or a popup."""

    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...
    @property
    def width(self) -> float: ...
    @property
    def height(self) -> float: ...


Color = str | Sequence[int]
Mask = Sequence[int] | Placed


class Seeing(Watching):
    artifacts: Path | None = None

    def screenshot(
        self, window: Window | int | None = None, output: str | None = None, cursor: bool = False
    ) -> Image:
        """Everything committed so far: an output (the first by default) or one window's content."""
        from .._pictures import fetch

        id = id_of(window)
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

    @traced("after")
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

    @traced("after")
    def wait_until_still(
        self,
        quiet: float = 0.3,
        window: Window | int | None = None,
        *,
        output: str | None = None,
        masks: Sequence[Mask] = (),
        timeout: float | None = None,
    ) -> Image:
        """Returns the picture once no pixel outside `masks` has changed for `quiet` seconds."""
        __tracebackhide__ = True
        from .._stillness import wait_until_still

        timeout = self.timeout if timeout is None else timeout
        where = id_of(window), output, self._boxes(masks, window, output)
        return wait_until_still(self._connection(), quiet, timeout, *where)

    @traced("after")
    def assert_matches(
        self,
        reference: str | os.PathLike[str],
        tolerance: int = 0,
        window: Window | int | None = None,
        *,
        output: str | None = None,
        max_differing: int = 0,
        timeout: float = _MATCH_SECONDS,
        masks: Sequence[Mask] = (),
    ) -> None:
        """As `plexy.testing.assert_matches`, but a program has `timeout` to finish drawing."""
        __tracebackhide__ = True
        from . import _pictures

        boxes = self._boxes(masks, window, output)

        def matches() -> bool:
            image = self.screenshot(window, output)
            return not _pictures.describe_mismatch(
                image, Path(reference), tolerance, max_differing, boxes
            )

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
            masks=boxes,
        )

    def _boxes(
        self, masks: Sequence[Mask], window: Window | int | None, output: str | None
    ) -> list[Sequence[int]]:
        """In the picture's pixels."""
        from ._pictures import checked_boxes

        return checked_boxes(
            self._box_of(mask, window, output) if hasattr(mask, "width") else mask for mask in masks
        )

    def _box_of(self, placed: Any, window: Window | int | None, output: str | None) -> list[int]:
        shown = None if window is None else self.window(window)
        name = shown["output"] if shown else output
        screen = next((each for each in self.outputs() if name in (None, each["name"])), None)
        if screen is None:
            raise LookupError(f"there is no output {name!r}")
        origin, scale = shown or screen, screen["scale"]
        x, y = placed.x - origin["x"], placed.y - origin["y"]
        left, top = math.floor(x * scale), math.floor(y * scale)
        right, bottom = (math.ceil(end * scale) for end in (x + placed.width, y + placed.height))
        return [left, top, right - left, bottom - top]
