"""A window's size and place: what the desktop wants, and what shows until the client follows.

A new layout (maximized, tiled, full screen, floating) takes effect with the buffer that was drawn
for it, so position, size and decorations change in one frame.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import Edge, Feature, State
from ...protocol.messages import WindowState
from ..base.rects import MAX_COORDINATE, Rect
from ..shell.configures import ANY_SIZE, Configures, Size
from ..shell.shell_surface import NO_OUTPUT
from .placement import Home, place_new, tile_area
from .traits import SizeHints

if TYPE_CHECKING:
    from .window import Window


class Geometry:
    def __init__(self, window: Window) -> None:
        self._window = window
        self.configures = Configures(window.surface)
        self.hints = SizeHints()
        # State.MAXIMIZED, TILED_LEFT, TILED_RIGHT or 0. It outlasts a time in full screen.
        self.tiling = 0
        self.fullscreen = False
        # The content's corner and size when floating. None and ANY_SIZE are not yet known.
        self.x: int | None = None
        self.y: int | None = None
        self.size: Size = ANY_SIZE
        # Where it belongs while its output is unplugged or has another size.
        self.home: Home | None = None
        self.resizing = False
        self.size_is_imposed = False
        # During a resize: the edges that move, and the rectangle whose other edges stay.
        self._anchor: tuple[int, Rect] | None = None
        self._told_size: Size | None = None
        self._told_rest: tuple[int, int, float] | None = None

    @property
    def layout(self) -> int:
        return State.FULLSCREEN if self.fullscreen else self.tiling

    @property
    def shown_layout(self) -> int:
        return self.configures.layout

    @property
    def position(self) -> tuple[int, int] | None:
        return None if self.x is None or self.y is None else (self.x, self.y)

    def wanted_size(self) -> Size:
        if not self.layout:
            return self.size
        size = self._area(self.layout).size
        return self._within_limit(size if self.fullscreen else self.hints.clamp(*size))

    def move(self, x: int, y: int) -> None:
        self.x, self.y = (max(min(each, MAX_COORDINATE), -MAX_COORDINATE) for each in (x, y))
        self._anchor = None

    def impose_size(self, width: int, height: int) -> None:
        self.size = self._within_limit(self.hints.clamp(width, height))
        self.size_is_imposed = True

    def set_layout(self, tiling: int, fullscreen: bool) -> None:
        self.tiling, self.fullscreen = tiling, fullscreen
        self.size_is_imposed = True
        self._anchor = None

    def begin_resize(self, edges: int) -> None:
        rect = self._window.rect
        self.set_layout(0, False)
        self.x, self.y, self.size = rect.x, rect.y, rect.size
        self.resizing = True
        self._anchor = (edges, rect)

    def announce(self, buffer_scale: int) -> Size:
        """The size for WINDOW_CREATED, which needs no configure."""
        self._told_size = self.wanted_size()
        self._told_rest = self._rest()
        self.configures.start_at(self._told_size, buffer_scale, self.layout)
        return self._told_size

    def insist(self) -> None:
        """Makes the next configure() send one, news or not."""
        self._told_rest = None

    def configure(self) -> None:
        """Sends a configure if the client has something to learn."""
        window = self._window
        size, rest = self.wanted_size(), self._rest()
        if (size, rest) == (self._told_size, self._told_rest):
            return
        if self._anchor and self.configures.in_flight:
            return
        self._told_size, self._told_rest = size, rest
        if self._follows_state:
            window.client.send(WindowState(window.surface.id, window.state))
        # Repeating the client's own size could undo a change of it that is on its way.
        leave_it = window.waits_for_commit and self.configures.free_size
        if leave_it and not self.layout and not self.size_is_imposed:
            size = ANY_SIZE
        self.configures.send(size, window.scale, self.layout)

    def admit(self, size: Size) -> bool:
        first_size_is_imposed = self.size_is_imposed and not self._window.mapped
        may_choose = not self.layout and (self.size == ANY_SIZE or not first_size_is_imposed)
        return self.configures.admit(size, may_choose)

    def committed(self) -> None:
        """With nothing else asked of it, a floating window takes its buffer's size."""
        self.configures.committed()
        size = self._window.surface.content[2:]
        floats = not self.layout and not self.shown_layout
        if floats and not self.configures.outstanding and self.size == self._told_size != size:
            self.size = self._told_size = size
            self.size_is_imposed = self.resizing

    def hidden(self) -> None:
        self.configures.hidden()
        self.size_is_imposed = self.configures.outstanding

    def start_over(self) -> None:
        self.configures.start_over()
        self.tiling, self.fullscreen, self.size_is_imposed = 0, False, False
        self.size, self._told_size, self._anchor = ANY_SIZE, None, None

    def place(self) -> Rect:
        """Where the content that shows now belongs."""
        window = self._window
        size = window.surface.content[2:]
        if self.shown_layout == State.FULLSCREEN:
            area = self._area(State.FULLSCREEN)
            return Rect(0, 0, *size).centered_in(area).slid_into(area)
        if self.shown_layout:
            return Rect(*self._area(self.shown_layout)[:2], *size)
        if self.layout and window.rect.width and window.output is not None:
            # The floating place may be another by now: stay until the new layout shows.
            rect = Rect(*window.rect[:2], *size)
            if window.desktop.outputs.touching(rect):
                return rect
        if self.x is None or self.y is None:
            x, y = place_new(window, size)
            self.x, self.y = (x if self.x is None else self.x), (y if self.y is None else self.y)
        if self._anchor:
            edges, start = self._anchor
            if edges & Edge.LEFT:
                self.x = start.right - size[0]
            if edges & Edge.TOP:
                self.y = start.bottom - size[1]
            if not (self.resizing or self.configures.outstanding or self.size != self._told_size):
                self._anchor = None
        return Rect(self.x, self.y, *size)

    @property
    def _follows_state(self) -> bool:
        client = self._window.client
        return client.acks_by_commit or client.wants(Feature.WINDOW_STATE)

    def _rest(self) -> tuple[int, int, float]:
        """What a configure tells besides the size."""
        window = self._window
        return window.state if self._follows_state else 0, self.layout, window.scale

    def _area(self, layout: int) -> Rect:
        output = self._window.output
        if layout == State.FULLSCREEN:
            return output.rect if output else NO_OUTPUT
        area = tile_area(output.usable if output else NO_OUTPUT, layout)
        return area.shrunk(self._window.insets(layout))

    def _within_limit(self, size: Size) -> Size:
        window = self._window
        side = window.desktop.config.limits.buffer_side // window.surface.buffer_scale
        return min(size[0], side), min(size[1], side)
