"""The frames of one lit monitor: paint or scan out, flip, and wait for the flip.

At most one flip is pending. A client's buffer is held from its flip until a later flip has
completed, or the monitor has gone dark.
"""

from __future__ import annotations

import contextlib
import errno
import itertools
import logging
from asyncio import TimerHandle
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...render.buffer import Buffer
from ...render.screen import Screen
from ...system.drm import card as drm
from .framebuffers import Canvas
from .modesetting import Box, Pipe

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
        with contextlib.ExitStack() as undo:
            self._front, self._back = (
                undo.enter_context(contextlib.closing(Canvas(gpu.card, *timing[:2])))
                for _ in range(2)
            )
            gpu.modesetting.light(pipe, timing, self._front.fb_id)
            undo.pop_all()

    def present(self) -> None:
        try:
            if not self._scan_out():
                damage = self._screen.paint(self._back.target)
                if self._shown_client_buffer is not None:
                    damage = [(0, 0, self._screen.pixel_width, self._screen.pixel_height)]
                self._flip(self._back.fb_id, damage or _NEXT_TO_NOTHING, None)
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
        if buffer is None:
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

    def _flip(self, fb_id: int, damage: Sequence[Box], client_buffer: Buffer | None) -> None:
        serial = next(_serials) & 0xFFFFFFFF
        self._gpu.modesetting.flip(self._pipe, fb_id, damage, serial)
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
            self._front, self._back = self._back, self._front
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
        self._front.close()
        self._back.close()
