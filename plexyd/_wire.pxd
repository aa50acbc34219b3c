cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t


@cython.final
cdef class Descriptor:
    cdef int fd
    cdef bint foreign  # it came from a peer, so closing it may block
    cpdef close(self)


cdef class Task:
    cdef bint deferred
    cdef Task next
    cdef int run(self) except -1


@cython.final
cdef class Reactor:
    cdef readonly object loop
    cdef Task first_task, last_task
    cdef Channel first_unflushed, last_unflushed
    cdef int depth
    cdef bint scheduled
    cdef int defer(self, Task task) except -1
    cdef int wake(self) except -1
    cdef int flush_all(self) except -1
    cdef void enter(self) noexcept
    cdef int leave(self) except -1
    cpdef finish_turn(self)


cdef class Channel:
    cdef int fd
    cdef Reactor reactor
    cdef Channel next_unflushed
    cdef public object on_close
    cdef public Py_ssize_t queue_limit
    cdef readonly bint closed
    cdef bytes leftover
    cdef list received_fds
    cdef uint8_t *queue
    cdef Py_ssize_t queue_start, queue_end, queue_capacity
    cdef Py_ssize_t mergeable_from  # from here on, a newer event may replace a queued one
    cdef Py_ssize_t queue_base  # the position of queue[0] in the whole stream
    cdef list queued_fds  # (position in the stream, Descriptor)
    cdef bint flush_queued  # it is in the reactor's list for the end of the turn
    cdef bint blocked  # the last flush left bytes in the queue
    cdef bint starved  # the kernel refused a write for lack of memory or descriptors
    cdef bint paused, reading, wrote
    cdef readonly bint backlog
    cdef readonly int64_t received_bytes
    cdef int64_t slice_ends_ns
    cdef str close_cause  # set by close_soon()
    cdef object failure
    cdef object __weakref__

    # A framing overrides this: handle the whole messages, stop once must_yield() after one
    # that ran Python, and return the bytes used.
    cdef Py_ssize_t consume(self, const uint8_t *data, Py_ssize_t size) except -1
    cdef bint must_yield(self) noexcept
    # The oldest received descriptor, or None.
    cdef Descriptor take_fd(self)
    # Sends a copy of `fd` with the bytes that are queued next.
    cdef int queue_fd(self, int fd) except -1
    cdef int queue_bytes(self, const void *data, Py_ssize_t size) except -1
    # While true, the end of a turn writes nothing.
    cdef bint holds_back(self) noexcept
    cdef int flush_after_turn(self) except -1
    cdef int close_soon(self, str cause) except -1
    cdef int feed(self, const uint8_t *data, Py_ssize_t size) except -1
    cdef Py_ssize_t receive(self, uint8_t *into, Py_ssize_t size) except -2
    cdef Py_ssize_t transmit(self) except -2
    cpdef bint flush(self) except -1
    cpdef close(self, str cause=*)
    # Runs after on_close: drop what would keep a reference cycle alive.
    cdef int let_go(self) except -1


cdef class Connection(Channel):
    cdef object incoming
    cdef public object on_message, on_unknown, on_malformed, trace
    cdef public uint32_t features
    cdef int dispatch(self, int opcode, const uint8_t *data, int size) except -1
    cdef int malformed(self, str cause) except -1
    cdef int post(self, void *message, int opcode, int size, int key_size=*,
                  bint adds=*) except -1
    cdef void drop_superseded(self, uint8_t *message, int key_size, bint adds) noexcept
    cpdef send(self, message)


cdef int64_t monotonic_ns() noexcept nogil
