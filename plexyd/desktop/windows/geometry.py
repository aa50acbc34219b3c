"""A window's size and place: what the desktop wants, and what shows until the client follows.

A new sizing takes effect with the buffer that was drawn for it, so position, size and decorations
change in one frame. Only its `Window` uses a `Geometry`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ...config import Rule
from ...protocol.constants import Feature, State
from ...protocol.messages import WindowState
from ...render.surface import Surface
from ..base.context import Context
from ..base.rects import MAX_COORDINATE, Insets, Rect
from ..outputs.output import Output
from ..outputs.outputs import Outputs
from ..shell.configures import ANY_SIZE, Configures, Size
from ..shell.shell_surface import NO_OUTPUT
from .placement import Home, Point, home_on, place_in_area, place_resized, tile_area
from .reach import Reach
from .traits import SizeHints


class _Checkpoint(NamedTuple):
    tiling: int
    x: int | None
    y: int | None
    size: Size
    output: Output | None


class Geometry:
    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        surface: Surface,
        configures: Configures,
        output: Output | None,
        insets: Callable[[int], Insets],
    ) -> None:
        """`insets` tells what decorations add in a sizing."""
        self._context = context
        self._outputs = outputs
        self._surface = surface
        self._insets = insets
        self.configures = configures
        self.output = output
        self.hints = SizeHints()
        self.reach = Reach(outputs)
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
        # Whether the size is the server's choice, and not the client's.
        self.size_is_imposed = False
        # During a resize: the edges that move, and the rectangle whose other edges stay.
        self._anchor: tuple[int, Rect] | None = None
        self._checkpoint: _Checkpoint | None = None
        self._told_size: Size | None = None
        # The state bits, sizing and scale that the client was last told.
        self._told_state: tuple[int, int, float] | None = None

    @property
    def sizing(self) -> int:
        return State.FULLSCREEN if self.fullscreen else self.tiling

    @property
    def shown_sizing(self) -> int:
        return self.configures.sizing

    @property
    def position(self) -> Point | None:
        return None if self.x is None or self.y is None else (self.x, self.y)

    @property
    def usable_area(self) -> Rect:
        return self.output.usable if self.output else NO_OUTPUT

    # What the desktop wants.

    def move(self, x: int, y: int) -> None:
        self.x = max(min(x, MAX_COORDINATE), -MAX_COORDINATE)
        self.y = max(min(y, MAX_COORDINATE), -MAX_COORDINATE)
        self._anchor = None

    def impose_size(self, width: int, height: int) -> None:
        self.size = self._within_limit(self.hints.clamp(width, height))
        self.size_is_imposed = True

    def set_sizing(self, tiling: int, fullscreen: bool) -> None:
        self.tiling, self.fullscreen = tiling, fullscreen
        self.size_is_imposed = True
        self._anchor = None

    def set_hints(self, hints: SizeHints) -> None:
        self.hints = hints
        # A client that picks its own size also keeps to its own hints.
        must_fit = not self.configures.free_size and self.size != ANY_SIZE
        if must_fit and hints.clamp(*self.size) != self.size:
            self.impose_size(*self.size)

    def start_with(self, x: int | None, y: int | None, size: Size) -> None:
        """A side of 0 is half of the output's."""
        self.x, self.y, self.size = x, y, size
        if (x, y) != (None, None):
            self.reach.positioned()
        if 0 in size:
            area = self.usable_area
            self.impose_size(size[0] or area.width // 2, size[1] or area.height // 2)
        if self.position is not None:
            self.output = self._outputs.main_for(Rect(*self.position, *self.size))

    def apply_rule(self, rule: Rule) -> None:
        output = self._outputs.named(rule.output) if rule.output else None
        if output is not None:
            self.send_to_output(output)
        if rule.size is not None:
            self.impose_size(*rule.size)
            self.reach.sized_by_user()
        if rule.position is not None:
            x, y = rule.position
            if output is not None:
                x, y = x + output.rect.x, y + output.rect.y
            self.move(x, y)
            self.reach.positioned()
            self.output = self._outputs.at(x, y) or self.output
        if rule.maximized is not None:
            self.set_sizing(State.MAXIMIZED if rule.maximized else 0, self.fullscreen)
        if rule.fullscreen is not None:
            self.set_sizing(self.tiling, rule.fullscreen)

    def begin_resize(self, edges: int, rect: Rect) -> None:
        self.set_sizing(0, False)
        self.x, self.y, self.size = rect.x, rect.y, rect.size
        self.resizing = True
        self._anchor = (edges, rect)

    def checkpoint(self) -> None:
        self._checkpoint = _Checkpoint(self.tiling, self.x, self.y, self.size, self.output)

    def roll_back(self) -> None:
        assert self._checkpoint is not None
        tiling, self.x, self.y, self.size, output = self._checkpoint
        if output in self._outputs:
            self.output = output
        self.set_sizing(tiling, False)

    # Outputs.

    def current_home(self, output_rect: Rect | None = None) -> Home:
        """`output_rect` is where its output lay before a change of the layout."""
        if self.home is not None:
            return self.home
        if self.output is None:
            return Home("", ANY_SIZE, self.position)
        return home_on(self.output.name, output_rect or self.output.rect, self.position)

    def go_home(self, home: Home, stand_in: Output | None) -> None:
        """Goes there. If it can only get near, it remembers the place for later."""
        self.output = output = self._outputs.named(home.output) or stand_in
        arrived = output is not None and (output.name, output.rect.size) == home[:2]
        self.home = None if arrived else home
        if output is None or home.offset is None:
            return
        rect = Rect(output.rect.x + home.offset[0], output.rect.y + home.offset[1], *self.size)
        if not arrived:
            rect = rect.slid_into(output.usable.shrunk(self._insets(0)))
        self.move(rect.x, rect.y)

    def leave_dark_output(self) -> None:
        lit = self._outputs.lit_or_other(self.output)
        if lit is not None and self.output is not None and lit is not self.output:
            self.send_to_output(lit)

    def send_to_output(self, output: Output) -> None:
        """Takes the floating place along, so that the window is restored where the user looks."""
        old = self.output
        if old is not None and old is not output:
            self.go_home(home_on(output.name, old.rect, self.position), output)
        self.output, self.home = output, None
        self.reach.check_again()

    # What the client is told, and what it answers.

    def announce(self, buffer_scale: int, state: int, scale: float) -> Size:
        """The size for WINDOW_CREATED. Only one that the client did not ask for is configured."""
        self._told_size = self._wanted_size()
        self._told_state = None if self.size_is_imposed else self._state_to_tell(state, scale)
        self.configures.start_at(self._told_size, buffer_scale, self.sizing)
        return self._told_size

    def force_configure(self) -> None:
        """Makes the next configure() send one, even if nothing has changed."""
        self._told_state = None

    def configure(self, state: int, scale: float, may_leave_size_open: bool) -> None:
        """Sends a configure if the client has something to learn."""
        size, to_tell = self._wanted_size(), self._state_to_tell(state, scale)
        if (size, to_tell) == (self._told_size, self._told_state):
            return
        if self._anchor and self.configures.in_flight:
            return
        self._told_size, self._told_state = size, to_tell
        client = self._surface.client
        if client.wants(Feature.WINDOW_STATE):
            client.send(WindowState(self._surface.id, state))
        # Repeating the client's own size could undo a change of it that is on its way.
        is_own_size = not self.sizing and not self.size_is_imposed
        if is_own_size and may_leave_size_open and self.configures.free_size:
            size = ANY_SIZE
        self.configures.send(size, scale, self.sizing)

    def admit(self, size: Size, mapped: bool) -> bool:
        first_size_is_imposed = self.size_is_imposed and not mapped
        may_choose = not self.sizing and (self.size == ANY_SIZE or not first_size_is_imposed)
        return self.configures.admit(size, may_choose)

    def committed(self) -> None:
        """With nothing else asked of it, a floating window takes its buffer's size."""
        self.configures.committed()
        size = self._surface.content[2:]
        floats = not self.sizing and not self.shown_sizing
        if floats and not self.configures.outstanding and self.size == self._told_size != size:
            if not self._anchor:
                self.reach.resized_itself(self.size, size)
            self.size = self._told_size = size
            self.size_is_imposed = self.resizing

    def hidden(self) -> None:
        self.configures.hidden()
        self.size_is_imposed = self.configures.outstanding

    def start_over(self) -> None:
        self.configures.start_over()
        self.reach.start_over()
        self.tiling, self.fullscreen, self.size_is_imposed = 0, False, False
        self.size, self._told_size, self._anchor = ANY_SIZE, None, None

    # What shows.

    def place(self, last: Rect, place_new: Callable[[Size], Point], title_bar: int) -> Rect:
        """Where the content that shows now belongs. `last` is where it has been."""
        size = self._surface.content[2:]
        if self.shown_sizing:
            return place_in_area(size, self._area(self.shown_sizing), self.shown_sizing)
        if self.sizing and last.width and self.output is not None:
            # The floating place may be another by now: stay until the new sizing shows.
            rect = Rect(last.x, last.y, *size)
            if self._outputs.touching(rect):
                return rect
        if self.x is None or self.y is None:
            x, y = place_new(size)
            self.x = x if self.x is None else self.x
            self.y = y if self.y is None else self.y
        rect = Rect(self.x, self.y, *size)
        if self._anchor:
            edges, start = self._anchor
            rect = place_resized(rect, start, edges)
            self.x, self.y = rect.x, rect.y
            if not (self.resizing or self.configures.outstanding or self.size != self._told_size):
                self._anchor = None
        if not self.sizing:
            self.output = self._outputs.main_for(rect)
            if self.output is not None and not self._anchor:
                rect = self._within_reach(rect, self.output, title_bar)
        return rect

    def _within_reach(self, rect: Rect, output: Output, title_bar: int) -> Rect:
        size = rect.size if self.size == ANY_SIZE else self.size
        better, fitted = self.reach.correct(rect, size, output, self._insets(0), title_bar)
        if fitted != size and self.hints.clamp(*fitted) != size:
            self.impose_size(*fitted)
        if better != rect:
            self.x, self.y = better.x, better.y
            self.output = self._outputs.main_for(better)
        return better

    def _wanted_size(self) -> Size:
        if not self.sizing:
            return self.size
        size = self._area(self.sizing).size
        return self._within_limit(size if self.fullscreen else self.hints.clamp(*size))

    def _state_to_tell(self, state: int, scale: float) -> tuple[int, int, float]:
        wants_state = self._surface.client.wants(Feature.WINDOW_STATE)
        return state if wants_state else 0, self.sizing, scale

    def _area(self, sizing: int) -> Rect:
        if sizing == State.FULLSCREEN:
            return self.output.rect if self.output else NO_OUTPUT
        return tile_area(self.usable_area, sizing).shrunk(self._insets(sizing))

    def _within_limit(self, size: Size) -> Size:
        side = self._context.config.limits.buffer_side // self._surface.buffer_scale
        return min(size[0], side), min(size[1], side)
