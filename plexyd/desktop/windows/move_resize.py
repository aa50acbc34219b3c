"""Moving and resizing a window with a held button or finger."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import CursorShape, Edge, State
from ...render.buffer import Buffer
from ...render.scene import Scene
from ...render.surface import Surface
from ...theme import TITLE_HEIGHT
from ..outputs.outputs import Outputs
from .placement import tile_area

if TYPE_CHECKING:
    from ..outputs.output import Output
    from .window import Window

RESIZE_CURSORS = {
    Edge.LEFT: CursorShape.W_RESIZE,
    Edge.RIGHT: CursorShape.E_RESIZE,
    Edge.TOP: CursorShape.N_RESIZE,
    Edge.BOTTOM: CursorShape.S_RESIZE,
    Edge.TOP | Edge.LEFT: CursorShape.NW_RESIZE,
    Edge.TOP | Edge.RIGHT: CursorShape.NE_RESIZE,
    Edge.BOTTOM | Edge.LEFT: CursorShape.SW_RESIZE,
    Edge.BOTTOM | Edge.RIGHT: CursorShape.SE_RESIZE,
}
_SNAP_DISTANCE = 4
# A maximized window stays put through the tremor of a double click.
_TEAR_OFF_DISTANCE = 8
_PREVIEW_COLOR = 0x48183048
# Leaves a decorated window room for its buttons.
_SMALLEST_DECORATED = (120, 24)


class WindowGrab:
    """The seat calls motion(), and then finish() or cancel()."""

    cursor: int

    def __init__(
        self, window: Window, start: tuple[float, float], on_end: Callable[[], None]
    ) -> None:
        self.window = window
        self._start = start
        self._start_rect = window.rect
        self._on_end = on_end
        self._ended = False

    def motion(self, x: float, y: float) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        self.end()
        self.window.finish_drag()

    def cancel(self) -> None:
        """Puts the window back."""
        if not self._ended:
            self.end()
            self.window.cancel_drag()

    def end(self) -> None:
        self._ended = True
        self._on_end()

    def _travel(self, x: float, y: float) -> tuple[int, int]:
        return round(x - self._start[0]), round(y - self._start[1])


class Move(WindowGrab):
    cursor = CursorShape.GRABBING

    def __init__(
        self,
        window: Window,
        start: tuple[float, float],
        on_end: Callable[[], None],
        outputs: Outputs,
        scene: Scene,
        preview_group: Surface,
    ) -> None:
        super().__init__(window, start, on_end)
        self._outputs = outputs
        self._scene = scene
        self._preview_group = preview_group
        self._corner = window.rect[:2]
        self._snap: tuple[Output, int] | None = None
        self._preview: Surface | None = None

    def motion(self, x: float, y: float) -> None:
        dx, dy = self._travel(x, y)
        if self.window.tiling:
            if math.hypot(dx, dy) < _TEAR_OFF_DISTANCE:
                return
            self._corner = self._floating_corner()
        output = self._outputs.at(x, y)
        self.window.drag_to(self._corner[0] + dx, self._reachable(self._corner[1] + dy, output))
        self._offer_snap(self._snap_at(output, x, y) if output and (dx or dy) else None)

    def finish(self) -> None:
        snap = self._snap
        self.end()
        self.window.finish_drag(snap)

    def _floating_corner(self) -> tuple[int, int]:
        """The pointer keeps its share of the width as a tiled window shrinks."""
        start = self._start_rect
        share = (self._start[0] - start.x) / start.width
        width = self.window.floating_size[0] or start.width
        return round(self._start[0] - share * width), start.y

    def _reachable(self, y: int, output: Output | None) -> int:
        """Keeps the top of the window, by which it is dragged, out from under panels."""
        if output is not None and output.reserved.top:
            y = max(y, output.usable.y + self.window.insets().top)
        if output is not None and output.reserved.bottom:
            y = min(y, output.usable.bottom - TITLE_HEIGHT + self.window.insets().top)
        return y

    def _snap_at(self, output: Output, x: float, y: float) -> tuple[Output, int] | None:
        """Only the desktop's outer edges snap: at the others the pointer passes on."""
        outputs = self._outputs
        rect = output.rect
        if x < rect.x + _SNAP_DISTANCE:
            sizing, beyond = State.TILED_LEFT, (rect.x - 1.0, y)
        elif x >= rect.right - _SNAP_DISTANCE:
            sizing, beyond = State.TILED_RIGHT, (rect.right, y)
        elif y < rect.y + _SNAP_DISTANCE:
            sizing, beyond = State.MAXIMIZED, (x, rect.y - 1.0)
        else:
            return None
        can_snap = self.window.resizable and outputs.at(*beyond) is None
        return (output, sizing) if can_snap else None

    def _offer_snap(self, snap: tuple[Output, int] | None) -> None:
        if snap == self._snap:
            return
        self._snap = snap
        if self._preview is not None:
            self._preview.destroy()
            self._preview = None
        if snap is not None:
            area = tile_area(snap[0].usable, snap[1])
            self._preview = Surface(self._scene)
            self._preview.set_input_region_now(())
            self._preview.move(area.x, area.y)
            self._preview.show(Buffer.solid(_PREVIEW_COLOR), *area.size)
            self._preview_group.add(self._preview)

    def end(self) -> None:
        self._offer_snap(None)
        super().end()


class Resize(WindowGrab):
    def __init__(
        self, window: Window, start: tuple[float, float], on_end: Callable[[], None], edges: int
    ) -> None:
        super().__init__(window, start, on_end)
        self.cursor = RESIZE_CURSORS[edges]
        self._edges = edges

    def motion(self, x: float, y: float) -> None:
        window, edges = self.window, self._edges
        dx, dy = self._travel(x, y)
        if not (dx or dy or window.state & State.RESIZING):
            return
        width, height = self._start_rect.size
        smallest = _SMALLEST_DECORATED if window.decorated else (1, 1)
        if edges & (Edge.LEFT | Edge.RIGHT):
            width = max(width + (dx if edges & Edge.RIGHT else -dx), min(smallest[0], width))
        if edges & (Edge.TOP | Edge.BOTTOM):
            height = max(height + (dy if edges & Edge.BOTTOM else -dy), min(smallest[1], height))
        window.drag_edges(edges, width, height)
