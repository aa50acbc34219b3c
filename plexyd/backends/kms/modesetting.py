"""The two ways to tell the kernel what to show: atomic commits, and the legacy calls."""

from __future__ import annotations

import contextlib
import errno
import struct
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...system.drm import card as drm
from ...system.drm.card import Commit

Box = tuple[int, int, int, int]
_Change = tuple[int, int, int]
_ROTATE_0, _OPAQUE = 1, 0xFFFF
_CLIP = struct.Struct("4i")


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
    def flip(
        self, pipe: Pipe, fb_id: int, damage: Sequence[Box], serial: int, fence: int | None
    ) -> None:
        """Queues a frame, to show once the sync file `fence` signals. No damage means all."""

    @abstractmethod
    def accepts(self, pipe: Pipe, fb_id: int) -> bool:
        """Whether a flip to this framebuffer is worth trying."""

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

    def flip(
        self, pipe: Pipe, fb_id: int, damage: Sequence[Box], serial: int, fence: int | None
    ) -> None:
        # The kernel waits for the buffer's own fences instead.
        self.card.page_flip(pipe.crtc_id, fb_id, serial)

    def accepts(self, pipe: Pipe, fb_id: int) -> bool:
        return True

    def shut(self, crtc_id: int) -> None:
        self.hide_cursor(crtc_id)
        self.card.disable_crtc(crtc_id)


class Atomic(Modesetting):
    name = "atomic"

    def __init__(self, card: drm.Card) -> None:
        super().__init__(card)
        self._known: dict[int, dict[str, drm.Property]] = {}
        self._takes_fences = True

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

    def light(self, pipe: Pipe, timing: drm.Timing, fb_id: int) -> None:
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
        with self.card.new_blob(timing.info) as mode_id:
            self._apply(changes + self._set(pipe.crtc_id, MODE_ID=mode_id, ACTIVE=1))

    def flip(
        self, pipe: Pipe, fb_id: int, damage: Sequence[Box], serial: int, fence: int | None
    ) -> None:
        flags = Commit.NONBLOCK | Commit.PAGE_FLIP_EVENT
        with contextlib.ExitStack() as blobs:
            changes = self._set(pipe.plane_id, FB_ID=fb_id)
            if damage and "FB_DAMAGE_CLIPS" in self._known[pipe.plane_id]:
                packed = b"".join(_CLIP.pack(*box) for box in damage)
                clips = blobs.enter_context(self.card.new_blob(packed))
                changes += self._set(pipe.plane_id, FB_DAMAGE_CLIPS=clips)
            if fence is None or not self._takes_fences:
                self.card.commit(changes, flags, serial)
                return
            try:
                self.card.commit(
                    changes + self._set(pipe.plane_id, IN_FENCE_FD=fence), flags, serial
                )
            except OSError as error:
                if error.errno == errno.EBUSY:
                    raise
                # NVIDIA's driver before 560 lists the property and refuses it.
                self.card.commit(changes, flags, serial)
                self._takes_fences = False

    def accepts(self, pipe: Pipe, fb_id: int) -> bool:
        try:
            self.card.commit(self._set(pipe.plane_id, FB_ID=fb_id), Commit.TEST_ONLY)
        except OSError:
            return False
        return True

    def shut(self, crtc_id: int) -> None:
        self._learn(crtc_id)
        if not self._known[crtc_id]["MODE_ID"].value:
            return
        self.hide_cursor(crtc_id)
        changes = self._clear([plane for plane in self.card.planes() if plane.crtc_id == crtc_id])
        for connector_id in self.connectors_on(crtc_id):
            self._learn(connector_id)
            changes += self._set(connector_id, CRTC_ID=0)
        try:
            self._apply(changes + self._set(crtc_id, MODE_ID=0, ACTIVE=0))
        except OSError:
            # Only the kernel can name a writeback connector, or that of a dock which has gone. A
            # CRTC that stays on with one makes amdgpu refuse later modesets on other CRTCs too.
            self.card.disable_crtc(crtc_id)
