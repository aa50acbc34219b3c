"""A port that shows the desktop: its mode and its power."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

from ...desktop.outputs.monitor import Mode, OutputError
from ...render.screen import Screen
from ...system.drm import card as drm
from .cursor import HardwareCursor
from .flips import Flips
from .ports import Port

if TYPE_CHECKING:
    from .gpu import Gpu

log = logging.getLogger(__name__)

# "60" finds 59.94 Hz.
_REFRESH_TOLERANCE_MHZ = 1000


def _mode(timing: drm.Timing) -> Mode:
    return Mode(timing.width, timing.height, timing.refresh_mhz)


class KmsMonitor:
    """It is lit while it is `powered`, holds a CRTC and the session is active."""

    def __init__(self, gpu: Gpu, port: Port) -> None:
        self._gpu = gpu
        self._port = port
        self.name = port.name
        self.make = port.make
        self.model = port.model
        self.size_mm = port.size_mm
        self.subpixel = port.connector.subpixel
        # The kernel lists the rest from the largest down.
        self._timings = sorted(
            port.connector.timings, key=lambda timing: (not timing.preferred, timing.interlaced)
        )
        self._timing = self._timings[0]
        self.powered = True
        self.flips: Flips | None = None
        self._cursor: HardwareCursor | None = None
        self.screen = Screen(gpu.host.scene, *_mode(self._timing), self._present)
        self.screen.set_active(False)

    @property
    def modes(self) -> list[Mode]:
        return list(dict.fromkeys(map(_mode, self._timings)))

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        timing = self._find(width, height, refresh_mhz)
        if self.flips is None:
            self._timing = timing
            self.screen.set_mode(*_mode(timing))
        elif timing != self._timing:
            try:
                self._light(timing)
            except OSError as error:
                raise OutputError(
                    f"the driver refuses {width}x{height} on {self.name}: {error.strerror}"
                ) from None

    def _find(self, width: int, height: int, refresh_mhz: int | None) -> drm.Timing:
        timings = [each for each in self._timings if (each.width, each.height) == (width, height)]
        if not timings:
            raise OutputError(f"{self.name} has no {width}x{height} mode")
        if refresh_mhz is None:
            return timings[0]
        nearest = min(timings, key=lambda timing: abs(timing.refresh_mhz - refresh_mhz))
        if abs(nearest.refresh_mhz - refresh_mhz) > _REFRESH_TOLERANCE_MHZ:
            rates = ", ".join(f"{timing.refresh_mhz / 1000:g}" for timing in timings)
            raise OutputError(f"{self.name} shows {width}x{height} only at {rates} Hz")
        return nearest

    def set_power(self, on: bool) -> None:
        if not on:
            self.darken()
        elif self._gpu.active and self.flips is None:
            self.light()
        self.powered = on

    def light(self) -> None:
        """Sets the mode anew, or failing that the best one that works. Raises OutputError."""
        if not self._gpu.pipes.claim([self._port]):
            raise OutputError(f"no CRTC is free for {self.name}: turn another output off")
        wanted, cause = self._timing, None
        for timing in dict.fromkeys([wanted, *self._timings]):
            try:
                self._light(timing)
            except OSError as error:
                cause = cause or error.strerror
                continue
            if timing != wanted:
                log.warning("%s falls back to %dx%d: %s", self.name, *timing[:2], cause)
                self._gpu.host.outputs.changed(self)
            return
        self.darken()
        raise OutputError(f"the driver refuses every mode of {self.name}: {cause}")

    def _light(self, timing: drm.Timing) -> None:
        gpu, pipe = self._gpu, self._port.pipe
        assert pipe is not None
        flips = Flips(gpu, pipe, timing, self.screen, self._recover)
        self._stop(replaced=True)
        self.flips, self._timing = flips, timing
        log.info("%s shows %s", self.name, flips.description)
        self.screen.set_mode(*_mode(timing))
        self.screen.vblank = gpu.card.has_vblank(pipe.crtc_id)
        if "cursor" in gpu.disabled:
            gpu.modesetting.hide_cursor(pipe.crtc_id)  # The last session's may still show.
        else:
            pointer = gpu.host.seat.pointer
            self._cursor = HardwareCursor(gpu.card, pipe.crtc_id, self.screen, pointer)
        self.screen.set_active(True)

    def _recover(self) -> None:
        if self.flips is not None:
            self._gpu.relight(self._port)

    def _present(self) -> None:
        assert self.flips is not None
        if self._cursor:
            self._cursor.use_if_possible()
        self.flips.present()

    def _stop(self, replaced: bool) -> None:
        flips, cursor, self.flips, self._cursor = self.flips, self._cursor, None, None
        self.screen.set_active(False)
        if cursor:
            cursor.close()
        if flips:
            flips.close(replaced)

    def darken(self) -> None:
        """Frees the CRTC and the framebuffers. It works without DRM master too."""
        self._stop(replaced=self._gpu.pipes.free(self._port))
