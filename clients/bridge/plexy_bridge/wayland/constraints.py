"""pointer-constraints: locking the pointer, or keeping it in a region."""

from __future__ import annotations

from typing import ClassVar

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Constraint

from ..host.outputs import Rect
from ..session import Session
from . import region
from .region import Region
from .resource import Lazy, Resource
from .surface import Surface
from .tables import ZwpConfinedPointerV1, ZwpLockedPointerV1, ZwpPointerConstraintsV1

# To the host, no rectangles at all mean the whole surface.
NOWHERE = [(-1, -1, 1, 1)]


class Constraints:
    def __init__(self, session: Session) -> None:
        self.by_surface: dict[int, PointerConstraint] = {}
        session.host.on(m.PointerConstrained, self._changed)
        session.host.lost.append(self._end_all)
        session.host.restored.append(self._declare_all)

    def _changed(self, event: m.PointerConstrained) -> None:
        if constraint := self.by_surface.get(event.surface_id):
            constraint.set_active(bool(event.active))

    def _end_all(self) -> None:
        for constraint in self.by_surface.values():
            constraint.set_active(False)

    def _declare_all(self) -> None:
        for constraint in self.by_surface.values():
            constraint.declare()


class PointerConstraint(Resource):
    kind: ClassVar[int]
    began: ClassVar[str]
    ended: ClassVar[str]

    def __init__(
        self,
        constraints: Constraints,
        id: int,
        surface: Surface,
        area: Region | None,
        lifetime: int,
    ) -> None:
        super().__init__(surface.session, id)
        self._constraints = constraints
        self.surface = surface
        self.active = self._defunct = False
        self._once = lifetime == ZwpPointerConstraintsV1.LIFETIME_ONESHOT
        self._area: list[Rect] | None = list(area.rects) if area else None
        self._pending_area = self._area
        constraints.by_surface[surface.host_id] = self
        self.declare()

    def declare(self) -> None:
        if self.surface.alive:
            kind = self.kind if self.alive and not self._defunct else Constraint.NONE
            area = self._area
            rects = [] if area is None else region.to_host(area, self.session.scale) or NOWHERE
            self.host.send(m.ConstrainPointer(self.surface.host_id, kind, rects))

    def set_active(self, active: bool) -> None:
        if active != self.active and not self._defunct:
            self.active = active
            self.send(self.began if active else self.ended)
            if self._once and not active:
                self._defunct = True
                self.declare()

    def on_set_region(self, area: Region | None) -> None:
        self._pending_area = list(area.rects) if area else None
        self.surface.at_next_commit(self._apply_region)

    def destroyed(self) -> None:
        del self._constraints.by_surface[self.surface.host_id]
        self.declare()

    def _apply_region(self) -> None:
        if self.alive:
            self._area = self._pending_area
            self.declare()


class ConfinedPointer(PointerConstraint, ZwpConfinedPointerV1):
    kind, began, ended = Constraint.CONFINE, "confined", "unconfined"


class LockedPointer(PointerConstraint, ZwpLockedPointerV1):
    kind, began, ended = Constraint.LOCK, "locked", "unlocked"
    _hint: tuple[float, float] | None = None
    _pending_hint: tuple[float, float] | None = None

    def on_set_cursor_position_hint(self, x: float, y: float) -> None:
        self._pending_hint = (x / self.session.scale, y / self.session.scale)
        self.surface.at_next_commit(self._apply_hint)

    def on_destroy(self) -> None:
        if self.active and self._hint is not None and self.surface.alive:
            self.host.send(m.WarpPointer(self.surface.host_id, *self._hint))

    def _apply_hint(self) -> None:
        self._hint = self._pending_hint


class PointerConstraints(Resource, ZwpPointerConstraintsV1):
    def __init__(
        self, session: Session, id: int, version: int, constraints: Lazy[Constraints]
    ) -> None:
        super().__init__(session, id, version)
        self._constraints = constraints

    def on_lock_pointer(
        self, new_id: int, surface: Surface, pointer: Resource, area: Region | None, lifetime: int
    ) -> None:
        self._require_free(surface)
        LockedPointer(self._constraints.get(), new_id, surface, area, lifetime)

    def on_confine_pointer(
        self, new_id: int, surface: Surface, pointer: Resource, area: Region | None, lifetime: int
    ) -> None:
        self._require_free(surface)
        ConfinedPointer(self._constraints.get(), new_id, surface, area, lifetime)

    def _require_free(self, surface: Surface) -> None:
        if surface.host_id in self._constraints.get().by_surface:
            raise self.error(self.ERROR_ALREADY_CONSTRAINED, f"{surface!r} has a constraint")
