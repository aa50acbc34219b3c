"""Connections that a trusted client, such as the portal, has asked for on a program's behalf."""

from __future__ import annotations

import contextlib
import functools
import socket
from collections.abc import Callable, Sequence

from ..._wire import Descriptor
from ...desktop.base.clients import Client, Clients
from ...desktop.lock import Lock
from ...desktop.seat import InputError
from ...desktop.seat.barriers import Barrier, Barriers
from ...desktop.seat.seat import Seat
from ...protocol import messages as m
from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from .client import EisClient
from .link import Rights

MAX_GRANTS = 32
MAX_BARRIERS = 256

# Takes the socket, the pid, the rights, and what to call at the connection's end.
Connect = Callable[[int, int, Rights, Callable[[], object]], EisClient]


class Grant:
    def __init__(
        self, owner: Client, grant_id: int, program: EisClient, seat: Seat, barriers: Barriers
    ) -> None:
        self._owner = owner
        self._id = grant_id
        self._program = program
        self._capture = seat.capture
        self._pointer = seat.pointer
        self._barriers = barriers
        self._activation = 0
        self._capturing = False
        self._capture.toggled.connect(self._follow_capture)

    def set_barriers(self, barriers: Sequence[Barrier]) -> None:
        if len(barriers) > MAX_BARRIERS:
            raise RequestError(ErrorCode.LIMIT, f"a grant may have {MAX_BARRIERS} barriers")
        self._barriers.set(self._crossed, barriers)
        self.release(self._activation, None)

    def release(self, activation: int, place: tuple[float, float] | None) -> None:
        if self._capturing and activation == self._activation:
            if place is not None:
                self._pointer.warp(*place)
            self._capture.set(False)

    def disconnect(self) -> None:
        self._program.disconnect()

    def ended(self) -> None:
        self.set_barriers(())
        self._capture.toggled.disconnect(self._follow_capture)
        self._owner.send(m.GrantEnded(self._id))

    def _crossed(self, barrier_id: int, x: float, y: float) -> None:
        receiver = self._program.seat.receiver if self._program.seat else None
        if receiver is None or not receiver.has_devices:
            return
        receiver.sequence = activation = self._activation + 1
        with contextlib.suppress(InputError):  # locked
            self._capture.begin([receiver])
            self._activation, self._capturing = activation, True
            self._owner.send(m.BarrierCrossed(self._id, activation, barrier_id, x, y))

    def _follow_capture(self) -> None:
        if self._capturing and not self._capture.active:
            self._capturing = False
            place = self._pointer.x, self._pointer.y
            self._owner.send(m.InputReleased(self._id, self._activation, *place))


class Grants:
    def __init__(self, clients: Clients, lock: Lock, seat: Seat, connect: Connect) -> None:
        self._lock = lock
        self._seat = seat
        self._connect = connect
        self._barriers = Barriers(seat.pointer, seat.holds, seat.constraints, seat.capture)
        self._grants: dict[tuple[Client, int], Grant] = {}
        self._obedient: set[Client] = set()
        clients.left.connect(self._client_left)
        lock.toggled.connect(self._lock_toggled)

    def obey_lock(self, client: Client) -> None:
        self._obedient.add(client)
        self._apply_lock(client)

    def find(self, client: Client, grant_id: int) -> Grant | None:
        return self._grants.get((client, grant_id))

    def add(self, client: Client, grant_id: int, rights: Rights) -> None:
        if self.find(client, grant_id):
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"grant {grant_id} exists")
        if sum(owner is client for owner, _ in self._grants) >= MAX_GRANTS:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_GRANTS} grants")
        ours, theirs = socket.socketpair()
        ours.setblocking(False)
        ended = functools.partial(self._ended, client, grant_id)
        program = self._connect(ours.detach(), client.pid, rights, ended)
        grant = Grant(client, grant_id, program, self._seat, self._barriers)
        self._grants[client, grant_id] = grant
        client.send(m.EisGranted(grant_id, Descriptor(theirs.detach())))

    def _ended(self, client: Client, grant_id: int) -> None:
        if grant := self._grants.pop((client, grant_id), None):
            grant.ended()

    def _lock_toggled(self) -> None:
        for client in tuple(self._obedient):
            self._apply_lock(client)

    def _apply_lock(self, client: Client) -> None:
        self._seat.virtual_devices.bar(client, self._lock.locked)
        client.send(m.LockChanged(self._lock.locked))

    def _client_left(self, client: Client) -> None:
        self._obedient.discard(client)
        for (owner, _), grant in tuple(self._grants.items()):
            if owner is client:
                grant.disconnect()
