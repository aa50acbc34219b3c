"""Decides when a client's wish to lock or confine the pointer is in force."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...protocol.constants import Constraint
from ...protocol.messages import PointerConstrained
from ...render.surface import Surface
from .hold import place_in

if TYPE_CHECKING:
    from .seat import Seat

Region = Sequence[tuple[int, int, int, int]]


def _contains(region: Region, x: float, y: float) -> bool:
    return any(left <= x < left + w and top <= y < top + h for left, top, w, h in region)


class Constraints:
    def __init__(self, seat: Seat) -> None:
        self._seat = seat
        self._wishes: dict[Surface, tuple[int, Region]] = {}
        self._active: Surface | None = None
        seat.pointer_focus_changed.connect(self._update)
        seat.keyboard.focus_changed.connect(self._update)
        seat.desktop.clients.surface_destroyed.connect(self._surface_destroyed)

    def set(self, surface: Surface, kind: int, region: Region) -> None:
        if kind == Constraint.NONE:
            self._wishes.pop(surface, None)
        else:
            self._wishes[surface] = kind, region
            if surface is self._active:
                self._seat.pointer.constrain(kind, region)
        self._update()

    def warp(self, surface: Surface, x: float, y: float) -> None:
        if surface is self._active and 0 <= x < surface.width and 0 <= y < surface.height:
            left, top = surface.layout_position()
            self._seat.pointer.warp(left + x, top + y)

    def _update(self) -> None:
        if not self._wishes and self._active is None:
            self._seat.watch_motion(self._update, False)
            return
        pointer = self._seat.pointer
        eligible = self._eligible()
        if self._active is not None and self._active is not eligible:
            ended, self._active = self._active, None
            pointer.constrain(Constraint.NONE)
            ended.client.send(PointerConstrained(ended.id, 0))
        if eligible is not None and self._active is None:
            kind, region = self._wishes[eligible]
            if not region or _contains(region, *place_in(eligible, pointer.x, pointer.y)):
                self._active = eligible
                pointer.constrain(kind, region)
                eligible.client.send(PointerConstrained(eligible.id, 1))
        # Until the pointer reaches the region.
        self._seat.watch_motion(self._update, eligible is not self._active)

    def _eligible(self) -> Surface | None:
        surface, focus = self._seat.pointer.focus, self._seat.keyboard.focus
        if surface is None or focus is None or surface not in self._wishes:
            return None
        owner_of = self._seat.desktop.focus.owner_of
        return surface if owner_of(surface) is owner_of(focus) else None

    def _surface_destroyed(self, surface: Surface) -> None:
        if self._wishes.pop(surface, None):
            self._update()
