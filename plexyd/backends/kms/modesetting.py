"""The two ways to tell the kernel what to show: atomic commits, and the legacy calls."""

from __future__ import annotations

import contextlib
import struct
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...desktop.outputs.monitor import Ramp
from ...system.drm import card as drm
from ...system.drm.card import Commit
from ...system.drm.scanout import Scanout

_Change = tuple[int, int, int]
_ROTATE_0, _OPAQUE = 1, 0xFFFF
_GAMMA_ENTRY = struct.Struct("3H2x")
_LINEAR = ((0, 0, 0), (0xFFFF, 0xFFFF, 0xFFFF))


def resampled(ramp: Ramp, size: int) -> Ramp:
    if len(ramp) == size:
        return ramp
    last, entries = len(ramp) - 1, []
    for index in range(size):
        low, part = divmod(index * last / max(size - 1, 1), 1)
        ends = zip(ramp[int(low)], ramp[min(int(low) + 1, last)], strict=True)
        red, green, blue = (round(a + (b - a) * part) for a, b in ends)
        entries.append((red, green, blue))
    return entries


class Pipe(NamedTuple):
    """The way from a framebuffer to a monitor."""

    connector_id: int
    crtc_id: int
    plane_id: int
    """0 on a driver that does not list its primary planes."""


class Modesetting(ABC):
    name: str

    def __init__(self, card: drm.Card) -> None:
        self.card = card

    @abstractmethod
    def light(self, pipe: Pipe, timing: drm.Timing, fb_id: int) -> None:
        """Sets a mode, and returns once the framebuffer shows. A refusal changes nothing."""

    @abstractmethod
    def test(self, lit: Sequence[tuple[Pipe, drm.Timing, int]], shut: Sequence[int]) -> None:
        """Raises OSError if the card refuses these modes and framebuffers, with those CRTCs off."""

    def scanout(self, pipe: Pipe) -> Scanout:
        """For a pipe that is lit."""
        return Scanout(self.card.fd, pipe.crtc_id, pipe.plane_id, {})

    def gamma_size(self, crtc_id: int) -> int:
        return self.card.gamma_size(crtc_id)

    def set_gamma(self, crtc_id: int, scanout: Scanout | None, ramp: Ramp | None) -> None:
        """With `scanout` it may wait for the next flip, where it holds up nothing."""
        if size := self.card.gamma_size(crtc_id):
            self.card.set_gamma(crtc_id, resampled(ramp or _LINEAR, size))

    @abstractmethod
    def shut(self, crtc_id: int) -> None:
        """Switches a CRTC off and frees all that is tied to it, whoever set it up."""

    def connectors_on(self, crtc_id: int) -> list[int]:
        found = []
        for connector_id in self.card.connector_ids():
            with contextlib.suppress(FileNotFoundError):  # A dock's connectors go at any time.
                if self.card.connector(connector_id).crtc_id == crtc_id:
                    found.append(connector_id)
        return found

    def hide_cursor(self, crtc_id: int) -> None:
        """Virtual cards leave their cursor planes out of the list, so this takes its own call."""
        with contextlib.suppress(OSError):
            self.card.set_cursor(crtc_id, None)


class Legacy(Modesetting):
    name = "legacy"

    def light(self, pipe: Pipe, timing: drm.Timing, fb_id: int) -> None:
        self.card.set_crtc(pipe.crtc_id, fb_id, pipe.connector_id, timing)

    def test(self, lit: Sequence[tuple[Pipe, drm.Timing, int]], shut: Sequence[int]) -> None:
        """These calls have no test: only trying tells."""

    def shut(self, crtc_id: int) -> None:
        self.hide_cursor(crtc_id)
        self.card.disable_crtc(crtc_id)


class Atomic(Modesetting):
    name = "atomic"

    def __init__(self, card: drm.Card) -> None:
        super().__init__(card)
        self._known: dict[int, dict[str, drm.Property]] = {}

    def _set(self, object_id: int, **values: int) -> list[_Change]:
        """Leaves out the properties that this driver lacks."""
        known = self._known[object_id]
        return [(object_id, known[key].id, value) for key, value in values.items() if key in known]

    def _learn(self, *object_ids: int) -> None:
        # Connectors come and go with docks, and the kernel reuses their ids.
        self._known |= {each: self.card.properties(each) for each in object_ids}

    def _apply(self, changes: list[_Change]) -> None:
        self.card.commit(changes, Commit.ALLOW_MODESET | Commit.TEST_ONLY)
        self.card.commit(changes, Commit.ALLOW_MODESET)

    def _clear(self, planes: Sequence[drm.Plane]) -> list[_Change]:
        self._learn(*(plane.id for plane in planes))
        return [change for plane in planes for change in self._set(plane.id, FB_ID=0, CRTC_ID=0)]

    def _lighting(self, pipe: Pipe, timing: drm.Timing, fb_id: int, mode_id: int) -> list[_Change]:
        self._learn(*pipe)
        # The session before ours may have left planes, colour settings, rotation or HDR behind.
        on_crtc = (plane for plane in self.card.planes() if plane.crtc_id == pipe.crtc_id)
        changes = self._clear([plane for plane in on_crtc if plane.id != pipe.plane_id])
        changes += self._set(pipe.crtc_id, GAMMA_LUT=0, DEGAMMA_LUT=0, CTM=0, VRR_ENABLED=0)
        changes += self._set(pipe.connector_id, HDR_OUTPUT_METADATA=0, Colorspace=0)
        automatic_range_and_good_link = {"Broadcast RGB": 0, "link-status": 0}
        changes += self._set(
            pipe.connector_id, CRTC_ID=pipe.crtc_id, **automatic_range_and_good_link
        )
        changes += self._set(
            pipe.plane_id,
            FB_ID=fb_id,
            CRTC_ID=pipe.crtc_id,
            SRC_X=0,
            SRC_Y=0,
            SRC_W=timing.width << 16,
            SRC_H=timing.height << 16,
            CRTC_X=0,
            CRTC_Y=0,
            CRTC_W=timing.width,
            CRTC_H=timing.height,
            rotation=_ROTATE_0,
            alpha=_OPAQUE,
        )
        return changes + self._set(pipe.crtc_id, MODE_ID=mode_id, ACTIVE=1)

    def _shutting(self, crtc_id: int) -> list[_Change]:
        self._learn(crtc_id)
        changes = self._clear([plane for plane in self.card.planes() if plane.crtc_id == crtc_id])
        for connector_id in self.connectors_on(crtc_id):
            self._learn(connector_id)
            changes += self._set(connector_id, CRTC_ID=0)
        return changes + self._set(crtc_id, MODE_ID=0, ACTIVE=0)

    def light(self, pipe: Pipe, timing: drm.Timing, fb_id: int) -> None:
        with self.card.new_blob(timing.info) as mode_id:
            self._apply(self._lighting(pipe, timing, fb_id, mode_id))

    def test(self, lit: Sequence[tuple[Pipe, drm.Timing, int]], shut: Sequence[int]) -> None:
        changes = [change for crtc_id in shut for change in self._shutting(crtc_id)]
        with contextlib.ExitStack() as blobs:
            for pipe, timing, fb_id in lit:
                mode_id = blobs.enter_context(self.card.new_blob(timing.info))
                changes += self._lighting(pipe, timing, fb_id, mode_id)
            last = {change[:2]: change for change in changes}
            self.card.commit(list(last.values()), Commit.ALLOW_MODESET | Commit.TEST_ONLY)

    def scanout(self, pipe: Pipe) -> Scanout:
        known = self._known[pipe.crtc_id] | self._known[pipe.plane_id]
        ids = {name: each.id for name, each in known.items()}
        return Scanout(self.card.fd, pipe.crtc_id, pipe.plane_id, ids)

    def _table_size(self, crtc_id: int) -> int:
        if crtc_id not in self._known:
            self._learn(crtc_id)
        size = self._known[crtc_id].get("GAMMA_LUT_SIZE")
        return size.value if size else 0

    def gamma_size(self, crtc_id: int) -> int:
        return self._table_size(crtc_id) or super().gamma_size(crtc_id)

    def set_gamma(self, crtc_id: int, scanout: Scanout | None, ramp: Ramp | None) -> None:
        size = self._table_size(crtc_id)
        if not size:
            super().set_gamma(crtc_id, scanout, ramp)
            return
        table = b""
        if ramp:
            table = b"".join(_GAMMA_ENTRY.pack(*entry) for entry in resampled(ramp, size))
        with self.card.new_blob(table) if table else contextlib.nullcontext(0) as blob_id:
            changes = self._set(crtc_id, GAMMA_LUT=blob_id)
            self.card.commit(changes, Commit.TEST_ONLY if scanout else 0)
        if scanout:
            scanout.queue_gamma(table)

    def shut(self, crtc_id: int) -> None:
        self._learn(crtc_id)
        if not self._known[crtc_id]["MODE_ID"].value:
            return
        self.hide_cursor(crtc_id)
        try:
            self._apply(self._shutting(crtc_id))
        except OSError:
            # Only the kernel can name a writeback connector, or that of a dock which has gone. A
            # CRTC that stays on with one makes amdgpu refuse later modesets on other CRTCs too.
            self.card.disable_crtc(crtc_id)
