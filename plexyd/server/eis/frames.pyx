# cython: binding=True
"""What a sender's next frame applies, and the requests of plain motion, which run no Python."""

cimport cython
from libc.math cimport isfinite

cdef enum Motion:
    NONE
    RELATIVE
    ABSOLUTE


@cython.final
cdef class Frame:
    cdef public bint open
    cdef readonly dict events
    cdef public object claimant
    cdef object input
    cdef list rects
    cdef double origin_x, origin_y, x, y
    cdef Motion motion

    def __init__(self, input, regions):
        self.input = input
        self.events = {}
        self.rects = [tuple(area.rect) for area in regions.areas]
        self.origin_x, self.origin_y = regions.origin_x, regions.origin_y

    def to_layout(self, double x, double y):
        return (x + self.origin_x, y + self.origin_y) if self.reaches(x, y) else None

    def clear(self):
        self.motion = NONE
        self.events.clear()
        self.claimant = None

    cdef bint reaches(self, double x, double y) except -1:
        cdef double left, top, width, height
        x += self.origin_x
        y += self.origin_y
        for left, top, width, height in self.rects:
            if left <= x < left + width and top <= y < top + height:
                return True
        return False


def on_motion_relative(part, double x, double y):
    cdef Frame frame = part.frame
    if frame.open and isfinite(x + y):
        frame.motion, frame.x, frame.y = RELATIVE, x, y
    else:
        part.check(x, y)


def on_motion_absolute(part, double x, double y):
    cdef Frame frame = part.frame
    if frame.open and frame.reaches(x, y):
        frame.motion, frame.x, frame.y = ABSOLUTE, x + frame.origin_x, y + frame.origin_y
    else:
        part.check(x, y)


def on_frame(device, last_serial, timestamp):
    cdef Frame frame = device.frame
    if not frame.open:
        device.require_sender(last_serial)
        return
    device.client.acknowledged_serial = last_serial
    cdef Motion motion = frame.motion
    frame.motion = NONE
    if motion == RELATIVE:
        frame.input.move_by(frame.x, frame.y, frame.x, frame.y)
    elif motion == ABSOLUTE:
        frame.input.move_to(frame.x, frame.y)
    frame.claimant = None
    if frame.events:
        device.apply_events()
