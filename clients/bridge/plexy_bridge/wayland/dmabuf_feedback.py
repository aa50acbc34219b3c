"""linux-dmabuf's feedback: which buffers suit the host best, in general and for one surface."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Sequence
from typing import NamedTuple

from plexyd.protocol import messages as m
from plexyd.system.sealed import sealed_file

from ..host.gpu import Format, Gpu
from ..session import Session
from .resource import Resource
from .surface import Surface, Surfaces
from .tables import ZwpLinuxDmabufFeedbackV1

# libwayland takes no message over 4096 bytes.
_INDICES_AT_ONCE = 1024


class Tranche(NamedTuple):
    device: int
    flags: int
    formats: Sequence[Format]


class Tranches:
    """Keeps the program's feedback objects up to date."""

    def __init__(self, session: Session, gpu: Gpu, surfaces: Surfaces) -> None:
        self._gpu = gpu
        self._surfaces = surfaces
        self._scanout: dict[int, m.ScanoutFormats] = {}
        # By the host's id of their surface; the default ones are under 0.
        self.feedbacks: dict[int, list[Feedback]] = {}
        session.host.on(m.ScanoutFormats, self._set_scanout)
        session.host.lost.append(self._scanout.clear)
        gpu.changed.append(self._update_all)
        surfaces.destroyed.append(self._forget)

    def of(self, surface_id: int) -> list[Tranche]:
        """The best first. The last is the main device's, and has all formats."""
        gpu = self._gpu
        tranches = [Tranche(gpu.device, 0, gpu.formats)]
        if scanout := self._scanout.get(surface_id):
            # The host may have to compose the surface after all, at any frame.
            shown = set(scanout.formats)
            if formats := [each for each in gpu.formats if each in shown]:
                tranches.insert(0, Tranche(scanout.device, Feedback.TRANCHE_FLAGS_SCANOUT, formats))
        return tranches

    def _set_scanout(self, event: m.ScanoutFormats) -> None:
        if self._surfaces.get(event.surface_id):
            self._scanout[event.surface_id] = event
            for feedback in self.feedbacks.get(event.surface_id, ()):
                feedback.update()

    def _update_all(self) -> None:
        for feedbacks in self.feedbacks.values():
            for feedback in feedbacks:
                feedback.update()

    def _forget(self, surface: Surface) -> None:
        self._scanout.pop(surface.host_id, None)
        self.feedbacks.pop(surface.host_id, None)


class Feedback(Resource, ZwpLinuxDmabufFeedbackV1):
    def __init__(
        self, session: Session, id: int, version: int, tranches: Tranches, surface_id: int
    ) -> None:
        super().__init__(session, id, version)
        self._tranches = tranches
        self._surface_id = surface_id
        self._told: list[Tranche] = []
        self._peers = tranches.feedbacks.setdefault(surface_id, [])
        self._peers.append(self)
        self.update()

    def update(self) -> None:
        """Says nothing if nothing has changed: programs answer by making all their buffers anew."""
        tranches = self._tranches.of(self._surface_id)
        if tranches == self._told:
            return
        self._told, main = tranches, tranches[-1]
        table = b"".join(struct.pack("I4xQ", *each) for each in main.formats)
        self.send("format_table", sealed_file(table), len(table))
        self.send("main_device", struct.pack("Q", main.device))
        places = {each: index for index, each in enumerate(main.formats)}
        for device, flags, formats in tranches:
            self.send("tranche_target_device", struct.pack("Q", device))
            # Mesa reads the flags when the formats arrive.
            self.send("tranche_flags", flags)
            indices = array("H", (places[each] for each in formats))
            for start in range(0, len(indices), _INDICES_AT_ONCE):
                self.send("tranche_formats", indices[start : start + _INDICES_AT_ONCE].tobytes())
            self.send("tranche_done")
        self.send("done")

    def destroyed(self) -> None:
        self._peers.remove(self)
