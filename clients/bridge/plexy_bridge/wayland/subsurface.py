"""wl_subcompositor. The host keeps a synchronized child's commits until its parent's."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .resource import Resource, over_limit
from .surface import Role, Surface
from .tables import WlSubcompositor, WlSubsurface

MAX_DEPTH = 32

Stack = dict[Surface, tuple[int, int]]


def parent_of(surface: Surface) -> Surface | None:
    return surface.role.parent if isinstance(surface.role, SubsurfaceRole) else None


def ancestry(surface: Surface) -> list[Surface]:
    """The surface, its parent, and so on up to the main surface."""
    chain = [surface]
    while parent := parent_of(chain[-1]):
        chain.append(parent)
    return chain


def depth(surface: Surface) -> int:
    return len(ancestry(surface))


def _pending_stack(parent: Surface) -> Stack:
    stack: Stack = parent.pending.setdefault("stack", dict(parent.stack) or {parent: (0, 0)})
    return stack


def _height(surface: Surface) -> int:
    children = surface.pending.get("stack", surface.stack)
    return 1 + max((_height(child) for child in children if child is not surface), default=0)


class SubsurfaceRole(Role):
    def __init__(self, surface: Surface, parent: Surface) -> None:
        super().__init__(surface)
        self.parent = parent
        self.synchronized = True
        parent.adopt(self)
        _pending_stack(parent)[surface] = (0, 0)
        self.declare()

    def declare(self) -> None:
        self.send(m.MakeChild(self.id, self.parent.host_id))
        if not self.synchronized:
            self.send(m.SetChildSync(self.id, False))

    def set_synchronized(self, synchronized: bool) -> None:
        self.synchronized = synchronized
        self.send(m.SetChildSync(self.id, synchronized))

    def destroy(self) -> None:
        if self.alive:
            self.parent.subsurfaces.remove(self)
            self.parent.stack.pop(self.surface, None)
            self.parent.pending.get("stack", {}).pop(self.surface, None)
        super().destroy()


class Subcompositor(Resource, WlSubcompositor):
    def on_get_subsurface(self, subsurface_id: int, surface: Surface, parent: Surface) -> None:
        surface.claim_role("subsurface", self, self.ERROR_BAD_SURFACE)
        if surface in ancestry(parent):
            raise self.error(self.ERROR_BAD_SURFACE, f"{surface!r} would be its own ancestor")
        if depth(parent) + _height(surface) > MAX_DEPTH:
            raise over_limit(f"surfaces may be nested {MAX_DEPTH} deep")
        Subsurface(self.session, subsurface_id, surface, parent)


class Subsurface(Resource, WlSubsurface):
    def __init__(self, session: Session, id: int, surface: Surface, parent: Surface) -> None:
        super().__init__(session, id)
        self._surface = surface
        self._child = SubsurfaceRole(surface, parent)
        surface.role_object = self
        if surface.buffer is not None:
            self._child.show()

    def on_set_position(self, x: int, y: int) -> None:
        if self._child.alive:
            _pending_stack(self._child.parent)[self._surface] = (x, y)

    def on_place_above(self, sibling: Surface) -> None:
        self._restack(sibling, 1)

    def on_place_below(self, sibling: Surface) -> None:
        self._restack(sibling, 0)

    def on_set_sync(self) -> None:
        self._child.set_synchronized(True)

    def on_set_desync(self) -> None:
        self._child.set_synchronized(False)

    def destroyed(self) -> None:
        self._surface.role_object = None
        self._child.destroy()

    def _restack(self, sibling: Surface, step: int) -> None:
        if not self._child.alive:
            return
        stack = _pending_stack(self._child.parent)
        if sibling is self._surface or sibling not in stack:
            raise self.error(self.ERROR_BAD_SURFACE, f"{sibling!r} is neither sibling nor parent")
        order = [surface for surface in stack if surface is not self._surface]
        order.insert(order.index(sibling) + step, self._surface)
        self._child.parent.pending["stack"] = {surface: stack[surface] for surface in order}
