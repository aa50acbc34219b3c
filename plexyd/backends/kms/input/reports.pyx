"""Reads an event device, and moves the pointer by its reports without running Python."""

cimport cython
from cpython.exc cimport PyErr_SetFromErrno
from libc.errno cimport EAGAIN, EINTR, errno
from libc.math cimport M_PI, fabs, hypot, pow
from posix.unistd cimport read


cdef extern from "<linux/input.h>":
    struct input_event:
        long input_event_sec, input_event_usec
        unsigned short type, code
        int value
    enum:
        EV_SYN, EV_KEY, EV_REL, EV_ABS, EV_SW, SYN_REPORT, SYN_DROPPED, REL_X, REL_Y
        ABS_X, ABS_Y, ABS_PRESSURE, ABS_DISTANCE, ABS_TILT_X, ABS_TILT_Y, ABS_CNT

cdef enum:
    EVENTS_PER_READ = 64
    MAX_READS_TO_DRAIN = 256

# Speeds are in counts per millisecond at 1000 dpi. Below the first, motion is one to one.
cdef double SLOW = 0.4, FAST = 2.4, TOP_GAIN = 2.5
# A report after a longer pause starts a new movement.
cdef double PAUSE_MS = 100
# Fast mice report one count at a time, so speed is averaged over about this long.
cdef double SMOOTHING_MS = 20
# What a tilt axis spans to each side if it does not say.
cdef double USUAL_TILT = 64


@cython.final
cdef class Accelerator:
    cdef double per_count, last_ms, speed

    def __init__(self, double dpi=1000):
        self.per_count, self.last_ms = 1000 / dpi, float("-inf")

    cpdef double gain(self, double dx, double dy, double time_ms, settings) except -1:
        cdef double base = pow(4, settings.speed)
        if settings.acceleration == "flat":
            return base
        cdef double elapsed = time_ms - self.last_ms
        self.last_ms = time_ms
        if not 0 <= elapsed < PAUSE_MS:
            elapsed, self.speed = PAUSE_MS, 0
        cdef double distance = hypot(dx, dy) * self.per_count
        self.speed = (self.speed * SMOOTHING_MS + distance) / (SMOOTHING_MS + elapsed)
        cdef double ramp = min(max((self.speed - SLOW) / (FAST - SLOW), 0.0), 1.0)
        return base * self.per_count * (1 + (TOP_GAIN - 1) * ramp)


cdef struct AbsoluteAxis:
    double value, least, most, resolution


@cython.final
cdef class Reports:
    cdef public object settings, placement, on_scroll
    cdef public double pad_scale, travel
    cdef public bint passes_axes
    cdef readonly double time_ms
    cdef int fd
    cdef object device, on_report, on_dropped, on_gone
    cdef Accelerator accelerator
    cdef list others
    cdef AbsoluteAxis axes[<int>ABS_CNT]
    cdef double dx, dy
    cdef bint placed

    def __init__(self, int fd, device, Accelerator accelerator not None, on_report, on_dropped,
                 on_gone):
        self.fd, self.device, self.accelerator, self.others = fd, device, accelerator, []
        self.on_report, self.on_dropped, self.on_gone = on_report, on_dropped, on_gone

    def set_axis(self, unsigned code, info):
        if code < ABS_CNT:
            self.axes[code] = AbsoluteAxis(info.value, info.min, info.max, info.resolution)

    def read(self):
        try:
            self.read_some()
        except OSError:
            if self.fd >= 0:
                self.on_gone()

    def close(self):
        self.fd = -1
        self.on_report = self.on_dropped = self.on_gone = self.on_scroll = None

    cdef int read_some(self) except -1:
        cdef input_event events[EVENTS_PER_READ]
        cdef Py_ssize_t size = read(self.fd, events, sizeof(events)), index
        if size < 0:
            if errno != EAGAIN and errno != EINTR:
                PyErr_SetFromErrno(OSError)
            return 0
        for index in range(size // <Py_ssize_t>sizeof(input_event)):
            # A key may have run a binding that closed the device.
            if self.fd < 0:
                break
            if events[index].type != EV_SYN:
                self.note(&events[index])
            elif events[index].code == SYN_REPORT:
                self.end_report(&events[index])
            elif events[index].code == SYN_DROPPED:
                self.others = []
                self.skip()
                for _ in range(MAX_READS_TO_DRAIN):
                    if read(self.fd, events, sizeof(events)) <= 0:
                        break
                self.on_dropped()
                break
        return 0

    cdef int note(self, const input_event *event) except -1:
        if event.type == EV_REL and event.code == REL_X:
            self.dx += event.value
        elif event.type == EV_REL and event.code == REL_Y:
            self.dy += event.value
        elif event.type == EV_ABS and not self.passes_axes:
            if event.code < ABS_CNT:
                if event.code == ABS_X:
                    self.dx += (event.value - self.axes[ABS_X].value) * self.pad_scale
                elif event.code == ABS_Y:
                    self.dy += (event.value - self.axes[ABS_Y].value) * self.pad_scale
                self.axes[event.code].value = event.value
                self.placed = True
        elif event.type in (EV_KEY, EV_REL, EV_ABS, EV_SW):
            self.others.append((event.type, event.code, event.value))
        return 0

    cdef int end_report(self, const input_event *event) except -1:
        self.time_ms = event.input_event_sec * 1e3 + event.input_event_usec / 1e3
        if self.others:
            others, self.others = self.others, []
            self.on_report(others)
        else:
            self.move(False)
        return 0

    cpdef skip(self):
        self.dx = self.dy = 0
        self.placed = False

    cpdef move(self, bint anyway):
        cdef double dx = self.dx, dy = self.dy, gain
        cdef bint placed = self.placed or anyway
        self.skip()
        if dx != 0 or dy != 0:
            self.travel += fabs(dx) + fabs(dy)
            if self.on_scroll is not None:
                self.on_scroll(dx, dy)
            else:
                gain = self.accelerator.gain(dx, dy, self.time_ms, self.settings)
                self.device.move_by(dx * gain, dy * gain, dx, dy)
        if placed and self.placement is not None:
            self.move_to_place()

    cdef int move_to_place(self) except -1:
        place = self.placement.to_layout(self.along(ABS_X), self.along(ABS_Y))
        if place is None:
            return 0
        cdef double sign = -1 if self.placement.turned else 1
        if self.device.pen is None:
            self.device.move_to(*place)
        else:
            self.device.move_pen(
                self.device.pen, place[0], place[1], self.share(ABS_PRESSURE),
                sign * self.tilt(ABS_TILT_X), sign * self.tilt(ABS_TILT_Y),
                self.share(ABS_DISTANCE), 0.0, 0.0,
            )
        return 0

    cdef double along(self, int code) noexcept:
        cdef AbsoluteAxis axis = self.axes[code]
        return (axis.value - axis.least) / max(axis.most - axis.least + 1, 1.0)

    cdef double share(self, int code) noexcept:
        cdef AbsoluteAxis axis = self.axes[code]
        return min(max((axis.value - axis.least) / max(axis.most - axis.least, 1.0), 0.0), 1.0)

    cdef double tilt(self, int code) noexcept:
        cdef AbsoluteAxis axis = self.axes[code]
        cdef double degrees = 0
        if axis.resolution > 0 and axis.least < 0:  # Counts per radian.
            degrees = axis.value / axis.resolution * 180 / M_PI
        elif axis.most > axis.least:
            degrees = (2 * self.share(code) - 1) * USUAL_TILT
        return degrees
