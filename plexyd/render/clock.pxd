cimport cython
from libc.stdint cimport int64_t

from .._wire cimport Reactor, Task


ctypedef int (*Action)(object owner) except -1


@cython.final
cdef class Alarm(Task):
    cdef Reactor reactor
    cdef Action action
    cdef object owner
    cdef int fd
    cdef int soon(self) except -1
    cdef int at(self, int64_t time_ns) except -1
    cdef int close(self) except -1


cdef Alarm alarm_for(object owner, Action action, Reactor reactor, bint timed)


@cython.final
cdef class FrameClock:
    cdef int64_t period_ns, due_ns, started_ns, presented_ns, paint_ns
    cdef bint vblank, flipped
    cdef int64_t next_start(self, int64_t now) noexcept
    cdef void start(self, int64_t now) noexcept
    cdef void painted(self, int64_t duration_ns) noexcept
    cdef void present(self, int64_t time_ns, bint flipped) noexcept
