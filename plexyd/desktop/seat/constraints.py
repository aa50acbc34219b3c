"""Decides when a client's request to lock or confine the pointer is in force."""

from __future__ import annotations

from collections.abc import Sequence

from ...protocol.constants import Constraint
from ...protocol.messages import PointerConstrained
from ...render.pointer import Pointer
from ...render.surface import Surface
from ..base.clients import Clients
from ..base.role import toplevel_of
from .activity import Activity
from .hold import place_in
from .keyboard import Keyboard

Region = Sequence[tuple[int, int, int, int]]


def _contains(region: Region, x: float, y: float) -> bool:
    return any(left <= x < left + w and top <= y < top + h for left, top, w, h in region)


class Constraints:
    def __init__(
        self, clients: Clients, pointer: Pointer, keyboard: Keyboard, activity: Activity
    ) -> None:
        self._pointer = pointer
        self._keyboard = keyboard
        self._activity = activity
        self._requested: dict[Surface, tuple[int, Region]] = {}
        self._active: Surface | None = None
        self._keyboard.focus_changed.connect(self.update)
        clients.surface_destroyed.connect(self._surface_destroyed)

    @property
    def in_force(self) -> bool:
        return self._active is not None

    def set(self, surface: Surface, kind: int, region: Region) -> None:
        if kind == Constraint.NONE:
            self._requested.pop(surface, None)
        else:
            self._requested[surface] = kind, region
            if surface is self._active:
                self._pointer.constrain(kind, region)
        self.update()

    def warp(self, surface: Surface, x: float, y: float) -> None:
        if surface is self._active and 0 <= x < surface.width and 0 <= y < surface.height:
            left, top = surface.layout_position()
            self._pointer.warp(left + x, top + y)

    def update(self) -> None:
        if not self._requested and self._active is None:
            self._activity.watch_motion(self.update, False)
            return
        pointer = self._pointer
        eligible = self._eligible()
        if self._active is not None and self._active is not eligible:
            ended, self._active = self._active, None
            pointer.constrain(Constraint.NONE)
            ended.client.send(PointerConstrained(ended.id, 0))
        if eligible is not None and self._active is None:
            kind, region = self._requested[eligible]
            if not region or _contains(region, *place_in(eligible, pointer.x, pointer.y)):
                self._active = eligible
                pointer.constrain(kind, region)
                eligible.client.send(PointerConstrained(eligible.id, 1))
        # Until the pointer reaches the region.
        self._activity.watch_motion(self.update, eligible is not self._active)

    def _eligible(self) -> Surface | None:
        surface, focus = self._pointer.focus, self._keyboard.focus
        if surface is None or focus is None or surface not in self._requested:
            return None
        return surface if toplevel_of(surface) is toplevel_of(focus) else None

    def _surface_destroyed(self, surface: Surface) -> None:
        if self._requested.pop(surface, None):
            self.update()
