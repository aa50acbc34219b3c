"""Moving and resizing a window with a held button or finger."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ...protocol.constants import CursorShape, Edge, State
from ...render.buffer import Buffer
from ...render.surface import Surface
from .chrome import TITLE_HEIGHT
from .placement import send_to_output, tile_area

if TYPE_CHECKING:
    from ..outputs.outputs import Output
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

    def __init__(self, window: Window, start: tuple[float, float]) -> None:
        self.window = window
        self._start = start
        self._start_rect = window.rect
        geometry = window.geometry
        self._before = (geometry.tiling, geometry.x, geometry.y, geometry.size, window.output)

    def begin(self, cursor: int) -> None:
        desktop = self.window.desktop
        if desktop.seat.start_grab(self, cursor):
            desktop.windows.grab = self

    def motion(self, x: float, y: float) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        self._end()
        self.window.refresh()

    def cancel(self) -> None:
        """Puts the window back."""
        if self.window.desktop.windows.grab is not self:
            return
        self._end()
        self._put_back()
        self.window.refresh()

    def abandon(self) -> None:
        """Something else has taken charge of the window."""
        self._end()
        self.window.desktop.seat.cancel_grab(self)

    def _put_back(self) -> None:
        window, geometry = self.window, self.window.geometry
        tiling, geometry.x, geometry.y, geometry.size, output = self._before
        if output in window.desktop.outputs:
            window.output = output
        geometry.set_layout(tiling, False)

    def _end(self) -> None:
        self.window.desktop.windows.grab = None
        self.window.geometry.resizing = False

    def _travel(self, x: float, y: float) -> tuple[int, int]:
        return round(x - self._start[0]), round(y - self._start[1])


class Move(WindowGrab):
    def __init__(self, window: Window, start: tuple[float, float]) -> None:
        super().__init__(window, start)
        self._corner = window.rect[:2]
        self._snap: tuple[Output, int] | None = None
        self._preview: Surface | None = None

    def motion(self, x: float, y: float) -> None:
        window = self.window
        geometry = window.geometry
        dx, dy = self._travel(x, y)
        torn_off = bool(geometry.tiling)
        if torn_off:
            if math.hypot(dx, dy) < _TEAR_OFF_DISTANCE:
                return
            self._tear_off()
        under_pointer = window.desktop.outputs.at(x, y)
        geometry.move(self._corner[0] + dx, self._reachable(self._corner[1] + dy, under_pointer))
        geometry.home = None
        # Only a change of output is news to anyone before the drag ends.
        output = window.output
        window.arrange()
        if torn_off or window.output is not output:
            window.refresh()
        self._offer_snap(
            self._snap_at(under_pointer, x, y) if under_pointer and (dx or dy) else None
        )

    def finish(self) -> None:
        snap = self._snap
        self._end()
        if snap is not None:
            self._put_back()
            send_to_output(self.window, snap[0])
            self.window.geometry.set_layout(snap[1], False)
        self.window.refresh()

    def _tear_off(self) -> None:
        """The pointer keeps its share of the width as the window shrinks."""
        geometry, start = self.window.geometry, self._start_rect
        share = (self._start[0] - start.x) / start.width
        self._corner = (round(self._start[0] - share * (geometry.size[0] or start.width)), start.y)
        geometry.set_layout(0, False)

    def _reachable(self, y: int, output: Output | None) -> int:
        """Keeps the top of the window, by which it is dragged, out from under panels."""
        if output is not None and output.reserved.top:
            y = max(y, output.usable.y + self.window.insets().top)
        if output is not None and output.reserved.bottom:
            y = min(y, output.usable.bottom - TITLE_HEIGHT + self.window.insets().top)
        return y

    def _snap_at(self, output: Output, x: float, y: float) -> tuple[Output, int] | None:
        """Only the desktop's outer edges snap: at the others the pointer passes on."""
        outputs = self.window.desktop.outputs
        rect = output.rect
        if x < rect.x + _SNAP_DISTANCE:
            layout, beyond = State.TILED_LEFT, (rect.x - 1.0, y)
        elif x >= rect.right - _SNAP_DISTANCE:
            layout, beyond = State.TILED_RIGHT, (rect.right, y)
        elif y < rect.y + _SNAP_DISTANCE:
            layout, beyond = State.MAXIMIZED, (x, rect.y - 1.0)
        else:
            return None
        can_snap = self.window.geometry.hints.resizable and outputs.at(*beyond) is None
        return (output, layout) if can_snap else None

    def _offer_snap(self, snap: tuple[Output, int] | None) -> None:
        if snap == self._snap:
            return
        self._snap = snap
        if self._preview is not None:
            self._preview.destroy()
            self._preview = None
        if snap is not None:
            desktop = self.window.desktop
            area = tile_area(snap[0].usable, snap[1])
            self._preview = Surface(desktop.scene)
            self._preview.set_input_region_now(())
            self._preview.move(area.x, area.y)
            self._preview.show(Buffer.solid(_PREVIEW_COLOR), *area.size)
            desktop.strata.unmanaged.add(self._preview)

    def _end(self) -> None:
        self._offer_snap(None)
        super()._end()


class Resize(WindowGrab):
    def __init__(self, window: Window, start: tuple[float, float], edges: int) -> None:
        super().__init__(window, start)
        self._edges = edges

    def motion(self, x: float, y: float) -> None:
        window, edges = self.window, self._edges
        dx, dy = self._travel(x, y)
        if not window.geometry.resizing:
            if not dx and not dy:
                return
            window.geometry.begin_resize(edges)
        width, height = self._start_rect.size
        smallest = _SMALLEST_DECORATED if window.decorated else (1, 1)
        if edges & (Edge.LEFT | Edge.RIGHT):
            width = max(width + (dx if edges & Edge.RIGHT else -dx), min(smallest[0], width))
        if edges & (Edge.TOP | Edge.BOTTOM):
            height = max(height + (dy if edges & Edge.BOTTOM else -dy), min(smallest[1], height))
        window.geometry.impose_size(width, height)
        window.geometry.home = None
        window.refresh()


def start_move(window: Window) -> None:
    start = window.desktop.seat.held_position()
    if start is not None and not window.geometry.fullscreen:
        Move(window, start).begin(CursorShape.GRABBING)


def start_resize(window: Window, edges: int) -> None:
    start = window.desktop.seat.held_position()
    geometry = window.geometry
    is_free = geometry.layout not in (State.FULLSCREEN, State.MAXIMIZED)
    if start is not None and is_free and geometry.hints.resizable:
        Resize(window, start, edges).begin(RESIZE_CURSORS[edges])
