"""xdg_positioner: where a popup goes, relative to its parent's window geometry."""

from __future__ import annotations

from typing import NamedTuple

from ..host.outputs import Rect
from ..session import Session
from .resource import Resource
from .tables import XdgPositioner

# By anchor or gravity: -1 is left or up, 0 is the middle, 1 is right or down.
DIRECTIONS = ((0, 0), (0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1))
SLIDE = (XdgPositioner.CONSTRAINT_ADJUSTMENT_SLIDE_X, XdgPositioner.CONSTRAINT_ADJUSTMENT_SLIDE_Y)
FLIP = (XdgPositioner.CONSTRAINT_ADJUSTMENT_FLIP_X, XdgPositioner.CONSTRAINT_ADJUSTMENT_FLIP_Y)
RESIZE = (
    XdgPositioner.CONSTRAINT_ADJUSTMENT_RESIZE_X,
    XdgPositioner.CONSTRAINT_ADJUSTMENT_RESIZE_Y,
)


class Rules(NamedTuple):
    size: tuple[int, int]
    anchor_rect: Rect
    anchor: int = 0
    gravity: int = 0
    adjustment: int = 0
    offset: tuple[int, int] = (0, 0)
    reactive: bool = False

    def place(self, room: Rect | None) -> Rect:
        """The popup's rectangle, kept within `room` as far as the rules allow."""
        (x, width), (y, height) = self._place_along(0, room), self._place_along(1, room)
        return x, y, width, height

    def _start(self, axis: int, sign: int) -> int:
        """With `sign` -1 the anchor and the gravity are flipped."""
        rect_start, rect_length = self.anchor_rect[axis], self.anchor_rect[axis + 2]
        anchor, gravity = (sign * DIRECTIONS[way][axis] for way in (self.anchor, self.gravity))
        point = rect_start + rect_length * (anchor + 1) // 2 + self.offset[axis]
        return point - self.size[axis] * (1 - gravity) // 2

    def _place_along(self, axis: int, room: Rect | None) -> tuple[int, int]:
        start, length = self._start(axis, 1), self.size[axis]
        if room is None:
            return start, length
        low, high = room[axis], room[axis] + room[axis + 2]
        if self.adjustment & FLIP[axis] and not low <= start <= high - length:
            flipped = self._start(axis, -1)
            if low <= flipped <= high - length:
                start = flipped
        if self.adjustment & SLIDE[axis]:
            # It slides until that edge is inside or the opposite one is about to leave.
            if start < low and start + length < high:
                start = min(low, high - length)
            elif start > low and start + length > high:
                start = max(low, high - length)
        if self.adjustment & RESIZE[axis] and min(start + length, high) > max(start, low):
            start, length = max(start, low), min(start + length, high) - max(start, low)
        return start, length


class Positioner(Resource, XdgPositioner):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        self.rules = Rules((0, 0), (0, 0, -1, -1))

    @property
    def complete(self) -> bool:
        return self.rules.size[0] > 0 and self.rules.anchor_rect[2] >= 0

    def on_set_size(self, width: int, height: int) -> None:
        if width < 1 or height < 1:
            raise self.error(self.ERROR_INVALID_INPUT, f"a popup cannot be {width}x{height}")
        self.rules = self.rules._replace(size=(width, height))

    def on_set_anchor_rect(self, x: int, y: int, width: int, height: int) -> None:
        if width < 0 or height < 0:
            raise self.error(self.ERROR_INVALID_INPUT, f"an anchor cannot be {width}x{height}")
        self.rules = self.rules._replace(anchor_rect=(x, y, width, height))

    def on_set_anchor(self, anchor: int) -> None:
        self.rules = self.rules._replace(anchor=self._direction(anchor))

    def on_set_gravity(self, gravity: int) -> None:
        self.rules = self.rules._replace(gravity=self._direction(gravity))

    def on_set_constraint_adjustment(self, adjustment: int) -> None:
        self.rules = self.rules._replace(adjustment=adjustment)

    def on_set_offset(self, x: int, y: int) -> None:
        self.rules = self.rules._replace(offset=(x, y))

    def on_set_reactive(self) -> None:
        self.rules = self.rules._replace(reactive=True)

    def _direction(self, value: int) -> int:
        if value >= len(DIRECTIONS):
            raise self.error(self.ERROR_INVALID_INPUT, f"there is no anchor or gravity {value}")
        return value
