"""A port that shows the desktop: its mode, its power and its gamma."""

from __future__ import annotations

import contextlib
import logging
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ...desktop.outputs.monitor import Mode, ModeRequest, Monitor, OutputError, Ramp
from ...render.screen import Screen
from ...system.drm import card as drm
from ...system.drm.nodes import device_of
from ...system.drm.scanout import Scanout
from .cursor import HardwareCursor
from .flips import Flips
from .ports import Port
from .swapchain import Swapchain, formats_of_plane, scanout_formats

if TYPE_CHECKING:
    from .gpu import Gpu

log = logging.getLogger(__name__)

# "60" finds 59.94 Hz.
_REFRESH_TOLERANCE_MHZ = 1000
# A longer ramp would not fit into a message. A longer table is interpolated.
_MAX_GAMMA_SIZE = 4096


def _mode(timing: drm.Timing) -> Mode:
    return Mode(timing.width, timing.height, timing.refresh_mhz)


class KmsMonitor(Monitor):
    """It is lit while it is `powered`, holds a CRTC and the session is active."""

    def __init__(self, gpu: Gpu, port: Port) -> None:
        self._gpu = gpu
        self._port = port
        self.name = port.name
        self.make = port.make
        self.model = port.model
        self.serial = port.serial
        self.connector = port.connector.name
        self.built_in = port.built_in
        self.doubtful = port.doubtful
        self.orientation = port.orientation
        sizes = map(gpu.modesetting.gamma_size, gpu.pipes.choices(port))
        self.gamma_size = min(min(sizes, default=0), _MAX_GAMMA_SIZE)
        self.size_mm = port.size_mm
        self.subpixel = port.connector.subpixel
        # The kernel lists the rest from the largest down.
        self._timings = sorted(
            port.connector.timings, key=lambda timing: (not timing.preferred, timing.interlaced)
        )
        self._timing = self._timings[0]
        self._ramp: Ramp | None = None
        self.powered = False
        self._scanout: Scanout | None = None
        self.flips: Flips | None = None
        self._cursor: HardwareCursor | None = None
        self.screen = Screen(gpu.host.scene, *_mode(self._timing))
        self.screen.set_active(False)

    @property
    def modes(self) -> list[Mode]:
        return list(dict.fromkeys(map(_mode, self._timings)))

    def check_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        self._find(width, height, refresh_mhz)

    def test(self, plan: Mapping[Monitor, ModeRequest | None]) -> None:
        gpu = self._gpu
        wanted = {
            monitor._port: mode and monitor._find(*mode)
            for monitor, mode in plan.items()
            if isinstance(monitor, KmsMonitor) and monitor._gpu is gpu
        }
        # A card's monitors share its bandwidth, so the first of them asks for all.
        if not gpu.active or next(iter(wanted)) is not self._port:
            return
        names = " and ".join(port.name for port, timing in wanted.items() if timing)
        if not gpu.pipes.could_route(wanted):
            raise OutputError(f"no CRTC is free for {names}: turn another output off")
        try:
            if any(wanted.values()):
                gpu.pipes.test(wanted)
        except OSError as error:
            raise OutputError(f"the driver refuses this for {names}: {error.strerror}") from None

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        timing = self._find(width, height, refresh_mhz)
        if self.flips is None:
            self._timing = timing
            self.screen.set_mode(*_mode(timing))
        elif timing != self._timing:
            try:
                self._light(timing)
            except OSError as error:
                if self.flips is None:
                    self._gpu.relight(self._port)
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
        wanted, cause = self._timing, None
        for timing in dict.fromkeys([wanted, *self._timings]):
            if not self._gpu.pipes.claim([self._port]):
                raise OutputError(f"no CRTC is free for {self.name}: turn another output off")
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

    def set_gamma(self, ramp: Ramp | None) -> None:
        if self._port.pipe and self._scanout:
            try:
                self._gpu.modesetting.set_gamma(self._port.pipe.crtc_id, self._scanout, ramp)
            except OSError as error:
                # Without a ramp, the next modeset does it.
                if ramp is not None:
                    raise OutputError(f"{self.name} refuses the ramp: {error.strerror}") from None
            self.screen.damage_all()
        self._ramp = ramp

    def _light(self, timing: drm.Timing) -> None:
        try:
            self._light_own_crtc(timing)
        except OSError:
            crtc_id = self._gpu.pipes.other_crtc(self._port, timing)
            if crtc_id is None:
                raise
            self.darken()
            self._gpu.pipes.assign(self._port, crtc_id)
            self._light_own_crtc(timing)

    def _light_own_crtc(self, timing: drm.Timing) -> None:
        """Sets the mode, showing black, or raises OSError and changes nothing."""
        gpu, pipe, screen = self._gpu, self._port.pipe, self.screen
        assert pipe is not None
        scene = gpu.host.scene
        renderer = scene.renderer
        is_renderers = bool(renderer.node) and gpu.device == device_of(renderer.node or "")
        formats = formats_of_plane(gpu.card, pipe.plane_id) if is_renderers else ()
        swapchain = Swapchain(
            gpu.card,
            renderer,
            formats,
            timing[:2],
            lambda fb_id: gpu.modesetting.light(pipe, timing, fb_id),
        )
        self._stop(replaced=True)
        log.info("%s shows %dx%d in %s", self.name, *timing[:2], swapchain.kind)
        self._timing = timing
        self._scanout = scanout = gpu.modesetting.scanout(pipe)
        if "cursor" in gpu.disabled:
            gpu.modesetting.hide_cursor(pipe.crtc_id)  # The last session's may still show.
        else:
            self._cursor = HardwareCursor(
                gpu.card, scanout, screen, gpu.host.seat.pointer, gpu.host.reactor
            )
        imports = None if "scanout" in gpu.disabled else gpu.imports
        self.flips = Flips(
            gpu.flip_events,
            scanout,
            scene,
            screen,
            swapchain,
            imports,
            is_renderers,
            self._cursor,
            self._recover,
        )
        screen.present = self.flips.present
        proposed = scanout_formats(renderer, formats) if imports else []
        screen.set_scanout_formats(os.fstat(gpu.card.fd).st_rdev, proposed)
        screen.set_mode(*_mode(timing))
        screen.vblank = gpu.card.has_vblank(pipe.crtc_id)
        screen.set_active(True)
        # Without a ramp too: a server that crashed may have left its own in a legacy table.
        with contextlib.suppress(OutputError):
            if self.gamma_size:
                self.set_gamma(self._ramp)

    def _recover(self) -> None:
        if self.flips is not None:
            self._gpu.relight(self._port)

    def _stop(self, replaced: bool) -> None:
        flips, cursor = self.flips, self._cursor
        self.flips = self._cursor = self._scanout = None
        self.screen.set_active(False)
        if cursor:
            cursor.close()
        if flips:
            flips.close(replaced)

    def darken(self) -> None:
        """Frees the CRTC and the framebuffers. It works without DRM master too."""
        if self._port.pipe and self._scanout and self.gamma_size:
            # The console or a lessee, who may come next, would keep a tint.
            with contextlib.suppress(OSError):
                self._gpu.modesetting.set_gamma(self._port.pipe.crtc_id, None, None)
        self._stop(replaced=self._gpu.pipes.free(self._port))
