"""Which port has which CRTC and primary plane."""

from __future__ import annotations

import contextlib
import itertools
import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ...system.drm.card import PlaneType, Timing
from ...system.drm.routing import route
from .modesetting import Pipe
from .ports import Port
from .swapchain import dumb_target

if TYPE_CHECKING:
    from .gpu import Gpu

log = logging.getLogger(__name__)

# Each costs a test commit, and a card has few CRTCs.
_MAX_ROUTINGS = 24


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

    def choices(self, port: Port) -> list[int]:
        if port.pipe and port.leased:
            return [port.pipe.crtc_id]
        mask = port.connector.possible_crtcs
        possible = [crtc_id for index, crtc_id in enumerate(self._crtcs) if mask >> index & 1]
        # Staying on the CRTC that drives it now spares the monitor a modeset.
        current = port.pipe.crtc_id if port.pipe else port.connector.crtc_id
        return sorted(possible, key=lambda crtc_id: crtc_id != current)

    def claim(self, ports: Sequence[Port]) -> bool:
        """Gives all of them a pipe, or none. Other monitors move if that makes room."""
        holders = {port: port.pipe for port in self._gpu.ports.values() if port.pipe}
        routes = route(
            {port.id: self.choices(port) for port in (*holders, *ports)},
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
                self.assign(port, routes[port.id])
        for port in moved:
            if port not in ports:
                self._gpu.relight(port)
        return True

    def assign(self, port: Port, crtc_id: int) -> None:
        port.pipe = Pipe(port.id, crtc_id, self._planes[crtc_id])
        self._clear_the_way(port.pipe)

    def _routings(self, wanted: Mapping[Port, Timing | None]) -> Iterator[Mapping[Port, int]]:
        """Ways to give CRTCs to the ports that are to be lit. Those that move fewest come first."""
        others = [port for port in self._gpu.ports.values() if port not in wanted]
        held = {port.pipe.crtc_id for port in others if port.pipe}
        lit = [port for port, timing in wanted.items() if timing]
        free = [[each for each in self.choices(port) if each not in held] for port in lit]
        for crtcs in itertools.product(*free):
            if len(set(crtcs)) == len(lit):
                yield dict(zip(lit, crtcs, strict=True))

    def test(self, wanted: Mapping[Port, Timing | None]) -> Mapping[Port, int] | None:
        """CRTCs on which the card takes all these modes at once, where None is dark.

        It raises OSError if the card refuses, and returns None if too few CRTCs are free. Not any
        CRTC will do: a large mode on Intel's cards also needs the next one.
        """
        shut = [port.pipe.crtc_id for port in wanted if port.pipe]
        refusals = []
        with contextlib.ExitStack() as undo:
            pictures = {
                port: (timing, dumb_target(self._gpu.card, timing[:2], undo).fb_id)
                for port, timing in wanted.items()
                if timing
            }
            for routing in itertools.islice(self._routings(wanted), _MAX_ROUTINGS):
                lit = [
                    (Pipe(port.id, crtc_id, self._planes[crtc_id]), *pictures[port])
                    for port, crtc_id in routing.items()
                ]
                try:
                    self._gpu.modesetting.test(lit, shut)
                except OSError as error:
                    refusals.append(error)
                else:
                    return routing
        if refusals:
            raise refusals[0]
        return None

    def could_route(self, wanted: Mapping[Port, Timing | None]) -> bool:
        """Whether there are CRTCs enough, if other monitors move."""
        lit = [port for port in self._gpu.ports.values() if wanted.get(port, port.pipe)]
        return route({port.id: self.choices(port) for port in lit}, {}) is not None

    def other_crtc(self, port: Port, timing: Timing) -> int | None:
        """A free CRTC that takes a mode which the port's own has refused."""
        if len(list(self._routings({port: timing}))) < 2:
            return None
        try:
            routing = self.test({port: timing})
        except OSError:
            return None
        if routing is None or (port.pipe and port.pipe.crtc_id == routing[port]):
            return None
        return routing[port]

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
