"""The frames of one lit monitor: paint or scan out, flip, and wait for the flip.

At most one flip is pending. A client's buffer is held from its flip until a later flip has
completed, or the monitor has gone dark. Only a buffer's first import and faults call Python.
"""

cimport cython
from libc.errno cimport EBUSY
from libc.stdint cimport int64_t, uint32_t, uint64_t

import logging

from ...system.drm import formats
from ...system.drm.scanout import read_flips
from ...system.drm.syncobj import signal_time

log = logging.getLogger(__name__)

cdef double TIMEOUT_SECONDS = 2.0
cdef int REFUSALS_BEFORE_MODESET = 30
# The kernel takes an empty list of clips for "everything".
cdef list NEXT_TO_NOTHING = [(0, 0, 1, 1)]


@cython.final
cdef class FlipEvents:
    cdef int fd
    cdef bint monotonic
    cdef uint32_t last_serial
    cdef object loop
    cdef dict awaited

    def __init__(self, loop, int fd, bint monotonic):
        self.loop, self.fd, self.monotonic, self.awaited = loop, fd, monotonic, {}

    def read(self):
        cdef Flips flips
        for serial, time_ns, sequence in read_flips(self.fd):
            flips = self.awaited.pop(serial, None)
            if flips is not None:
                flips.completed(time_ns if self.monotonic else 0, sequence)


@cython.final
cdef class Flips:
    cdef FlipEvents events
    cdef object scanout, scene, screen, swapchain, imports, cursor, stuck
    cdef bint takes_tiled
    cdef int back, refusals
    cdef uint32_t serial
    cdef uint64_t vblanks
    # `timeout` is set while a flip is pending. The buffers are clients'.
    cdef object timeout, pending_buffer, shown_buffer

    def __init__(self, FlipEvents events not None, scanout, scene, screen, swapchain, imports,
                 bint takes_tiled, cursor, stuck):
        self.events, self.scanout, self.scene, self.screen = events, scanout, scene, screen
        self.swapchain, self.imports, self.takes_tiled = swapchain, imports, takes_tiled
        self.cursor, self.stuck = cursor, stuck
        self.back = 1

    def present(self):
        if self.swapchain.renderer is not self.scene.renderer:
            self.screen.retry()
            self.events.loop.call_soon(self.stuck)
            return
        if self.cursor is not None:
            self.cursor.use_if_possible()
        try:
            if not self.scan_out():
                self.compose()
        except OSError as error:
            self.screen.retry()
            self.refusals += 1
            log.debug("a flip was refused: %s", error.strerror)
            if self.refusals == REFUSALS_BEFORE_MODESET:
                log.warning("flips keep failing (%s): setting the mode again", error.strerror)
                self.events.loop.call_soon(self.stuck)
        else:
            self.refusals = 0

    cdef int compose(self) except -1:
        target = self.swapchain.targets[self.back]
        damage = self.screen.paint(target.framebuffer)
        if self.shown_buffer is not None:
            damage = [(0, 0, self.screen.pixel_width, self.screen.pixel_height)]
        fence = target.framebuffer.fence
        return self.flip(
            target.fb_id, damage or NEXT_TO_NOTHING, None, -1 if fence is None else fence.fileno()
        )

    cdef bint scan_out(self) except -1:
        buffer = None if self.imports is None else self.screen.scanout_buffer()
        # Another card would misread a tiled buffer, or drag it out of the GPU's own memory.
        if buffer is None or not (self.takes_tiled or buffer.modifier == formats.LINEAR):
            return False
        if buffer.backend_data is None or self.imports not in buffer.backend_data:
            self.imports.add(buffer)
        imported = buffer.backend_data[self.imports]
        if imported is None or not self.scanout.accepts(imported.fb_id):
            return False
        try:
            self.flip(imported.fb_id, [], buffer, -1)
        except OSError as error:
            if error.errno == EBUSY:
                raise
            return False
        buffer.hold()
        return True

    cdef int flip(self, fb_id, list damage, buffer, int fence) except -1:
        cdef FlipEvents events = self.events
        events.last_serial += 1
        self.scanout.flip(fb_id, damage, events.last_serial, fence)
        self.serial, self.pending_buffer = events.last_serial, buffer
        events.awaited[self.serial] = self
        self.timeout = events.loop.call_later(TIMEOUT_SECONDS, self._timed_out, self.serial)
        return 0

    cdef int completed(self, int64_t time_ns, uint32_t sequence) except -1:
        self.timeout.cancel()
        if self.shown_buffer is not None:
            self.shown_buffer.drop()
        self.shown_buffer, self.pending_buffer, self.timeout = self.pending_buffer, None, None
        if self.shown_buffer is None:
            painted = self.swapchain.targets[self.back].framebuffer
            if painted.buffer is not None:
                self.screen.rendered(signal_time(painted.fence) if painted.fence else 0)
            self.back ^= 1
        # The event has only the counter's low half.
        self.vblanks += <uint32_t>(sequence - <uint32_t>self.vblanks)
        self.screen.presented(time_ns, self.shown_buffer is not None, self.vblanks)
        return 0

    def _timed_out(self, uint32_t serial):
        # After a suspend or a long stall of the loop, the event may be waiting.
        self.events.read()
        if self.timeout is not None and self.serial == serial:
            log.warning("a flip never completed: setting the mode again")
            self.stuck()

    def close(self, bint replaced):
        if self.timeout is not None:
            self.timeout.cancel()
            del self.events.awaited[self.serial]
        held = self.shown_buffer, self.pending_buffer
        self.timeout = self.shown_buffer = self.pending_buffer = None
        for buffer in held:
            if buffer is not None:
                if not replaced:
                    self.imports.forget(buffer)
                buffer.drop()
        self.swapchain.close()
