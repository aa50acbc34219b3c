"""Maps the positions of a touchscreen or tablet into the layout."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .node import Node

if TYPE_CHECKING:
    from ....render.screen import Screen
    from ...host import Host

_BUILT_IN_PANELS = ("eDP-", "LVDS-", "DSI-", "DPI-")
_IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
_JUST_INSIDE = 1 - 1e-6


def _calibration(text: str) -> tuple[float, ...]:
    try:
        matrix = tuple(map(float, text.split()))
    except ValueError:
        return _IDENTITY
    return matrix if len(matrix) == 6 and all(abs(each) < 1e6 for each in matrix) else _IDENTITY


class Placement:
    """`on_screen` devices lie over one monitor; the others span the layout unless told so."""

    def __init__(
        self,
        host: Host,
        node: Node,
        axes: tuple[int, int],
        udev: Mapping[str, str],
        on_screen: bool,
    ) -> None:
        self._host = host
        self._on_screen = on_screen
        self._ranges = [
            (info.min, max(info.max - info.min + 1, 1)) for info in map(node.absinfo, axes)
        ]
        self._output_name = udev.get("WL_OUTPUT", "")
        self._matrix = _calibration(udev.get("LIBINPUT_CALIBRATION_MATRIX", ""))

    def _screen(self) -> Screen | None:
        outputs = self._host.outputs
        for name in (self._output_name, self._host.config.pointer.touch_output):
            if name and (output := outputs.named(name)):
                return output.screen
        if not self._on_screen:
            return None
        panels = (output for output in outputs if output.name.startswith(_BUILT_IN_PANELS))
        output = next(panels, outputs.first)
        return output.screen if output else None

    def to_layout(self, raw_x: int, raw_y: int) -> tuple[float, float] | None:
        """None while there is no output."""
        (left, width), (top, height) = self._ranges
        x, y = (raw_x - left) / width, (raw_y - top) / height
        a, b, c, d, e, f = self._matrix
        across = min(max(a * x + b * y + c, 0.0), _JUST_INSIDE)
        down = min(max(d * x + e * y + f, 0.0), _JUST_INSIDE)
        if screen := self._screen():
            return screen.to_layout(across, down)
        rects = [output.rect for output in self._host.outputs]
        if not rects:
            return None
        left, top = min(rect.x for rect in rects), min(rect.y for rect in rects)
        right, bottom = max(rect.right for rect in rects), max(rect.bottom for rect in rects)
        return left + across * (right - left), top + down * (bottom - top)
