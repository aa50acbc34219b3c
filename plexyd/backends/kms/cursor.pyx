"""The hardware cursor of one CRTC.

It uses the cursor ioctls on atomic drivers too: they take effect at once, even while a flip is
pending, where an atomic commit would have to wait its turn. Each is over a third of a
mouse event's cost, so a fast mouse moves the plane at most eight times in a refresh.
"""

cimport cython
from libc.stdint cimport int64_t

from ..._wire cimport Reactor, monotonic_ns
from ...render.clock cimport Alarm, alarm_for

import logging

from ...system.drm import card as drm

log = logging.getLogger(__name__)

cdef int64_t HIDDEN = -1
cdef int64_t MOVES_PER_REFRESH = 8


@cython.final
cdef class HardwareCursor:
    cdef object scanout, screen, pointer
    cdef int width, height
    cdef list images
    cdef Alarm last_move
    cdef int64_t shown_serial, gap_ns, moved_ns, last_move_ns
    cdef bint in_use

    def __init__(self, card, scanout, screen, pointer, Reactor reactor not None):
        self.scanout, self.screen, self.pointer = scanout, screen, pointer
        self.width = card.capability(drm.Cap.CURSOR_WIDTH) or 64
        self.height = card.capability(drm.Cap.CURSOR_HEIGHT) or 64
        self.images, self.shown_serial = [], HIDDEN
        if screen.refresh_mhz:
            self.gap_ns = 10 ** 12 // <int64_t>screen.refresh_mhz // MOVES_PER_REFRESH
        try:
            self.last_move = alarm_for(self, catch_up, reactor, True)
            scanout.set_cursor(0, 0, 0, 0, 0)
            for _ in range(2):
                self.images.append(drm.DumbBuffer(card, self.width, self.height))
        except OSError:
            self.close()
        # The cursor ioctls are told no stride: they assume packed rows.
        if self.images and self.images[0].stride != 4 * self.width:
            self.close()

    cdef bint fits(self, tuple box) except -1:
        return box is None or (box[2] - box[0] <= self.width and box[3] - box[1] <= self.height)

    def use_if_possible(self):
        if self.images and not self.in_use and self.fits(self.screen.cursor_box()):
            self.in_use = True
            self.screen.set_cursor_plane(self._update)
            self._update()

    def _update(self):
        """A move that comes too soon waits for the next, or for an alarm if there is none.

        Each move puts the alarm off, so that it does not wake us while the mouse keeps moving.
        """
        cdef int64_t now = monotonic_ns()
        if now < self.moved_ns + self.gap_ns and self.shown_serial == self.screen.cursor_serial:
            if self.last_move_ns <= now:
                self.set_alarm()
            return
        self.moved_ns = now
        if self.last_move_ns > now:
            self.set_alarm()
        self.apply()

    cdef int set_alarm(self) except -1:
        self.last_move_ns = self.moved_ns + 2 * self.gap_ns
        return self.last_move.at(self.last_move_ns)

    cdef int apply(self) except -1:
        box = self.screen.cursor_box()
        try:
            if not self.fits(box):
                self.step_aside()
            elif box is None:
                self.hide()
            else:
                self.show(box[0], box[1])
        except PermissionError:
            pass  # A VT switch has taken the card, and the news of it is on its way.
        except OSError as error:
            log.warning("drawing the cursor in software: %s", error.strerror)
            self.close()
        return 0

    cdef int show(self, int x, int y) except -1:
        self.scanout.move_cursor(x, y)
        if self.shown_serial != self.screen.cursor_serial:
            self.images.reverse()
            image = self.images[0]
            self.screen.paint_cursor(image.pixels, self.width, self.height, image.stride)
            # A virtual machine's viewer draws the image itself, and places it by the hotspot.
            column = self.pointer_along(1, 0, self.screen.pixel_width) - x
            row = self.pointer_along(0, 1, self.screen.pixel_height) - y
            self.scanout.set_cursor(
                image.handle, self.width, self.height,
                min(max(column, 0), self.width - 1), min(max(row, 0), self.height - 1),
            )
            self.shown_serial = self.screen.cursor_serial
        return 0

    cdef int pointer_along(self, int across, int down, int pixels) except? -1:
        """The pointer's place on one of the framebuffer's axes."""
        cdef double x, y, end_x, end_y
        x, y = self.screen.to_layout(0, 0)
        end_x, end_y = self.screen.to_layout(across, down)
        cdef double dx = end_x - x, dy = end_y - y
        cdef double along = (self.pointer.x - x) * dx + (self.pointer.y - y) * dy
        return <int>(along / (dx * dx + dy * dy) * pixels + 1e-6)

    cdef int hide(self) except -1:
        if self.shown_serial != HIDDEN:
            self.shown_serial = HIDDEN
            self.scanout.set_cursor(0, 0, 0, 0, 0)
        return 0

    cdef int step_aside(self) except -1:
        if self.in_use:
            self.in_use = False
            self.screen.set_cursor_plane(None)
        return self.hide()

    def close(self):
        try:
            self.step_aside()
        except OSError:
            pass
        while self.images:
            self.images.pop().close()
        if self.last_move is not None:
            self.last_move.close()


cdef int catch_up(owner) except -1:
    cdef HardwareCursor cursor = owner
    return cursor.apply() if cursor.in_use and cursor.screen.active else 0
