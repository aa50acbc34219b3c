# cython: binding=True
"""The event loop of a Wayland program's process: epoll, and a few calls under asyncio's names.

asyncio and uvloop bring in ssl, inspect and subprocess, which take more memory than all of the
bridge, and a frame would pass twice through their dispatch with cold caches. This loop calls a
Channel without Python. Its process can have no Python thread, since it keeps the GIL while it
waits, and no signal handler that must run promptly, since only a signal during the wait ends that.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals, PyErr_SetFromErrno
from libc.errno cimport EINTR, errno
from libc.stdint cimport INT32_MAX, int64_t, uint8_t, uint32_t
from posix.unistd cimport close

from plexyd._wire cimport Channel, monotonic_ns


cdef extern from "<sys/epoll.h>":
    enum:
        EPOLLIN, EPOLLOUT, EPOLL_CLOEXEC, EPOLL_CTL_ADD, EPOLL_CTL_MOD, EPOLL_CTL_DEL
    ctypedef union epoll_data_t:
        int fd
    struct epoll_event:
        uint32_t events
        epoll_data_t data
    int epoll_create1(int flags)
    int epoll_ctl(int epoll, int operation, int fd, epoll_event *event)
    int epoll_wait(int epoll, epoll_event *events, int most, int milliseconds)

cdef enum:
    MAX_EVENTS = 16
    READ_SIZE = 32768

# Not on the stack, where it would put the kernel's and the handlers' frames on pages far apart.
cdef uint8_t received[READ_SIZE]


@cython.final
cdef class Call:
    cdef object callback
    cdef tuple arguments
    cdef int64_t due_ns

    def cancel(self):
        self.callback = self.arguments = None


cdef Call new_call(callback, tuple arguments):
    cdef Call call = Call.__new__(Call)
    call.callback, call.arguments = callback, arguments
    return call


@cython.final
@cython.internal
cdef class Watch:
    cdef object reader, writer
    # Set if `reader` is this channel's `read`.
    cdef Channel channel
    cdef uint32_t events


@cython.final
cdef class EventLoop:
    cdef int epoll
    cdef bint stopping
    # By descriptor.
    cdef list watches
    cdef list ready, timers
    cdef object on_error

    def __cinit__(self, on_error):
        self.watches, self.ready, self.timers = [], [], []
        self.on_error = on_error
        self.epoll = epoll_create1(EPOLL_CLOEXEC)
        if self.epoll < 0:
            PyErr_SetFromErrno(OSError)

    def __dealloc__(self):
        if self.epoll >= 0:
            close(self.epoll)

    def close(self):
        if self.epoll >= 0:
            close(self.epoll)
        self.epoll = -1
        self.watches, self.ready, self.timers = [], [], []

    def is_closed(self):
        return self.epoll < 0

    def call_soon(self, callback, *arguments):
        call = new_call(callback, arguments)
        self.ready.append(call)
        return call

    def call_later(self, double seconds, callback, *arguments):
        cdef Call call = new_call(callback, arguments)
        cdef Py_ssize_t place = len(self.timers)
        call.due_ns = monotonic_ns() + <int64_t>(seconds * 1e9)
        while place and (<Call>self.timers[place - 1]).due_ns > call.due_ns:
            place -= 1
        self.timers.insert(place, call)
        return call

    def add_reader(self, int fd, callback):
        cdef Watch watch = self.watch_of(fd)
        owner = getattr(callback, "__self__", None)
        self.listen(fd, watch, watch.events | EPOLLIN)
        watch.reader = callback
        watch.channel = owner if isinstance(owner, Channel) and callback == owner.read else None

    def remove_reader(self, int fd):
        cdef Watch watch = self.watch_of(fd)
        watch.reader = watch.channel = None
        self.listen(fd, watch, watch.events & ~EPOLLIN)

    def add_writer(self, int fd, callback):
        cdef Watch watch = self.watch_of(fd)
        self.listen(fd, watch, watch.events | EPOLLOUT)
        watch.writer = callback

    def remove_writer(self, int fd):
        cdef Watch watch = self.watch_of(fd)
        watch.writer = None
        self.listen(fd, watch, watch.events & ~EPOLLOUT)

    def stop(self):
        self.stopping = True

    def run(self):
        while not self.stopping:
            self.poll()
            if self.timers:
                self.take_due_timers()
            if self.ready:
                self.run_ready()
        self.stopping = False

    cdef Watch watch_of(self, int fd):
        if fd < 0:
            raise ValueError(f"{fd} is not a descriptor")
        while len(self.watches) <= fd:
            self.watches.append(Watch.__new__(Watch))
        return self.watches[fd]

    cdef int listen(self, int fd, Watch watch, uint32_t events) except -1:
        cdef epoll_event event
        cdef int operation = EPOLL_CTL_MOD if events else EPOLL_CTL_DEL
        if events != watch.events:
            event.events, event.data.fd = events, fd
            if epoll_ctl(self.epoll, operation if watch.events else EPOLL_CTL_ADD, fd, &event) < 0:
                PyErr_SetFromErrno(OSError)
            watch.events = events
        return 0

    cdef int poll(self) except -1:
        cdef epoll_event events[MAX_EVENTS]
        cdef Watch watch
        cdef int index, count = epoll_wait(self.epoll, events, MAX_EVENTS, self.patience_ms())
        if count < 0 and errno != EINTR:
            PyErr_SetFromErrno(OSError)
        elif count < 0:
            PyErr_CheckSignals()
        for index in range(count):
            watch = <Watch>self.watches[events[index].data.fd]
            try:
                # An error or a hang-up goes to both, which find it as they read or write.
                if events[index].events & ~EPOLLOUT:
                    if watch.channel is not None:
                        read_channel(watch.channel)
                    elif watch.reader is not None:
                        watch.reader()
                if events[index].events & ~EPOLLIN and watch.writer is not None:
                    watch.writer()
            except Exception as error:
                self.on_error(error)
        return 0

    cdef int patience_ms(self) except -2:
        cdef int64_t left_ns
        if self.ready:
            return 0
        while self.timers and (<Call>self.timers[0]).callback is None:
            del self.timers[0]
        if not self.timers:
            return -1
        left_ns = (<Call>self.timers[0]).due_ns - monotonic_ns()
        return min(max(0, left_ns + 999999) // 1000000, INT32_MAX)

    cdef int take_due_timers(self) except -1:
        cdef int64_t now = monotonic_ns()
        while self.timers and (<Call>self.timers[0]).due_ns <= now:
            self.ready.append(self.timers.pop(0))
        return 0

    cdef int run_ready(self) except -1:
        """What these calls add waits until the descriptors have had a turn."""
        cdef Call call
        calls, self.ready = self.ready, []
        for call in calls:
            try:
                if call.callback is not None:
                    call.callback(*call.arguments)
            except Exception as error:
                self.on_error(error)
        return 0


cdef int read_channel(Channel channel) except -1:
    """Channel.read, less the system call that it spends on uvloop's handling of a hang-up."""
    cdef Py_ssize_t size
    if channel.backlog:
        return 0
    channel.reactor.enter()
    try:
        size = channel.receive(received, READ_SIZE)
        if size > 0:
            channel.feed(received, size)
    finally:
        channel.reactor.leave()
    return 0
