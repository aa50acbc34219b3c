"""One card: what is plugged into it, and which of that is part of the desktop."""

from __future__ import annotations

import contextlib
import logging
import os
from asyncio import TimerHandle
from typing import TYPE_CHECKING

from ...desktop.outputs.monitor import OutputError
from ...system.drm import card as drm
from ...system.drm.nodes import device_of
from .. import BackendError
from .flips import FlipEvents
from .framebuffers import Imports
from .lessor import KmsLessor
from .modesetting import Atomic, Legacy, Modesetting
from .monitor import KmsMonitor
from .pipes import Pipes
from .ports import Port
from .session import Session

if TYPE_CHECKING:
    from ..host import Host

log = logging.getLogger(__name__)

# NVIDIA's own driver makes each cursor ioctl wait for a vblank, which would hold up the loop.
_KNOWN_TROUBLE = {"nvidia": frozenset({"cursor"})}
MASTER_TRIES, MASTER_PAUSE_SECONDS = 50, 0.1


def _driver(path: str) -> str:
    return os.path.basename(os.path.realpath(f"{device_of(path)}/driver"))


class Gpu:
    """It starts paused, and changes nothing on the card before resume()."""

    def __init__(self, host: Host, session: Session, path: str, disabled: frozenset[str]) -> None:
        self.host = host
        self.loop = host.loop
        self.path = path
        self.device = device_of(path)
        self.disabled = disabled | _KNOWN_TROUBLE.get(_driver(path), frozenset())
        self._waiting_for_master: TimerHandle | None = None
        self.active = False
        self.ports: dict[int, Port] = {}
        self._session = session
        with contextlib.ExitStack() as undo:
            fd = session.open_device(path)
            undo.callback(session.close_device, fd)
            self.card = drm.Card(fd)
            self.modesetting = self._choose_modesetting()
            self.pipes = Pipes(self)
            if not self.pipes:
                raise BackendError(f"{path} cannot drive a screen")
            undo.pop_all()
        monotonic = bool(self.card.capability(drm.Cap.TIMESTAMP_MONOTONIC))
        self.flip_events = FlipEvents(self.loop, fd, monotonic)
        self.imports = Imports(self.card)
        self.lessor = KmsLessor(self)
        self.loop.add_reader(fd, host.reactor.batch, self.flip_events.read)
        log.info("using %s (%s modesetting)", path, self.modesetting.name)

    def _choose_modesetting(self) -> Modesetting:
        if not self.card.capability(drm.Cap.DUMB_BUFFER):
            raise BackendError(f"{self.path} cannot drive a screen")
        if not self.card.is_master():
            raise BackendError(
                f"another display server holds {self.path}: switch to a free console, or use "
                "--backend x11"
            )
        self.card.enable(drm.ClientCap.UNIVERSAL_PLANES)
        if "atomic" not in self.disabled and self.card.enable(drm.ClientCap.ATOMIC):
            return Atomic(self.card)
        return Legacy(self.card)

    def pause(self) -> None:
        """DRM master is about to go, or has gone."""
        self._deactivate()
        self.lessor.end_all("the session is no longer active")
        for port in self.ports.values():
            if port.monitor:
                port.monitor.darken()
        self.lessor.announce()

    def _deactivate(self) -> None:
        self.active = False
        if self._waiting_for_master:
            self._waiting_for_master.cancel()

    def resume(self, tries: int = MASTER_TRIES) -> None:
        self._deactivate()
        if self.card.is_master():
            self.active = True
            self.lessor.revoke_leftovers()
            self.rescan()
        elif tries:
            # logind announces the session when the first card is back, not the last.
            self._waiting_for_master = self.loop.call_later(
                MASTER_PAUSE_SECONDS, self.resume, tries - 1
            )
        else:
            log.warning("another program holds %s: switch console and back to retry", self.path)

    def rescan(self) -> None:
        """Brings the desktop and the offers in line with what is plugged in."""
        found = self._probe()
        with self.host.outputs.batch():
            for port in list(self.ports.values()):
                if port.id not in found or not port.is_same_monitor(found[port.id]):
                    self._unplug(port)
        # Offers of what has gone are withdrawn before its successor is offered.
        self.lessor.announce()
        for port_id, port in found.items():
            known = self.ports.setdefault(port_id, port)
            known.connector = port.connector
            if port.link_failed and known.monitor and known.monitor.flips:
                self.relight(known)
        self.settle()

    def _probe(self) -> dict[int, Port]:
        found = {}
        with contextlib.suppress(OSError):  # The card itself may have just gone.
            for connector_id in self.card.connector_ids():
                with contextlib.suppress(OSError):  # So may a dock's connector.
                    connector = self.card.connector(connector_id, probe=True)
                    if connector.connected is not False and connector.timings:
                        found[connector_id] = Port(self.card, connector)
        return found

    def _unplug(self, port: Port) -> None:
        log.info("%s is unplugged", port.name)
        self.lessor.end_lease_of(port, f"{port.name} was unplugged")
        self.leave_desktop(port)
        del self.ports[port.id]

    def settle(self) -> None:
        """Lights every port that should show the desktop, and nothing else."""
        if self.active:
            ours = [port for port in self.ports.values() if not (port.non_desktop or port.leased)]
            self.pipes.shut_unclaimed(spared=[port.connector.crtc_id for port in ours])
            with self.host.outputs.batch(retry=True):
                # Monitors that are already part of the desktop come first when CRTCs are short.
                for port in sorted(ours, key=lambda port: port.monitor is None):
                    if port.monitor is None:
                        # The desktop lights it, so that the first mode to be set is the right one.
                        port.monitor = KmsMonitor(self, port)
                        self.host.outputs.add(port.monitor)
                    elif port.monitor.powered and port.monitor.flips is None:
                        self.relight(port)
            self.pipes.shut_unclaimed()
        self.lessor.announce()

    def relight(self, port: Port) -> None:
        assert port.monitor is not None
        try:
            port.monitor.light()
        except OutputError as error:
            log.warning("%s stays dark: %s", port.name, error)
            self.host.outputs.fail(port.monitor)

    def leave_desktop(self, port: Port) -> None:
        """The desktop no longer has the port, and its CRTC is free."""
        monitor, port.monitor = port.monitor, None
        if monitor:
            monitor.darken()
            self.host.outputs.remove(monitor)
            monitor.screen.close()

    def close(self) -> None:
        try:
            self._deactivate()
            self.lessor.close()
            with self.host.outputs.batch():
                for port in self.ports.values():
                    self.leave_desktop(port)
            self.imports.close()
        finally:
            self.loop.remove_reader(self.card.fd)
            self._session.close_device(self.card.fd)
