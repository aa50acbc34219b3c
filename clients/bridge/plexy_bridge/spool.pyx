# cython: binding=True
"""Xwayland's Wayland connection, which neither a full socket nor a fault may end.

Xwayland aborts when its socket is full, and every X11 program goes with it. The loop cannot keep
the socket empty: the window manager blocks it for each answer from Xwayland, which meanwhile serves
other programs. So a thread that needs no GIL moves what the loop has left for a millisecond into a
spool, and the loop reads the spool before the socket.
"""

cimport cython
from cpython.exc cimport PyErr_SetFromErrno
from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock, PyThread_type_lock,
)
from libc.errno cimport EAGAIN, EINTR, errno
from libc.signal cimport SIGCONT, SIGSTOP
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy
from posix.signal cimport kill
from posix.unistd cimport close, usleep

from plexyd._wire cimport Descriptor, Reactor, monotonic_ns
from plexyd.protocol.objects cimport ObjectChannel

import threading

from plexyd.protocol import objects


cdef extern from "../../../plexyd/passing.h" nogil:
    enum:
        MAX_FDS
        POLLIN
    struct pollfd:
        int fd
        short events, revents
    int poll(pollfd *fds, unsigned long count, int milliseconds)
    Py_ssize_t receive_with_fds(int socket, void *data, size_t size, int *fds, int *count)

cdef extern from "<sys/eventfd.h>" nogil:
    enum:
        EFD_CLOEXEC
        EFD_NONBLOCK
    int eventfd(unsigned value, int flags)
    int eventfd_read(int fd, uint64_t *value)
    int eventfd_write(int fd, uint64_t value)

cdef enum:
    CHUNK_BYTES = 4096
    GRACE_US = 1000
    TURN_NS = 4000000
    # Past either, Xwayland runs only for GRACE_US in each PAUSE_US.
    MAX_BYTES = 8 << 20
    MAX_DESCRIPTORS = 2048
    PAUSE_US = 30000

cdef struct Chunk:
    Chunk *next
    int size, fd_count
    int fds[MAX_FDS + 1]
    uint8_t data[CHUNK_BYTES]


@cython.final
cdef class SpooledChannel(ObjectChannel):
    cdef public object on_fault, after_turn
    cdef public int writer_pid
    cdef readonly Py_ssize_t spooled_bytes, spooled_descriptors
    cdef Chunk *first
    cdef Chunk *last
    # Held for the spool and for reading the socket, so that the bytes keep their order.
    cdef PyThread_type_lock lock
    cdef int filled, stopping
    # The thread's own descriptor of the socket, since closing the channel's does not wait for it.
    cdef int copy
    cdef object thread

    def __cinit__(self):
        self.filled = self.stopping = self.copy = -1
        self.lock = PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError

    def __init__(self, int fd, Reactor reactor):
        ObjectChannel.__init__(self, fd, reactor, objects.WAYLAND, True)
        self.copy = Descriptor.copy_of(fd).detach()
        self.filled = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)
        self.stopping = eventfd(0, EFD_CLOEXEC)
        if self.filled < 0 or self.stopping < 0:
            PyErr_SetFromErrno(OSError)
        reactor.loop.add_reader(self.filled, self._read_spool)
        self.thread = threading.Thread(target=self._watch, name="spool", daemon=True)
        self.thread.start()

    def __dealloc__(self):
        cdef Chunk *chunk
        while self.first != NULL:
            chunk, self.first = self.first, self.first.next
            for index in range(chunk.fd_count):
                close(chunk.fds[index])
            free(chunk)
        close(self.filled)
        close(self.stopping)
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    cdef int let_go(self) except -1:
        if self.thread is not None:
            eventfd_write(self.stopping, 1)
            self.thread.join()
            self.reactor.loop.remove_reader(self.filled)
        self.thread = self.on_fault = self.after_turn = None
        close(self.copy)
        self.copy = -1
        return ObjectChannel.let_go(self)

    def _watch(self):
        cdef pollfd[2] watched = [pollfd(self.copy, POLLIN, 0), pollfd(self.stopping, POLLIN, 0)]
        with nogil:
            while poll(watched, 2, -1) < 0 or not watched[1].revents:
                usleep(GRACE_US)
                if not self.fill():
                    break
                if self.is_overfull() and self.writer_pid:
                    # For a program that a grab does not hold up. It is never stopped for long,
                    # because the loop may be waiting for it.
                    kill(self.writer_pid, SIGSTOP)
                    usleep(PAUSE_US)
                    kill(self.writer_pid, SIGCONT)

    cdef bint is_overfull(self) noexcept nogil:
        return self.spooled_bytes > MAX_BYTES or self.spooled_descriptors > MAX_DESCRIPTORS

    cdef bint fill(self) noexcept nogil:
        """Empties the socket. False at the end of the stream."""
        cdef Chunk *chunk
        cdef int failure
        cdef bint was_overfull = self.is_overfull()
        while was_overfull or not self.is_overfull():
            chunk = <Chunk *>malloc(sizeof(Chunk))
            if chunk == NULL:
                break
            PyThread_acquire_lock(self.lock, WAIT_LOCK)
            chunk.size = receive_with_fds(
                self.copy, chunk.data, CHUNK_BYTES, chunk.fds, &chunk.fd_count
            )
            failure = errno if chunk.size < 0 else 0
            if chunk.size <= 0:
                PyThread_release_lock(self.lock)
                free(chunk)
                return failure == EAGAIN or failure == EINTR
            self.append(chunk)
            PyThread_release_lock(self.lock)
        return True

    cdef void append(self, Chunk *whole) noexcept nogil:
        cdef Chunk *chunk = <Chunk *>realloc(whole, sizeof(Chunk) - CHUNK_BYTES + whole.size)
        if chunk == NULL:
            chunk = whole
        chunk.next = NULL
        if self.first == NULL:
            self.first = chunk
            eventfd_write(self.filled, 1)
        else:
            self.last.next = chunk
        self.last = chunk
        self.spooled_bytes += chunk.size
        self.spooled_descriptors += chunk.fd_count

    cdef Py_ssize_t receive(self, uint8_t *into, Py_ssize_t size) except -2:
        cdef Chunk *chunk
        cdef uint64_t count
        cdef int fds[MAX_FDS + 1]
        cdef int fd_count
        cdef Py_ssize_t received
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        chunk = self.first
        if chunk == NULL:
            received = receive_with_fds(self.fd, into, size, fds, &fd_count)
        else:
            received, fd_count = chunk.size, chunk.fd_count
            memcpy(into, chunk.data, received)
            memcpy(fds, chunk.fds, fd_count * sizeof(int))
            self.spooled_bytes -= received
            self.spooled_descriptors -= fd_count
            self.first = chunk.next
            if self.first == NULL:
                eventfd_read(self.filled, &count)
            free(chunk)
        cdef int failure = errno if received < 0 else 0
        PyThread_release_lock(self.lock)
        if received <= 0:
            if failure != EAGAIN and failure != EINTR:
                self.close("")
            return -1
        self.received_bytes += received
        for index in range(fd_count):
            self.received_fds.append(Descriptor(fds[index]))
        return received

    def _read_spool(self):
        cdef int64_t turn_ends_ns = monotonic_ns() + TURN_NS
        while self.first != NULL and not self.closed and monotonic_ns() < turn_ends_ns:
            if self.backlog:
                self.dispatch_backlog()
            else:
                self.read()
        if self.after_turn is not None:
            self.after_turn()

    cdef int dispatch(
        self, uint64_t target_id, uint32_t opcode, const uint8_t *at, const uint8_t *end
    ) except -1:
        try:
            ObjectChannel.dispatch(self, target_id, opcode, at, end)
        except Exception as error:
            self.on_fault(error)
        return 0
