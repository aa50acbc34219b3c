"""Which port has which CRTC and primary plane."""

from __future__ import annotations

import logging
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from ...system.drm.card import PlaneType
from ...system.drm.routing import route
from .modesetting import Pipe
from .ports import Port

if TYPE_CHECKING:
    from .gpu import Gpu

log = logging.getLogger(__name__)


class Pipes:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._crtcs = gpu.card.crtcs()
        primaries = [plane for plane in gpu.card.planes() if plane.type == PlaneType.PRIMARY]
        choices = {
            crtc_id: [plane.id for plane in primaries if plane.possible_crtcs >> index & 1]
            for index, crtc_id in enumerate(self._crtcs)
        }
        self._planes = route(choices, {}) or dict.fromkeys(self._crtcs, 0)

    def __len__(self) -> int:
        return len(self._crtcs)

    def _choices(self, port: Port) -> list[int]:
        if port.pipe and port.leased:
            return [port.pipe.crtc_id]
        mask = port.connector.possible_crtcs
        possible = [crtc_id for index, crtc_id in enumerate(self._crtcs) if mask >> index & 1]
        # Staying on the CRTC that drives it now spares the monitor a modeset.
        return sorted(possible, key=lambda crtc_id: crtc_id != port.connector.crtc_id)

    def claim(self, ports: Sequence[Port]) -> bool:
        """Gives all of them a pipe, or none. Other monitors move if that makes room."""
        holders = {port: port.pipe for port in self._gpu.ports.values() if port.pipe}
        routes = route(
            {port.id: self._choices(port) for port in (*holders, *ports)},
            {port.id: pipe.crtc_id for port, pipe in holders.items()},
        )
        if routes is None:
            return False
        moved = [port for port, pipe in holders.items() if routes[port.id] != pipe.crtc_id]
        for port in moved:
            if port.monitor:
                port.monitor.darken()
        for port in (*moved, *ports):
            if port.pipe is None:
                port.pipe = Pipe(port.id, routes[port.id], self._planes[routes[port.id]])
                self._clear_the_way(port.pipe)
        for port in moved:
            if port not in ports:
                self._gpu.relight(port)
        return True

    def _clear_the_way(self, pipe: Pipe) -> None:
        """Undoes what the console or another session has routed otherwise."""
        # The legacy calls choose their own planes, so ours may be on one of these.
        in_use = [
            port.pipe.crtc_id
            for port in self._gpu.ports.values()
            if port.pipe and (port.leased or (port.monitor and port.monitor.flips))
        ]
        try:
            # The kernel moves no plane from one CRTC straight to another.
            for plane in self._gpu.card.planes():
                if plane.id == pipe.plane_id and plane.crtc_id not in (0, pipe.crtc_id, *in_use):
                    self._shut(plane.crtc_id)
            if self._gpu.modesetting.connectors_on(pipe.crtc_id) != [pipe.connector_id]:
                self._shut(pipe.crtc_id)
                if other_crtc := self._gpu.card.connector(pipe.connector_id).crtc_id:
                    self._shut(other_crtc)
        except OSError as error:
            log.debug("a connector went while it was being routed: %s", error)

    def free(self, port: Port) -> bool:
        """Returns whether its CRTC is now off."""
        pipe, port.pipe = port.pipe, None
        return pipe is not None and self._gpu.active and self._shut(pipe.crtc_id)

    def shut_unclaimed(self, spared: Collection[int] = ()) -> None:
        claimed = {port.pipe.crtc_id for port in self._gpu.ports.values() if port.pipe}
        for crtc_id in self._crtcs:
            if crtc_id not in claimed and crtc_id not in spared:
                self._shut(crtc_id)

    def _shut(self, crtc_id: int) -> bool:
        try:
            self._gpu.modesetting.shut(crtc_id)
        except OSError as error:
            log.info("cannot switch off CRTC %d: %s", crtc_id, error.strerror)
            return False
        return True
