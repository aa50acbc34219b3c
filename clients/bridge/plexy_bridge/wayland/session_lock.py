"""ext-session-lock. The host stays locked if the locker, or this process, dies."""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.protocol.constants import LockAnswer

from ..host.outputs import Output
from ..session import Session
from .configures import PendingConfigures
from .output import OutputResource
from .resource import Lazy, Resource
from .roles import ConfiguredRole, WindowListener
from .surface import Surface
from .tables import ExtSessionLockManagerV1, ExtSessionLockSurfaceV1, ExtSessionLockV1


class LockHolder:
    """The one lock that the program holds or has asked for."""

    def __init__(self, session: Session) -> None:
        self.current: Lock | None = None
        self._host = session.host
        self._host.on(m.LockState, self._answered)
        # Before the surfaces are rebuilt, since only the lock's holder may make lock surfaces.
        self._host.restored.insert(0, self.ask)

    def ask(self) -> None:
        if self.current is not None:
            self._host.send(m.SessionLock(1))

    def _answered(self, answer: m.LockState) -> None:
        lock = self.current
        if lock is not None and answer.state == LockAnswer.REFUSED:
            self.current = None
            lock.send("finished")
        elif lock is not None and not lock.held:
            lock.held = True
            lock.send("locked")


class LockManager(Resource, ExtSessionLockManagerV1):
    def __init__(self, session: Session, id: int, version: int, holder: Lazy[LockHolder]) -> None:
        super().__init__(session, id, version)
        self._holder = holder

    def on_lock(self, lock_id: int) -> None:
        holder = self._holder.get()
        lock = Lock(self.session, lock_id, holder)
        if holder.current is None:
            holder.current = lock
            holder.ask()
        else:
            lock.send("finished")


class Lock(Resource, ExtSessionLockV1):
    def __init__(self, session: Session, id: int, holder: LockHolder) -> None:
        super().__init__(session, id)
        self.held = False
        self.surfaces: dict[Output, LockSurface] = {}
        self._holder = holder

    def on_get_lock_surface(self, new_id: int, surface: Surface, output: OutputResource) -> None:
        surface.claim_role("lock surface", self, self.ERROR_ROLE)
        if output.output in self.surfaces:
            raise self.error(self.ERROR_DUPLICATE_OUTPUT, f"{output!r} has a lock surface")
        if surface.buffer or surface.attached:
            raise self.error(self.ERROR_ALREADY_CONSTRUCTED, f"{surface!r} already has a buffer")
        self.surfaces[output.output] = LockSurface(self, new_id, surface, output.output)

    def on_destroy(self) -> None:
        if self._holder.current is self:
            if self.held:
                raise self.error(self.ERROR_INVALID_DESTROY, "a lock ends by unlock_and_destroy")
            # It may be taking over from a locker that died, so this must not unlock.
            self._holder.current = None

    def on_unlock_and_destroy(self) -> None:
        if not self.held:
            raise self.error(self.ERROR_INVALID_UNLOCK, "it never held the lock")
        if self._holder.current is self:
            self._holder.current = None
            self.host.send(m.SessionUnlock())


class LockRole(ConfiguredRole):
    def __init__(self, surface: Surface, listener: WindowListener, output: Output) -> None:
        super().__init__(surface, listener)
        self._output = output
        self.declare()

    def declare(self) -> None:
        self.send(m.MakeLockSurface(self.id, self._output.id))


class LockSurface(Resource, ExtSessionLockSurfaceV1):
    def __init__(self, lock: Lock, id: int, surface: Surface, output: Output) -> None:
        super().__init__(lock.session, id)
        self._lock, self._surface, self._output = lock, surface, output
        self._sizes: PendingConfigures[tuple[int, int]] = PendingConfigures()
        self._size: tuple[int, int] | None = None
        self._role = LockRole(surface, self, output)
        surface.role_object = self
        surface.commit_hooks.append(self._check_commit)

    def configure(self, width: int, height: int, state: int, serial: int) -> None:
        self._sizes.add(serial, (width, height))
        self.send("configure", serial, width, height)

    def moved(self, x: int, y: int) -> None:
        pass

    def close(self) -> None:
        self._role.destroy()

    def on_ack_configure(self, serial: int) -> None:
        if serial not in self._sizes:
            raise self.error(self.ERROR_INVALID_SERIAL, f"no configure has the serial {serial}")
        self._size = self._sizes.settle(serial)
        self._role.ack(serial)

    def destroyed(self) -> None:
        self._lock.surfaces.pop(self._output, None)
        self._surface.role_object = None
        self._surface.commit_hooks.remove(self._check_commit)
        self._role.destroy()

    def _check_commit(self) -> None:
        if self._size is None:
            raise self.error(self.ERROR_COMMIT_BEFORE_FIRST_ACK, "no configure is acknowledged")
        if self._surface.buffer is None:
            raise self.error(self.ERROR_NULL_BUFFER, "a lock surface needs a buffer")
        if self._surface.size != self._size:
            raise self.error(
                self.ERROR_DIMENSIONS_MISMATCH,
                f"its size is {self._surface.size}, not {self._size}",
            )
