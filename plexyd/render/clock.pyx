"""When frames start.

Without vblank, a frame starts as soon as there is something to show and a period has passed since
the last one. With vblank, it starts as late as recent paints allow, so that it carries the newest
commits.
"""

cimport cython
from cpython.exc cimport PyErr_SetFromErrno
from posix.time cimport CLOCK_MONOTONIC, itimerspec, timespec
from posix.unistd cimport close as close_fd, read


cdef extern from "<sys/timerfd.h>":
    enum:
        TFD_NONBLOCK, TFD_CLOEXEC, TFD_TIMER_ABSTIME
    int timerfd_create(int clock, int flags)
    int timerfd_settime(int fd, int flags, const itimerspec *value, itimerspec *old)

cdef enum:
    SECOND = 1000000000
    # For waking up, the commit ioctl, and the driver's own deadline before vblank.
    FLIP_MARGIN_NS = 3000000


@cython.final
cdef class Alarm(Task):
    """A timerfd, because the loop's own timers are only as fine as a millisecond."""

    def __cinit__(self):
        self.fd = -1

    def __dealloc__(self):
        if self.fd >= 0:
            close_fd(self.fd)

    cdef int run(self) except -1:
        return 0 if self.owner is None else self.action(self.owner)

    cdef int soon(self) except -1:
        return self.reactor.defer(self)

    cdef int at(self, int64_t time_ns) except -1:
        cdef itimerspec once = itimerspec(
            it_interval=timespec(0, 0), it_value=timespec(time_ns // SECOND, time_ns % SECOND)
        )
        if self.fd < 0:
            return self.soon()
        return timerfd_settime(self.fd, TFD_TIMER_ABSTIME, &once, NULL) == 0

    def _ring(self):
        cdef int64_t expirations
        if read(self.fd, &expirations, sizeof(expirations)) > 0:
            self.reactor.enter()
            self.reactor.defer(self)
            self.reactor.leave()

    cdef int close(self) except -1:
        self.owner = None
        if self.fd >= 0:
            if not self.reactor.loop.is_closed():
                self.reactor.loop.remove_reader(self.fd)
            close_fd(self.fd)
            self.fd = -1
        return 0


cdef Alarm alarm_for(object owner, Action action, Reactor reactor, bint timed):
    """A timed alarm takes its descriptor now: later there may be none to be had."""
    cdef Alarm alarm = Alarm()
    alarm.owner, alarm.action, alarm.reactor = owner, action, reactor
    if timed and reactor.loop is not None:
        alarm.fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC)
        if alarm.fd < 0:
            PyErr_SetFromErrno(OSError)
        reactor.loop.add_reader(alarm.fd, alarm._ring)
    return alarm


@cython.final
cdef class FrameClock:
    cdef int64_t next_start(self, int64_t now) noexcept:
        cdef int64_t lead = min(self.period_ns, FLIP_MARGIN_NS + self.paint_ns * 3 // 2)
        if self.vblank and self.flipped:
            self.due_ns = max(now, self.presented_ns + self.period_ns - lead)
        else:
            self.due_ns = max(now, self.started_ns + self.period_ns)
        return self.due_ns

    cdef void start(self, int64_t now) noexcept:
        # Counting from when it was due keeps a timer's lateness out of the rate.
        self.started_ns = self.due_ns if 0 <= now - self.due_ns < self.period_ns // 2 else now

    cdef void painted(self, int64_t duration_ns) noexcept:
        # Follows a slow paint at once and forgets it slowly: a missed vblank costs a whole frame.
        self.paint_ns = max(duration_ns, self.paint_ns - self.paint_ns // 16)

    cdef void present(self, int64_t time_ns, bint flipped) noexcept:
        self.presented_ns, self.flipped = time_ns, flipped
