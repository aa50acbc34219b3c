# cython: binding=True
"""The codec of the Wayland and libei wires: objects whose tables give their messages' types.

A table row is (name, signature, first version, whether the message destroys the object).
A signature has one word for each argument: i u (32 bits), I U (64 bits), x (24.8 fixed point),
f (float), s (string), a (bytes), h (descriptor), n (new id) and o (object). `?` before s or o
allows null, and `:name` after o or n gives the interface.
"""

import os
import sys

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport isnan, lround
from libc.stdint cimport INT32_MAX, INT32_MIN, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from .._wire cimport Channel, Descriptor, Reactor

cdef enum:
    # libwayland and libei both read messages into buffers of this size.
    MAX_SENT = 4096
    MAX_RECEIVED = 65535

WAYLAND = 0
EI = 1

# These are wl_display's error codes.
INVALID_OBJECT = 0
INVALID_METHOD = 1
NO_MEMORY = 2


class ProtocolError(Exception):
    """The peer broke a rule. `code` is from the error enum of `culprit`, or wl_display's."""

    def __init__(self, culprit, code, message):
        super().__init__(message)
        self.culprit = culprit
        self.code = code


@cython.final
cdef class _Signature:
    def __init__(self, opcode, row):
        self.opcode = opcode
        self.name, words, self.since, self.destructor = row
        self.interfaces = []
        for word in words.split():
            kind, _, interface = word.partition(":")
            self.nullable[self.count] = kind[0] == "?"
            self.kinds[self.count] = ord(kind[-1])
            self.interfaces.append(interface)
            self.count += 1


@cython.final
cdef class _Messages:
    """One class's table, parsed for one side of the connection."""

    def __init__(self, cls, bint server):
        cdef _Signature signature
        incoming, outgoing = (cls.requests, cls.events) if server else (cls.events, cls.requests)
        self.interface = cls.interface
        self.incoming = [_Signature(opcode, row) for opcode, row in enumerate(incoming)]
        self.outgoing = {row[0]: _Signature(opcode, row) for opcode, row in enumerate(outgoing)}
        for signature in self.incoming:
            signature.handler = getattr(cls, "on_" + signature.name, None)


cdef dict server_tables = {}
cdef dict client_tables = {}


cdef class Object:
    def __init__(self, ObjectChannel channel not None, id=None, version=1):
        tables = server_tables if channel.server else client_tables
        self.messages = tables.get(type(self))
        if self.messages is None:
            self.messages = tables[type(self)] = _Messages(type(self), channel.server)
        if len(channel.objects) >= channel.object_limit:
            raise ProtocolError(
                None, NO_MEMORY, f"a connection may have {channel.object_limit} objects"
            )
        if id is None:
            id = channel.allocate_id()
        self.channel = channel
        self.id = id
        self.version = version
        self.alive = True
        channel.objects[id] = self

    def __repr__(self):
        return f"{self.interface}@{self.id}"

    def send(self, str name, *arguments):
        self.emit(name, arguments)

    cdef int emit(self, str name, tuple arguments) except -1:
        cdef _Signature signature = self.messages.outgoing[name]
        if self.alive and self.version >= signature.since:
            self.channel.encode(self, signature, arguments)
            if signature.destructor:
                self.end()
        return 0

    def error(self, code, message):
        return ProtocolError(self, code, message)

    def destroy(self):
        self.end()

    cdef int end(self) except -1:
        if self.alive:
            self.alive = False
            # The hook runs before the id is released, so its events may still name the object.
            try:
                self.destroyed()
            finally:
                self.channel.forget(self)
        return 0

    def destroyed(self):
        pass

    def unhandled(self, name, arguments):
        pass


cdef inline uint32_t word_at(const uint8_t *data) noexcept:
    cdef uint32_t word
    memcpy(&word, data, 4)
    return word


cdef inline int width_of(char kind, bint wide) noexcept:
    if kind == b"h":
        return 0
    if kind == b"I" or kind == b"U" or (wide and (kind == b"n" or kind == b"o")):
        return 8
    return 4


cdef inline int32_t saturate(double value) noexcept:
    if isnan(value):
        return 0
    return <int32_t>lround(min(max(value, <double>INT32_MIN), <double>INT32_MAX))


cdef class ObjectChannel(Channel):
    def __init__(self, int fd, Reactor reactor, int framing, bint server):
        Channel.__init__(self, fd, reactor)
        self.server = server
        self.wide = framing == EI
        self.objects = {}
        self.free_ids = []
        self.object_limit = 65536
        self.first_server_id = 0xFF00000000000000ULL if self.wide else 0xFF000000ULL
        self.next_id = self.first_server_id if server else 1
        self.tracing = os.environ.get("PLEXY_DEBUG", "0") not in ("", "0")

    def destroy_objects(self):
        while self.objects:
            (<Object>self.objects.popitem()[1]).end()

    cdef bint holds_back(self) noexcept:
        return self.batches_replies and (self.awaits_sync or self.backlog)

    cpdef bint flush(self) except -1:
        cdef bint drained = Channel.flush(self)
        if drained == self.congested and not self.closed:
            self.congested = not drained
            if self.on_congestion is not None:
                self.on_congestion(self.congested)
        return drained

    cdef int let_go(self) except -1:
        self.on_error = self.on_unknown_object = self.on_congestion = None
        return 0

    cdef object allocate_id(self):
        if self.free_ids:
            return self.free_ids.pop()
        self.next_id += 1
        return self.next_id - 1

    cdef int forget(self, Object gone) except -1:
        cdef uint32_t delete_id[3]
        if not self.wide and not self.server:
            # Events may still be on their way; the table entry tells how many descriptors they own.
            return 0
        self.objects.pop(gone.id, None)
        if self.wide or self.closed:
            return 0
        if gone.id >= self.first_server_id:
            self.free_ids.append(gone.id)
        else:
            delete_id[:] = [1, 12 << 16 | 1, <uint32_t>gone.id]
            self.queue_bytes(delete_id, 12)
        return 0

    cdef Py_ssize_t consume(self, const uint8_t *data, Py_ssize_t size) except -1:
        cdef Py_ssize_t used = 0, header = 16 if self.wide else 8
        cdef uint64_t target = 0
        cdef uint32_t length, opcode
        on_error = self.on_error
        try:
            while size - used >= header and not (self.paused or self.closed):
                if self.wide:
                    memcpy(&target, data + used, 8)
                    length, opcode = word_at(data + used + 8), word_at(data + used + 12)
                else:
                    target = word_at(data + used)
                    length = word_at(data + used + 4) >> 16
                    opcode = word_at(data + used + 4) & 0xFFFF
                if length < header or length > MAX_RECEIVED or length % 4:
                    raise ProtocolError(
                        None, INVALID_METHOD, f"a message cannot be {length} bytes long"
                    )
                if size - used < length:
                    break
                used += length
                self.dispatch(target, opcode, data + used - length + header, data + used)
                if self.must_yield():
                    break
        except Exception as error:
            try:
                if on_error is None:
                    raise
                on_error(error)
            finally:
                self.close(str(error) or type(error).__name__)
            return size
        return used

    cdef int dispatch(
        self, uint64_t target_id, uint32_t opcode, const uint8_t *at, const uint8_t *end
    ) except -1:
        cdef Object target = self.objects.get(target_id)
        if target is None:
            if self.on_unknown_object is None:
                raise ProtocolError(None, INVALID_OBJECT, f"there is no object {target_id}")
            self.on_unknown_object(target_id)
            return 0
        if opcode >= len(target.messages.incoming):
            raise ProtocolError(None, INVALID_METHOD, f"{target!r} has no message {opcode}")
        cdef _Signature signature = target.messages.incoming[opcode]
        if self.server and signature.since > target.version:
            raise ProtocolError(
                None,
                INVALID_METHOD,
                f"{target!r}.{signature.name} needs version {signature.since}, "
                f"not {target.version}",
            )
        arguments = self.decode(target, signature, at, end)
        if self.tracing:
            print(f"<- {target!r}.{signature.name}{arguments[1:]!r}", file=sys.stderr)
        if not target.alive:
            return 0
        if signature.handler is None:
            target.unhandled(signature.name, arguments[1:])
        else:
            signature.handler(*arguments)
        if signature.destructor:
            target.end()
        return 0

    cdef tuple decode(
        self, Object target, _Signature signature, const uint8_t *at, const uint8_t *end
    ):
        """The target, then the message's arguments."""
        cdef int index, width
        cdef char kind
        cdef uint64_t number, padded
        cdef float single
        cdef tuple arguments = PyTuple_New(signature.count + 1)
        Py_INCREF(target)
        PyTuple_SET_ITEM(arguments, 0, target)
        for index in range(signature.count):
            kind = signature.kinds[index]
            width = width_of(kind, self.wide)
            if end - at < width:
                raise malformed(target, signature, "is cut short")
            number = 0
            memcpy(&number, at, width)
            at += width
            if kind == b"i":
                value = <int32_t>number
            elif kind == b"u" or kind == b"U":
                value = number
            elif kind == b"I":
                value = <int64_t>number
            elif kind == b"x":
                value = <int32_t>number / 256.0
            elif kind == b"f":
                memcpy(&single, at - 4, 4)
                value = single
            elif kind == b"n":
                value = number
                if (
                    number == 0
                    or (number >= self.first_server_id) == self.server
                    or (value in self.objects and (<Object>self.objects[value]).alive)
                ):
                    raise malformed(target, signature, f"cannot make an object with id {number}")
            elif kind == b"h":
                value = self.take_fd()
                if value is None:
                    raise malformed(target, signature, "came without its descriptor")
            elif number == 0 and kind != b"a":
                if not signature.nullable[index]:
                    raise malformed(target, signature, f"cannot take null as argument {index + 1}")
                value = None
            elif kind == b"o":
                value = self.find_argument(target, signature, index, number)
            else:
                padded = (number + 3) // 4 * 4
                if padded > <uint64_t>(end - at):
                    raise malformed(target, signature, "is cut short")
                if kind == b"a":
                    value = PyBytes_FromStringAndSize(<const char *>at, number)
                elif at[number - 1] != 0:
                    raise malformed(target, signature, "has a string without its final NUL")
                else:
                    value = PyUnicode_DecodeUTF8(<const char *>at, number - 1, "replace")
                at += padded
            Py_INCREF(value)
            PyTuple_SET_ITEM(arguments, index + 1, value)
        return arguments

    cdef Object find_argument(self, Object target, _Signature signature, int index, uint64_t id):
        cdef Object found = self.objects.get(id)
        if found is None:
            raise malformed(target, signature, f"names object {id}, which does not exist")
        wanted = signature.interfaces[index]
        if wanted and wanted != found.messages.interface:
            raise malformed(target, signature, f"takes a {wanted}, not {found!r}")
        return found

    cdef int encode(self, Object sender, _Signature signature, tuple arguments) except -1:
        cdef uint8_t message[MAX_SENT]
        cdef uint32_t word, size = 16 if self.wide else 8
        cdef int index, width
        cdef char kind
        cdef uint64_t number
        cdef float single
        cdef bytes content
        cdef list descriptors = None
        if len(arguments) != signature.count:
            raise TypeError(f"{sender!r}.{signature.name} takes {signature.count} arguments")
        if self.closed:
            return 0
        for index in range(signature.count):
            kind, value, content, number = signature.kinds[index], arguments[index], None, 0
            if kind == b"u":
                number = <uint32_t><int64_t>value
            elif kind == b"i":
                number = <uint32_t>saturate(value)
            elif kind == b"x":
                number = <uint32_t>saturate(<double>value * 256)
            elif kind == b"U":
                number = value
            elif kind == b"I":
                number = <uint64_t><int64_t>value
            elif kind == b"f":
                single = value
                memcpy(&number, &single, 4)
            elif kind == b"h":
                descriptors = [value] if descriptors is None else [*descriptors, value]
            elif value is None:
                pass
            elif kind == b"n" or kind == b"o":
                number = (<Object?>value).id
            else:
                content = value.encode(errors="replace") + b"\0" if kind == b"s" else bytes(value)
                number = len(content)
            width = width_of(kind, self.wide)
            if size + width + (0 if content is None else number + 3) > MAX_SENT:
                raise OverflowError(f"{sender!r}.{signature.name} is over {MAX_SENT} bytes")
            memcpy(message + size, &number, width)
            size += width
            if content is not None:
                memcpy(message + size, <const char *>content, number)
                memset(message + size + number, 0, (4 - number % 4) % 4)
                size += (number + 3) // 4 * 4
        if self.wide:
            memcpy(message, &sender.id, 8)
            memcpy(message + 8, &size, 4)
            memcpy(message + 12, &signature.opcode, 4)
        else:
            word = size << 16 | signature.opcode
            memcpy(message, &sender.id, 4)
            memcpy(message + 4, &word, 4)
        if self.tracing:
            print(f"-> {sender!r}.{signature.name}{arguments!r}", file=sys.stderr)
        if descriptors is not None:
            for value in descriptors:
                self.queue_fd((<Descriptor>value).fd if isinstance(value, Descriptor) else value)
        self.queue_bytes(message, size)
        return 0


cdef malformed(Object target, _Signature signature, str fault):
    return ProtocolError(None, INVALID_METHOD, f"{target!r}.{signature.name} {fault}")
