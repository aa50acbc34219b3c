"""Leases one card's connectors. desktop/leases.py decides who is told of them."""

from __future__ import annotations

import contextlib
import ctypes
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..._wire import Descriptor
from ...desktop.leases import Leasable, LeaseError
from ...system.drm import card as drm
from .ports import Port

if TYPE_CHECKING:
    from .gpu import Gpu

log = logging.getLogger(__name__)

_CAPABILITY_VERSION_3 = 0x20080522
_CAP_SYS_ADMIN = 21


@contextlib.contextmanager
def _without_sys_admin() -> Iterator[None]:
    """The kernel authenticates every DRM file that is opened with this capability."""
    libc = ctypes.CDLL(None)
    this_thread = (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION_3, 0)
    sets = (ctypes.c_uint32 * 6)()
    if libc.capget(this_thread, sets) < 0:
        yield
        return
    effective = sets[0]
    sets[0] &= ~(1 << _CAP_SYS_ADMIN)
    libc.capset(this_thread, sets)
    try:
        yield
    finally:
        sets[0] = effective
        libc.capset(this_thread, sets)


class _Lease(NamedTuple):
    lessee_id: int
    ports: list[Port]
    ended: Callable[[str], None]


class KmsLessor:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self.path = gpu.path
        self._leases: list[_Lease] = []
        self._device_id: int | None = None
        self._warned = False

    def announce(self) -> None:
        leases = self._gpu.host.leases
        # Clients must get a descriptor of their own, which a seat manager does not hand out.
        if self._device_id is None and os.access(self.path, os.R_OK | os.W_OK):
            self._device_id = leases.add_device(self)
        if self._device_id is not None:
            leases.update(self._device_id)
        elif self.leasable() and not self._warned:
            self._warned = True
            log.warning("cannot offer leases: join the group that owns %s", self.path)

    def open_for_queries(self) -> Descriptor | None:
        # Whoever opens a card that has no master becomes its master.
        if not self._gpu.active:
            return None
        try:
            with _without_sys_admin():
                fd = Descriptor(os.open(self.path, os.O_RDWR))
            card = drm.Card(fd.fileno())
            if card.is_master():
                card.set_master(False)
        except OSError as error:
            log.warning("cannot open %s for a client: %s", self.path, error.strerror)
            return None
        return fd

    def leasable(self) -> list[Leasable]:
        named = {name.casefold() for name in self._gpu.host.config.lease}
        return [
            Leasable(port.id, port.name, port.description)
            for port in self._gpu.ports.values()
            if self._gpu.active
            and not port.leased
            and (port.non_desktop or named & {port.name.casefold(), port.connector.name.casefold()})
        ]

    def grant(
        self, connector_ids: Sequence[int], ended: Callable[[str], None]
    ) -> tuple[Descriptor, Callable[[], None]]:
        gpu = self._gpu
        ports = [gpu.ports[connector_id] for connector_id in connector_ids]
        no_crtc = LeaseError(f"no CRTC of {self.path} is free: turn an output off")
        if not gpu.pipes.claim(ports):
            raise no_crtc
        for port in ports:
            gpu.leave_desktop(port)
            port.leased = True
        try:
            if not gpu.pipes.claim(ports):
                raise no_crtc
            objects = [each for port in ports for each in port.pipe or () if each]
            try:
                fd, lessee_id = gpu.card.create_lease(objects)
            except OSError as error:
                raise LeaseError(f"the kernel refuses the lease: {error.strerror}") from None
        except LeaseError:
            self._take_back(ports)
            gpu.settle()
            raise
        # The kernel gives a lessee's id out again as soon as the lessee is gone.
        for stale in [lease for lease in self._leases if lease.lessee_id == lessee_id]:
            self._forget(stale, "its descriptor was closed")
            gpu.settle()
        lease = _Lease(lessee_id, ports, ended)
        self._leases.append(lease)
        return Descriptor(fd), lambda: self._given_back(lease)

    def _given_back(self, lease: _Lease) -> None:
        self._end(lease, "it was given back")
        self._gpu.settle()

    def _end(self, lease: _Lease, reason: str) -> None:
        self._revoke(lease.lessee_id)
        self._forget(lease, reason)

    def _revoke(self, lessee_id: int) -> None:
        # ENOENT: the lessee has closed it. EACCES: the master has gone, and with it the lessee's
        # power, until revoke_leftovers() finishes the job.
        with contextlib.suppress(OSError):
            self._gpu.card.revoke_lease(lessee_id)

    def _forget(self, lease: _Lease, reason: str) -> None:
        self._leases.remove(lease)
        self._take_back(lease.ports)
        lease.ended(reason)

    def _take_back(self, ports: Sequence[Port]) -> None:
        for port in ports:
            port.leased = False
            self._gpu.pipes.free(port)

    def _lessees(self) -> list[int]:
        try:
            return self._gpu.card.lessees()
        except OSError:
            return []

    def reap(self) -> None:
        """Finds the leases whose descriptors have been closed."""
        lessees = self._lessees()
        if closed := [lease for lease in self._leases if lease.lessee_id not in lessees]:
            for lease in closed:
                self._end(lease, "its descriptor was closed")
            self._gpu.settle()

    def revoke_leftovers(self) -> None:
        for lessee_id in set(self._lessees()) - {lease.lessee_id for lease in self._leases}:
            self._revoke(lessee_id)

    def end_lease_of(self, port: Port, reason: str) -> None:
        for lease in [lease for lease in self._leases if port in lease.ports]:
            self._end(lease, reason)

    def end_all(self, reason: str) -> None:
        while self._leases:
            self._end(self._leases[0], reason)

    def close(self) -> None:
        self.end_all(f"{self.path} is gone")
        if self._device_id is not None:
            self._gpu.host.leases.remove_device(self._device_id)
