# cython: boundscheck=False, wraparound=False, binding=True
"""Framing, packed structs, descriptor passing and send queues.

Nothing here blocks. A turn is one callback of the event loop and the work that it defers. Writes
wait for the end of the turn, so that one system call carries all that it produced. A peer's
messages are dispatched for one time slice, and the rest is its backlog, which waits for the others.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_SetFromErrno
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.errno cimport EAGAIN, ECONNRESET, EINTR, ENOBUFS, ENOMEM, EPIPE, ETOOMANYREFS, errno
from libc.stdint cimport int32_t, uint16_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memchr, memcmp, memcpy, memmove, memset, strerror
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec
from posix.unistd cimport close as close_fd

import os
import sys


cdef extern from "passing.h" nogil:
    enum:
        MAX_FDS
        F_DUPFD_CLOEXEC
    int fcntl(int fd, int command, ...)
    Py_ssize_t receive_with_fds(int socket, void *data, size_t size, int *fds, int *count)
    Py_ssize_t send_with_fds(int socket, const void *data, size_t size, const int *fds, int count)
    bint has_hung_up(int socket)
    void close_foreign(int fd)
    void close_connection(int socket)

cdef enum:
    HEADER_SIZE = 4
    LONGEST_MESSAGE = 65535
    READ_SIZE = 32768
    TIME_SLICE_NS = 1000000
    MAX_THROTTLE_NS = 16000000
    STARVED_RETRY_NS = 50000000
    MAX_UNCLAIMED_FDS = 256
    MAX_QUEUED_FDS = 1024
    # libwayland's receivers take no more at once.
    FDS_PER_WRITE = 28
    KEPT_QUEUE_SIZE = 65536


class WireError(Exception):
    """The peer sent bytes that cannot be a message."""


cdef int64_t monotonic_ns() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return <int64_t>now.tv_sec * 1000000000 + now.tv_nsec


@cython.final
cdef class Descriptor:
    def __cinit__(self, int fd):
        self.fd = fd

    def __dealloc__(self):
        release(self)

    def __repr__(self):
        return f"<fd {self.fd}>"

    @staticmethod
    def copy_of(int fd):
        cdef int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0)
        if copy < 0:
            PyErr_SetFromErrno(OSError)
        cdef Descriptor result = Descriptor(copy)
        result.foreign = True
        return result

    def fileno(self):
        return self.fd

    def detach(self):
        fd, self.fd = self.fd, -1
        return fd

    cpdef close(self):
        release(self)


cdef void release(Descriptor descriptor) noexcept:
    if descriptor.fd >= 0 and descriptor.foreign:
        close_foreign(descriptor.fd)
    elif descriptor.fd >= 0:
        close_fd(descriptor.fd)
    descriptor.fd = -1


# ---- Packed structs ----

cdef struct Cursor:
    uint8_t *at
    uint8_t *end


cdef uint8_t *advance(Cursor *cursor, Py_ssize_t size) except NULL:
    if cursor.end - cursor.at < size:
        raise IndexError
    cursor.at += size
    return cursor.at - size


@cython.final
@cython.internal
cdef class FieldType:
    """A field's type, from its code in the generated tables."""

    cdef Py_UCS4 code
    cdef int size
    cdef tuple members

    def __init__(self, str code):
        self.code = code[0]
        if self.code == "[":
            self.members = tuple([FieldType(member) for member in code[1:len(code) - 1].split(",")])
        elif self.code == "Z":
            self.members = (FieldType("z"),)
        elif self.code == "s":
            self.size = int(code[1:])

    cdef object read(self, Cursor *cursor):
        cdef uint32_t u
        cdef int32_t i
        cdef uint64_t q
        cdef float f
        cdef const char *text
        cdef const char *nul
        if self.code == "I":
            memcpy(&u, advance(cursor, 4), 4)
            return u
        if self.code == "i":
            memcpy(&i, advance(cursor, 4), 4)
            return i
        if self.code == "Q":
            memcpy(&q, advance(cursor, 8), 8)
            return q
        if self.code == "f":
            memcpy(&f, advance(cursor, 4), 4)
            return f
        if self.code == "s":
            text = <const char *>advance(cursor, self.size)
            nul = <const char *>memchr(text, 0, self.size - 1)
            return PyUnicode_DecodeUTF8(text, nul - text if nul else self.size - 1, "replace")
        if self.code == "z":
            text = <const char *>cursor.at
            nul = <const char *>memchr(text, 0, cursor.end - cursor.at)
            if not nul:
                raise IndexError
            advance(cursor, nul - text + 1)
            return PyUnicode_DecodeUTF8(text, nul - text, "replace")
        memcpy(&u, advance(cursor, 4), 4)
        items = []
        for _ in range(u):
            item = [(<FieldType>member).read(cursor) for member in self.members]
            items.append(item[0] if len(item) == 1 else tuple(item))
        return items

    cdef int write(self, Cursor *cursor, value) except -1:
        cdef uint32_t u
        cdef int32_t i
        cdef uint64_t q
        cdef float f
        if self.code == "I":
            u = value
            memcpy(advance(cursor, 4), &u, 4)
        elif self.code == "i":
            i = value
            memcpy(advance(cursor, 4), &i, 4)
        elif self.code == "Q":
            q = value
            memcpy(advance(cursor, 8), &q, 8)
        elif self.code == "f":
            f = value
            memcpy(advance(cursor, 4), &f, 4)
        elif self.members is None:
            self.write_text(cursor, str.encode(value, "utf-8", "replace"))
        else:
            u = len(value)
            memcpy(advance(cursor, 4), &u, 4)
            for item in value:
                parts = (item,) if len(self.members) == 1 else item
                for member, part in zip(self.members, parts, strict=True):
                    (<FieldType>member).write(cursor, part)
        return 0

    cdef int write_text(self, Cursor *cursor, bytes encoded) except -1:
        cdef const uint8_t *text = encoded
        cdef const uint8_t *nul = <const uint8_t *>memchr(text, 0, len(encoded) + 1)
        cdef Py_ssize_t length = nul - text
        cdef Py_ssize_t room = self.size or length + 1
        if length >= room:
            length = room - 1
            while text[length] & 0xC0 == 0x80:  # never cut inside a UTF-8 character
                length -= 1
        cdef uint8_t *target = advance(cursor, room)
        memcpy(target, text, length)
        memset(target + length, 0, room - length)
        return 0


@cython.final
@cython.internal
cdef class Layout:
    cdef int opcode, key_size
    cdef bint has_fd, adds
    cdef str source
    cdef tuple fields, arguments

    def __init__(self, int opcode, str layout, bint has_fd, int merge_key, bint adds):
        self.opcode, self.has_fd, self.key_size, self.adds = opcode, has_fd, 4 * merge_key, adds
        self.source = layout

    cdef int parse(self) except -1:
        fields = []
        for field in self.source.split():
            name, code = field.split(":")
            fields.append((sys.intern(name), FieldType(code)))
        self.fields = tuple(fields)
        self.arguments = tuple([name for name, _ in fields] + (["fd"] if self.has_fd else []))
        return 0

    cdef int pack(self, message, uint8_t *target) except -1:
        cdef Cursor cursor = Cursor(target + HEADER_SIZE, target + LONGEST_MESSAGE)
        try:
            for name, kind in self.fields:
                (<FieldType>kind).write(&cursor, getattr(message, name))
        except IndexError:
            raise OverflowError(f"{type(message).__name__} is over 65535 bytes") from None
        write_header(target, self.opcode, cursor.at - target)
        return cursor.at - target

    cdef object unpack(self, cls, const uint8_t *data, int size):
        cdef Cursor cursor = Cursor(<uint8_t *>data, <uint8_t *>data + size)
        message = cls.__new__(cls)
        try:
            advance(&cursor, HEADER_SIZE)
            for name, kind in self.fields:
                setattr(message, name, (<FieldType>kind).read(&cursor))
        except IndexError:
            raise WireError(f"{cls.__name__} is too short at {size} bytes") from None
        return message


cdef inline Layout layout_of(message):
    """Parsed at first use: most programs use few of the messages, and start-up time counts."""
    cdef Layout layout = message._layout
    if layout.fields is None:
        layout.parse()
    return layout


cdef inline void write_header(uint8_t *message, uint16_t opcode, uint16_t size) noexcept:
    memcpy(message, &opcode, 2)
    memcpy(message + 2, &size, 2)


cdef inline int header_field(const uint8_t *field) noexcept:
    return field[0] | field[1] << 8


class Message:
    def __init_subclass__(cls, *, opcode, layout, fd=False, merge_key=0, merge_adds=False):
        cls.opcode = opcode
        cls._layout = Layout(opcode, layout, fd, merge_key, merge_adds)

    def __init__(self, *values, **named):
        cdef tuple arguments = layout_of(self).arguments
        cdef Py_ssize_t index
        if len(values) + len(named) != len(arguments):
            raise TypeError(f"{type(self).__name__} takes {', '.join(arguments) or 'nothing'}")
        for index, name in enumerate(arguments):
            if index < len(values):
                setattr(self, name, values[index])
            elif name in named:
                setattr(self, name, named[name])
            else:
                raise TypeError(f"{type(self).__name__} lacks {name}")

    def __eq__(self, other):
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self):
        fields = ", ".join([f"{name}={value!r}" for name, value in vars(self).items()])
        return f"{type(self).__name__}({fields})"

    def encode(self):
        cdef uint8_t packed[LONGEST_MESSAGE]
        return packed[:layout_of(self).pack(self, packed)]

    @classmethod
    def decode(cls, bytes data not None, fd=None):
        cdef Layout layout = layout_of(cls)
        message = layout.unpack(cls, data, len(data))
        if layout.has_fd:
            message.fd = Descriptor(-1) if fd is None else fd
        return message


# ---- Turns of the event loop ----

cdef class Task:
    """Work for the end of the turn. Deferring it twice runs it once."""

    cdef int run(self) except -1:
        raise NotImplementedError


@cython.final
cdef class Reactor:
    """Its two queues are linked through their members, so that a turn allocates nothing."""

    def __cinit__(self, loop=None):
        self.loop = loop

    cdef int defer(self, Task task) except -1:
        if not task.deferred:
            task.deferred = True
            if self.first_task is None:
                self.first_task = task
            else:
                self.last_task.next = task
            self.last_task = task
            self.wake()
        return 0

    cdef int wake(self) except -1:
        if self.depth == 0 and not self.scheduled and self.loop is not None:
            if not self.loop.is_closed():
                self.scheduled = True
                self.loop.call_soon(self._finish_scheduled)
        return 0

    def _finish_scheduled(self):
        self.scheduled = False
        self.finish_turn()

    def batch(self, callback, *arguments):
        self.enter()
        try:
            callback(*arguments)
        finally:
            self.leave()

    cdef void enter(self) noexcept:
        self.depth += 1

    cdef int leave(self) except -1:
        self.depth -= 1
        if self.depth == 0:
            self.finish_turn()
        return 0

    cdef int flush_all(self) except -1:
        cdef Channel channel
        while self.first_unflushed is not None:
            channel = self.first_unflushed
            self.first_unflushed, channel.next_unflushed = channel.next_unflushed, None
            channel.flush_queued = False
            if not channel.holds_back():
                channel.flush()
        self.last_unflushed = None
        return 0

    cpdef finish_turn(self):
        cdef Task task
        self.depth += 1
        try:
            while self.first_task is not None or self.first_unflushed is not None:
                while self.first_task is not None:
                    task = self.first_task
                    self.first_task, task.next = task.next, None
                    task.deferred = False
                    task.run()
                self.flush_all()
        finally:
            self.depth -= 1
            if self.first_task is not None or self.first_unflushed is not None:
                self.wake()


# ---- Sockets ----

cdef class Channel:
    def __cinit__(self):
        self.fd = -1

    def __init__(self, int fd, Reactor reactor not None):
        self.fd = fd
        self.reactor = reactor
        self.queue_limit = 4 << 20
        self.leftover = b""
        self.received_fds, self.queued_fds = [], []
        if reactor.loop is not None:
            reactor.loop.add_reader(fd, self.read)

    def __dealloc__(self):
        free(self.queue)
        if self.fd >= 0:
            close_fd(self.fd)

    @property
    def queued_bytes(self):
        return self.queue_end - self.queue_start

    @property
    def queued_descriptors(self):
        return len(self.queued_fds)

    def fileno(self):
        return self.fd

    def read(self):
        cdef uint8_t data[READ_SIZE]
        cdef Py_ssize_t size = 0
        if self.closed or self.paused:
            return
        if self.reading:
            raise RuntimeError("a connection cannot be read from one of its own handlers")
        loop = self.reactor.loop
        self.wrote = False
        self.reactor.enter()
        try:
            if not self.backlog:
                size = self.receive(data, READ_SIZE)
            if size > 0 or (self.backlog and loop is None):
                self.feed(data, size)
        finally:
            try:
                self.reactor.leave()
            finally:
                # A peer that dies with bytes unread leaves an error on the socket, and uvloop
                # then calls its reader only once. After a successful write the peer is alive,
                # so the system call that checks for this can be saved.
                if not (loop is None or self.closed or self.wrote) and has_hung_up(self.fd):
                    loop.remove_reader(self.fd)
                    loop.call_soon(self.read)

    def _schedule_backlog(self, int64_t overrun_ns):
        """Throttles a peer for as long as it overran its slice, so that frames fit in between."""
        loop = self.reactor.loop
        if overrun_ns < TIME_SLICE_NS:
            loop.call_soon(self.dispatch_backlog)
        else:
            loop.remove_reader(self.fd)
            loop.call_later(min(overrun_ns, MAX_THROTTLE_NS) / 1e9, self._watch_socket)

    def _watch_socket(self):
        if not self.paused and not self.closed:
            self.reactor.loop.add_reader(self.fd, self.read)
            self.reactor.loop.call_soon(self.dispatch_backlog)

    def dispatch_backlog(self):
        if self.closed or self.paused or not self.backlog:
            return
        self.reactor.enter()
        try:
            self.feed(<const uint8_t *>b"", 0)
            self.flush_after_turn()  # the replies that holds_back() kept in the queue
        finally:
            self.reactor.leave()

    cdef Py_ssize_t receive(self, uint8_t *into, Py_ssize_t size) except -2:
        cdef int fds[MAX_FDS + 1]
        cdef int count, index
        cdef Descriptor descriptor
        cdef Py_ssize_t received = receive_with_fds(self.fd, into, size, fds, &count)
        if received > 0:
            self.received_bytes += received
            for index in range(count):
                descriptor = Descriptor(fds[index])
                descriptor.foreign = True
                self.received_fds.append(descriptor)
            return received
        if received == 0 or errno == ECONNRESET:
            self.close("")
        elif errno != EAGAIN and errno != EINTR:
            self.close(f"reading failed: {strerror(errno).decode()}")
        return -1

    cdef int feed(self, const uint8_t *data, Py_ssize_t size) except -1:
        cdef bytes joined
        cdef Py_ssize_t used
        if self.leftover:
            joined = self.leftover + PyBytes_FromStringAndSize(<const char *>data, size)
            data, size = joined, len(joined)
        self.backlog = False
        self.slice_ends_ns = monotonic_ns() + TIME_SLICE_NS
        self.reading = True
        try:
            used = self.consume(data, size)
        except BaseException as error:
            self.close(f"a handler failed: {error!r}")
            raise
        finally:
            self.reading = False
        if not self.closed:
            self.leftover = (<const char *>data)[used:size] if used < size else b""
            self.backlog = used < size and (self.backlog or self.paused or self.failure is not None)
            if not self.backlog and len(self.received_fds) > MAX_UNCLAIMED_FDS:
                self.close(f"it sent over {MAX_UNCLAIMED_FDS} descriptors that no message takes")
            elif self.backlog and not self.paused and self.reactor.loop is not None:
                self._schedule_backlog(monotonic_ns() - self.slice_ends_ns)
        if self.failure is not None:
            failure, self.failure = self.failure, None
            raise failure
        return 0

    cdef Py_ssize_t consume(self, const uint8_t *data, Py_ssize_t size) except -1:
        raise NotImplementedError

    cdef bint must_yield(self) noexcept:
        if self.closed or self.paused:
            return True
        if self.reactor.loop is not None and monotonic_ns() > self.slice_ends_ns:
            self.backlog = True
        return self.backlog

    cdef Descriptor take_fd(self):
        return self.received_fds.pop(0) if self.received_fds else None

    def pause_reading(self):
        if not self.paused and not self.closed and self.reactor.loop is not None:
            self.reactor.loop.remove_reader(self.fd)
        self.paused = True

    def resume_reading(self):
        was_paused, self.paused = self.paused, False
        if was_paused and self.reactor.loop is not None:
            self._watch_socket()

    cdef int queue_fd(self, int fd) except -1:
        if self.closed or self.close_cause is not None:
            return 0
        if len(self.queued_fds) >= MAX_QUEUED_FDS:
            return self.close_soon(f"it left over {MAX_QUEUED_FDS} descriptors unread")
        self.queued_fds.append((self.queue_base + self.queue_end, Descriptor.copy_of(fd)))
        return 0

    cdef int queue_bytes(self, const void *data, Py_ssize_t size) except -1:
        cdef Py_ssize_t capacity
        cdef void *grown
        if self.closed or self.close_cause is not None:
            return 0
        if self.queue_end - self.queue_start + size > self.queue_limit:
            while self.transmit() > 0:
                pass
            if self.queue_end - self.queue_start + size > self.queue_limit:
                return self.close_soon(f"it left over {self.queue_limit} bytes unread")
        if self.queue_end + size > self.queue_capacity:
            compact(self)
            if 2 * (self.queue_end + size) > self.queue_capacity:
                capacity = max(4096, 2 * (self.queue_end + size))
                grown = realloc(self.queue, capacity)
                if not grown:
                    return self.close_soon("there is no memory for its queue")
                self.queue, self.queue_capacity = <uint8_t *>grown, capacity
        memcpy(self.queue + self.queue_end, data, size)
        self.queue_end += size
        self.mergeable_from = self.queue_end
        return self.flush_after_turn()

    cdef bint holds_back(self) noexcept:
        return False

    cdef int flush_after_turn(self) except -1:
        if not self.flush_queued and not self.blocked and self.reactor.loop is not None:
            self.flush_queued = True
            if self.reactor.first_unflushed is None:
                self.reactor.first_unflushed = self
            else:
                self.reactor.last_unflushed.next_unflushed = self
            self.reactor.last_unflushed = self
            self.reactor.wake()
        return 0

    cdef int close_soon(self, str cause) except -1:
        """Closes in a later turn, because on_close would destroy what the caller is using."""
        if self.close_cause is None:
            self.close_cause = cause
            if self.reactor.loop is not None:
                self.reactor.loop.call_soon(self.close, cause)
        return 0

    cdef Py_ssize_t transmit(self) except -2:
        """One write. Descriptors go with the first byte of their message, never earlier."""
        cdef int fds[FDS_PER_WRITE]
        cdef int count = 0
        cdef Py_ssize_t end = self.queue_end, offset, sent
        if self.queue_start == end:
            return 0
        if self.queued_fds:
            for position, descriptor in self.queued_fds:
                offset = position - self.queue_base
                if offset > self.queue_start or count == FDS_PER_WRITE:
                    end = max(offset, self.queue_start + 1)
                    break
                fds[count] = (<Descriptor>descriptor).fd
                count += 1
        sent = send_with_fds(
            self.fd, self.queue + self.queue_start, end - self.queue_start, fds, count
        )
        self.wrote = sent > 0
        # Descriptors in flight are limited for each user, so others can use them up.
        self.starved = (
            sent < 0 and errno in (ETOOMANYREFS, ENOBUFS, ENOMEM) and self.reactor.loop is not None
        )
        if sent < 0:
            if errno == EAGAIN or errno == EINTR or self.starved:
                return -1
            # A peer that hung up may have sent messages first: read() closes after those.
            if errno != EPIPE and errno != ECONNRESET:
                self.close_soon(f"writing failed: {strerror(errno).decode()}")
            sent, count = self.queue_end - self.queue_start, len(self.queued_fds)
        if count:
            del self.queued_fds[:count]
        self.queue_start += sent
        if self.queue_start > self.mergeable_from:
            self.mergeable_from = self.queue_end
        return sent

    cpdef bint flush(self) except -1:
        if self.close_cause is not None and self.reactor.loop is None:
            self.close(self.close_cause)
        if self.closed:
            return True
        while self.transmit() > 0:
            pass
        cdef bint blocked = self.queue_start < self.queue_end
        if blocked and self.starved:
            # The socket has room, so waiting for that would spin.
            self.reactor.loop.remove_writer(self.fd)
            self.reactor.loop.call_later(<double>STARVED_RETRY_NS / 1e9, self._retry_flush)
        elif blocked != self.blocked and self.reactor.loop is not None:
            if blocked:
                self.reactor.loop.add_writer(self.fd, self.flush)
            else:
                self.reactor.loop.remove_writer(self.fd)
        self.blocked = blocked
        if not blocked:
            compact(self)
            if self.queue_capacity > KEPT_QUEUE_SIZE:
                free(self.queue)
                self.queue, self.queue_capacity = NULL, 0
        return not blocked

    def _retry_flush(self):
        if not self.closed:
            self.reactor.loop.remove_writer(self.fd)
            self.blocked = False
            self.flush()

    cpdef close(self, str cause=""):
        if self.closed:
            return
        self.closed = True
        while self.transmit() > 0:
            pass
        loop = self.reactor.loop
        if loop is not None and not loop.is_closed():
            loop.remove_reader(self.fd)
            loop.remove_writer(self.fd)
        close_connection(self.fd)
        self.fd = -1
        self.leftover = b""
        self.queue_start = self.queue_end
        self.received_fds, self.queued_fds = [], []
        on_close, self.on_close = self.on_close, None
        try:
            if on_close is not None:
                on_close(cause)
        finally:
            self.let_go()

    cdef int let_go(self) except -1:
        return 0


cdef inline void compact(Channel channel) noexcept:
    cdef Py_ssize_t start = channel.queue_start
    if start < channel.queue_end:
        memmove(channel.queue, channel.queue + start, channel.queue_end - start)
    channel.queue_base += start
    channel.queue_end -= start
    channel.mergeable_from -= start
    channel.queue_start = 0


cdef class Connection(Channel):
    def __init__(self, int fd, Reactor reactor not None, incoming):
        Channel.__init__(self, fd, reactor)
        self.incoming = incoming
        if os.environ.get("PLEXY_DEBUG", "0") not in ("", "0"):
            label = f"[plexy {os.getpid()}/{fd}]"
            self.trace = lambda arrow, message: print(label, arrow, repr(message), file=sys.stderr)

    cdef Py_ssize_t consume(self, const uint8_t *data, Py_ssize_t size) except -1:
        cdef Py_ssize_t used = 0
        cdef int length
        try:
            while size - used >= HEADER_SIZE:
                length = header_field(data + used + 2)
                if length < HEADER_SIZE:
                    self.malformed(f"a message's length is {length}, less than its header")
                    break
                if length > size - used:
                    break
                used += length
                if self.dispatch(header_field(data + used - length), data + used - length, length):
                    if self.must_yield():
                        break
        except BaseException as error:
            # feed() raises it after saving the unread bytes, so that no message is lost.
            self.failure = error
        return used

    cdef int dispatch(self, int opcode, const uint8_t *data, int size) except -1:
        """Handles one message. Returns 0 only if that was quick and ran no Python."""
        cls = self.incoming.get(opcode)
        if cls is None:
            if self.on_unknown is not None:
                self.on_unknown(opcode)
            return 1
        cdef Layout layout = layout_of(cls)
        try:
            message = layout.unpack(cls, data, size)
        except WireError as error:
            return self.malformed(str(error))
        if layout.has_fd:
            message.fd = self.take_fd() or Descriptor(-1)
        if self.trace is not None:
            self.trace("<-", message)
        if self.on_message is not None:
            self.on_message(message)
        return 1

    cdef int malformed(self, str cause) except -1:
        if self.on_malformed is not None:
            self.on_malformed(cause)
        self.close(cause)
        return 1

    cpdef send(self, message):
        cdef uint8_t packed[LONGEST_MESSAGE]
        cdef Layout layout = layout_of(message)
        cdef int size = layout.pack(message, packed)
        if self.trace is not None:
            self.trace("->", message)
        if layout.has_fd:
            self.queue_fd((<Descriptor?>message.fd).fd)
        enqueue(self, packed, size, layout.key_size, layout.adds)

    cdef int post(self, void *message, int opcode, int size, int key_size=0,
                  bint adds=False) except -1:
        """Queues an event from its C struct, whose header is filled in here."""
        write_header(<uint8_t *>message, opcode, size)
        if self.trace is not None:
            self.trace("->", self._decode_posted(opcode, (<char *>message)[:size]))
        return enqueue(self, <uint8_t *>message, size, key_size, adds)

    def _decode_posted(self, opcode, data):
        """For the trace. A subclass that is posted to overrides it, as it knows the events."""
        raise NotImplementedError

    cdef void drop_superseded(self, uint8_t *message, int key_size, bint adds) noexcept:
        """Removes the queued event that `message` replaces, such as an older pointer motion.

        It looks only past the last event that cannot merge, so a click keeps the motion before it.
        """
        cdef Py_ssize_t at = self.mergeable_from
        cdef int length, field
        cdef float old, new
        while at < self.queue_end:
            length = header_field(self.queue + at + 2)
            if (length >= HEADER_SIZE + key_size
                    and memcmp(self.queue + at, message, HEADER_SIZE + key_size) == 0):
                for field in range(HEADER_SIZE + key_size, length if adds else 0, 4):
                    memcpy(&old, self.queue + at + field, 4)
                    memcpy(&new, message + field, 4)
                    new += old
                    memcpy(message + field, &new, 4)
                self.queue_end -= length
                memmove(self.queue + at, self.queue + at + length, self.queue_end - at)
                return
            at += length

    cdef int let_go(self) except -1:
        self.on_message = self.on_unknown = self.on_malformed = None
        return 0


cdef int enqueue(Connection connection, uint8_t *message, int size, int key_size,
                 bint adds) except -1:
    if key_size == 0 or not connection.blocked or connection.closed:
        return connection.queue_bytes(message, size)
    connection.drop_superseded(message, key_size, adds)
    cdef Py_ssize_t run = connection.queue_end - connection.mergeable_from
    connection.queue_bytes(message, size)
    cdef Py_ssize_t queued = connection.queue_end - connection.queue_start
    if connection.close_cause is None and queued >= run + size:
        connection.mergeable_from = connection.queue_end - run - size
    return 0
