"""Stretches of the layout's outer edge that notice when the pointer is pushed across them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...render.pointer import Pointer
from .capture import Capture
from .constraints import Constraints
from .hold import Holds

# The pointer stops a fraction of a pixel short of a right or bottom edge.
_NEAR = 0.01

Crossed = Callable[[int, float, float], object]


class Barrier(NamedTuple):
    id: int
    x1: int
    y1: int
    x2: int
    y2: int

    def stopped(self, x: float, y: float, wanted_x: float, wanted_y: float) -> bool:
        """Whether a pointer that is at `x`, `y` was on its way across."""
        if self.x1 == self.x2:
            return self.y1 <= y < self.y2 + 1 and _pushes(self.x1, x, wanted_x)
        return self.x1 <= x < self.x2 + 1 and _pushes(self.y1, y, wanted_y)


def _pushes(edge: int, place: float, wanted: float) -> bool:
    return wanted < edge == place or edge - _NEAR < place < edge <= wanted


class Barriers:
    def __init__(
        self, pointer: Pointer, holds: Holds, constraints: Constraints, capture: Capture
    ) -> None:
        self._pointer = pointer
        self._holds = holds
        self._constraints = constraints
        self._capture = capture
        self._sets: dict[Crossed, Sequence[Barrier]] = {}

    def set(self, crossed: Crossed, barriers: Sequence[Barrier]) -> None:
        """`crossed` gets a barrier's id, and where the pointer would have gone."""
        if barriers:
            self._sets[crossed] = barriers
        else:
            self._sets.pop(crossed, None)
        self._capture.guard_motion(self._move_by if self._sets else None)

    def _move_by(self, dx: float, dy: float, raw_dx: float, raw_dy: float) -> None:
        pointer = self._pointer
        wanted = pointer.x + dx, pointer.y + dy
        pointer.move_by(dx, dy, raw_dx, raw_dy)
        # A drag to the edge snaps a window, and a game keeps the pointer that it has confined.
        if self._holds.held_button() or self._holds.grabbed or self._constraints.in_force:
            return
        for crossed, barriers in self._sets.items():
            for barrier in barriers:
                if barrier.stopped(pointer.x, pointer.y, *wanted):
                    crossed(barrier.id, *wanted)
                    return
