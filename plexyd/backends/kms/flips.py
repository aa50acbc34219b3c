"""The frames of one lit monitor: paint or scan out, flip, and wait for the flip.

At most one flip is pending. A client's buffer is held from its flip until a later flip has
completed, or the monitor has gone dark.
"""

from __future__ import annotations

import errno
import itertools
import logging
import os
from asyncio import TimerHandle
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..._wire import Descriptor
from ...render.buffer import Buffer
from ...render.screen import Screen
from ...system.drm import card as drm
from ...system.drm.formats import LINEAR
from ...system.drm.nodes import device_of
from ...system.drm.syncobj import signal_time
from .modesetting import Box, Pipe
from .swapchain import Swapchain, formats_of_plane, scanout_formats

if TYPE_CHECKING:
    from .gpu import Gpu

log = logging.getLogger(__name__)

_FLIP_TIMEOUT_SECONDS = 2.0
_REFUSALS_BEFORE_MODESET = 30
# The kernel takes an empty list of clips for "everything".
_NEXT_TO_NOTHING = [(0, 0, 1, 1)]
_serials = itertools.count(1)


class _Pending(NamedTuple):
    serial: int
    client_buffer: Buffer | None
    timeout: TimerHandle


class Flips:
    def __init__(
        self, gpu: Gpu, pipe: Pipe, timing: drm.Timing, screen: Screen, stuck: Callable[[], None]
    ) -> None:
        """Sets the mode, showing black, or raises OSError."""
        self._gpu = gpu
        self._pipe = pipe
        self._screen = screen
        self._stuck = stuck
        self._pending: _Pending | None = None
        self._shown_client_buffer: Buffer | None = None
        self._refusals = 0
        renderer = gpu.host.scene.renderer
        self._is_renderers = bool(renderer.node) and gpu.device == device_of(renderer.node or "")
        formats = formats_of_plane(gpu.card, pipe.plane_id) if self._is_renderers else ()
        self._swapchain = Swapchain(
            gpu.card,
            renderer,
            formats,
            timing[:2],
            lambda fb_id: gpu.modesetting.light(pipe, timing, fb_id),
        )
        self.description = f"{timing.width}x{timing.height} in {self._swapchain.kind}"
        proposed = [] if "scanout" in gpu.disabled else scanout_formats(renderer, formats)
        screen.set_scanout_formats(os.fstat(gpu.card.fd).st_rdev, proposed)

    def present(self) -> None:
        if self._swapchain.renderer is not self._gpu.host.scene.renderer:
            self._screen.retry()
            self._gpu.loop.call_soon(self._stuck)
            return
        try:
            if not self._scan_out():
                target = self._swapchain.back
                damage = self._screen.paint(target.framebuffer)
                if self._shown_client_buffer is not None:
                    damage = [(0, 0, self._screen.pixel_width, self._screen.pixel_height)]
                self._flip(target.fb_id, damage or _NEXT_TO_NOTHING, None, target.framebuffer.fence)
        except OSError as error:
            self._screen.retry()
            self._refusals += 1
            log.debug("a flip was refused: %s", error.strerror)
            if self._refusals == _REFUSALS_BEFORE_MODESET:
                log.warning("flips keep failing (%s): setting the mode again", error.strerror)
                self._gpu.loop.call_soon(self._stuck)
        else:
            self._refusals = 0

    def _scan_out(self) -> bool:
        buffer = None if "scanout" in self._gpu.disabled else self._screen.scanout_buffer()
        # Another card would misread a tiled buffer, or drag it out of the GPU's own memory.
        if buffer is None or not (self._is_renderers or buffer.modifier == LINEAR):
            return False
        fb_id = self._gpu.imports.framebuffer(buffer)
        if fb_id is None or not self._gpu.modesetting.accepts(self._pipe, fb_id):
            return False
        try:
            self._flip(fb_id, (), buffer)
        except OSError as error:
            if error.errno == errno.EBUSY:
                raise
            return False
        buffer.hold()
        return True

    def _flip(
        self,
        fb_id: int,
        damage: Sequence[Box],
        client_buffer: Buffer | None,
        fence: Descriptor | None = None,
    ) -> None:
        serial = next(_serials) & 0xFFFFFFFF
        self._gpu.modesetting.flip(self._pipe, fb_id, damage, serial, fence and fence.fileno())
        timeout = self._gpu.loop.call_later(_FLIP_TIMEOUT_SECONDS, self._timed_out, serial)
        self._pending = _Pending(serial, client_buffer, timeout)

    def completed(self, flip: drm.Flip) -> None:
        pending = self._pending
        if pending is None or pending.serial != flip.serial:
            return
        self._pending = None
        pending.timeout.cancel()
        if self._shown_client_buffer is not None:
            self._shown_client_buffer.drop()
        self._shown_client_buffer = pending.client_buffer
        if pending.client_buffer is None:
            painted = self._swapchain.back.framebuffer
            if painted.buffer is not None:
                self._screen.rendered(signal_time(painted.fence) if painted.fence else 0)
            self._swapchain.swap()
        self._screen.presented(flip.time_ns, zero_copy=pending.client_buffer is not None)

    def _timed_out(self, serial: int) -> None:
        # After a suspend or a long stall of the loop, the event may be waiting.
        self._gpu.read_flips()
        if self._pending and self._pending.serial == serial:
            log.warning("a flip never completed: setting the mode again")
            self._stuck()

    def close(self, replaced: bool) -> None:
        """`replaced` says that the plane already shows something else."""
        held = [self._shown_client_buffer]
        if self._pending:
            self._pending.timeout.cancel()
            held.append(self._pending.client_buffer)
        self._pending = self._shown_client_buffer = None
        for buffer in held:
            if buffer is not None:
                if not replaced:
                    self._gpu.imports.forget(buffer)
                buffer.drop()
        self._swapchain.close()
