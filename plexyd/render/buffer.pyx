"""Buffers: their validation, their ids, and when they go back to the client."""

cimport cython

from ..protocol.structs cimport (
    PLEXY_FEATURE_BUFFER_RELEASE, PLEXY_FEATURE_KEEP_BUFFERS, PLEXY_FIRST_CLIENT_ID,
    PLEXY_FOURCC_ABGR8888, PLEXY_FOURCC_ARGB8888, PLEXY_FOURCC_XBGR8888, PLEXY_FOURCC_XRGB8888,
    PLEXY_OP_BUFFER_RELEASE, PlexyBufferRelease,
)
from .cpu.kernels cimport PIXELS_ABGR, PIXELS_ARGB, PIXELS_XBGR, PIXELS_XRGB
from .mapping cimport refusal
from .memory cimport address_of

from ..protocol import messages
from ..protocol.constants import ErrorCode
from ..protocol.errors import RequestError

cdef enum:
    MAX_BUFFERS = 8192
    # Enough for quadruple buffering by clients that attach a file for each frame.
    RECENT_BUFFERS = 4
    CACHE_SLOTS = 16


cdef PixelFormat pixel_format(uint32_t fourcc) except *:
    if fourcc == PLEXY_FOURCC_ARGB8888:
        return PIXELS_ARGB
    if fourcc == PLEXY_FOURCC_XRGB8888:
        return PIXELS_XRGB
    if fourcc == PLEXY_FOURCC_ABGR8888:
        return PIXELS_ABGR
    if fourcc == PLEXY_FOURCC_XBGR8888:
        return PIXELS_XBGR
    raise refusal(f"format {fourcc:#x} is not ARGB8888, XRGB8888, ABGR8888 or XBGR8888")


cdef int require_linear(uint64_t modifier) except -1:
    if modifier != 0:
        raise refusal(f"modifier {modifier:#x} is not supported: only linear buffers are")
    return 0


@cython.final
cdef class Buffer:
    @staticmethod
    def from_pixels(pixels, int width, int height, uint32_t fourcc):
        memory = memoryview(pixels).cast("B")
        if width < 1 or height < 1 or len(memory) < 4 * <Py_ssize_t>width * height:
            raise ValueError(f"{len(memory)} bytes are not {width}x{height} pixels")
        cdef Buffer buffer = Buffer()
        buffer.memory, buffer.pixels = memory, address_of(memory, False)
        buffer.width, buffer.height, buffer.stride = width, height, 4 * width
        buffer.fourcc, buffer.format = fourcc, pixel_format(fourcc)
        return buffer

    @staticmethod
    def solid(uint32_t argb):
        cdef Buffer buffer = Buffer()
        buffer.width = buffer.height = 1
        buffer.stride, buffer.color = 4, argb
        buffer.fourcc, buffer.format = PLEXY_FOURCC_ARGB8888, PIXELS_ARGB
        return buffer

    @property
    def dmabuf_fd(self):
        return -1 if self.mapping is None else self.mapping.dmabuf_fd

    cpdef hold(self):
        self.holds += 1

    cpdef drop(self):
        cdef PlexyBufferRelease release
        self.holds -= 1
        if (self.holds == 0 and self.connection is not None
                and self.connection.features & PLEXY_FEATURE_BUFFER_RELEASE):
            release.buffer_id = self.id
            self.connection.post(&release, PLEXY_OP_BUFFER_RELEASE, sizeof(release))


@cython.final
cdef class BufferTable:
    """One client's buffers."""

    def __cinit__(self, Connection connection not None):
        self.connection = connection
        self.by_id = {}
        self.kept = {}
        self.cache = [None] * CACHE_SLOTS
        self.side_limit = 16384
        self.mappings = Mappings()
        self.mappings.on_truncated = self._truncated

    def __len__(self):
        return len(self.by_id)

    def create(self, uint32_t id, Descriptor file not None, uint32_t width, uint32_t height,
               uint32_t stride, uint32_t fourcc, uint64_t modifier, uint64_t offset):
        cdef BufferLayout layout = BufferLayout(offset, width, height, stride, fourcc)
        require_linear(modifier)
        self.register(self.wrap(id, self.map(file, layout, 0), layout))

    def create_solid(self, uint32_t id, uint32_t argb):
        cdef Buffer buffer = Buffer.solid(argb)
        buffer.id, buffer.connection = id, self.connection
        self.register(buffer)

    def __contains__(self, id):
        return id in self.by_id

    cpdef Buffer get(self, uint32_t id):
        cdef Buffer buffer = <Buffer>self.cache[id % CACHE_SLOTS]
        if buffer is None or buffer.id != id:
            buffer = self.cache[id % CACHE_SLOTS] = self.by_id.get(id)
            if buffer is None:
                raise refusal(f"no buffer {id} on this connection")
        return buffer

    def destroy(self, uint32_t id):
        cdef Buffer buffer = self.get(id)
        del self.by_id[id]
        self.cache[id % CACHE_SLOTS] = None
        if id < PLEXY_FIRST_CLIENT_ID:
            del self.kept[identity(buffer.mapping, layout_of(buffer))]
        # The id may be given to another buffer, which a late release must not speak of.
        buffer.connection = None

    def close(self):
        self.by_id.clear()
        self.kept.clear()
        self.cache = [None] * CACHE_SLOTS
        self.mappings.on_truncated = None

    cdef int register(self, Buffer buffer) except -1:
        if len(self.by_id) >= MAX_BUFFERS:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_BUFFERS} buffers")
        self.by_id[buffer.id] = self.cache[buffer.id % CACHE_SLOTS] = buffer
        return 0

    cdef Mapping map(self, Descriptor file, BufferLayout layout, uint64_t claimed):
        if not (0 < layout.width <= self.side_limit and 0 < layout.height <= self.side_limit):
            raise refusal(
                f"a buffer of {layout.width}x{layout.height} is not within 1 to "
                f"{self.side_limit} pixels a side"
            )
        if not 4 * <uint64_t>layout.width <= layout.stride <= 0x7FFFFFFF:
            raise refusal(f"stride {layout.stride} does not suit a width of {layout.width}")
        pixel_format(layout.fourcc)
        cdef uint64_t length = <uint64_t>layout.stride * (layout.height - 1) + 4 * layout.width
        if 0 < claimed < length:
            raise refusal(f"the buffer needs {length} bytes, but shm_size is {claimed}")
        return self.mappings.find(file, layout.offset, length, claimed)

    cdef Buffer wrap(self, uint32_t id, Mapping mapping, BufferLayout layout):
        cdef Buffer buffer = Buffer.__new__(Buffer)
        buffer.id, buffer.connection, buffer.mapping = id, self.connection, mapping
        buffer.pixels = mapping.memory + (layout.offset - mapping.start)
        buffer.width, buffer.height, buffer.stride = layout.width, layout.height, layout.stride
        buffer.offset, buffer.fourcc = layout.offset, layout.fourcc
        buffer.format = pixel_format(layout.fourcc)
        return buffer

    cdef Buffer recognise(self, list recent, Descriptor file, BufferLayout layout,
                          uint64_t claimed):
        """The buffer for an attach by descriptor. A surface's `recent` ones stay mapped."""
        cdef Buffer buffer
        cdef Py_ssize_t index
        cdef bint keep = self.connection.features & PLEXY_FEATURE_KEEP_BUFFERS
        for index in reversed(range(len(recent))):
            buffer = recent[index]
            if <uint32_t>buffer.width != layout.width or <uint32_t>buffer.height != layout.height:
                del recent[index]
        cdef Mapping mapping = self.map(file, layout, claimed)
        if keep:
            key = identity(mapping, layout)
            if key in self.kept:
                return self.kept[key]
        else:
            for buffer in recent:
                if (buffer.mapping is mapping and buffer.offset == layout.offset
                        and buffer.fourcc == layout.fourcc
                        and <uint32_t>buffer.stride == layout.stride):
                    return buffer
        while True:
            self.last_id = self.last_id % (PLEXY_FIRST_CLIENT_ID - 1) + 1
            if self.last_id not in self.by_id:
                break
        buffer = self.wrap(self.last_id, mapping, layout)
        if keep:
            self.register(buffer)
            self.kept[key] = buffer
        else:
            recent.append(buffer)
            del recent[:-RECENT_BUFFERS]
        return buffer

    def _truncated(self, Mapping mapping):
        cause = "the buffer's file shrank while the server was reading it"
        lost = [
            id for id, buffer in self.by_id.items()
            if (<Buffer>buffer).mapping is mapping and id >= PLEXY_FIRST_CLIENT_ID
        ]
        for id in lost:
            self.connection.send(messages.BufferFailed(id, cause))
        if not lost:
            self.connection.send(messages.ErrorMsg(ErrorCode.BUFFER_FAILED, cause))


cdef BufferLayout layout_of(Buffer buffer) noexcept:
    return BufferLayout(buffer.offset, buffer.width, buffer.height, buffer.stride, buffer.fourcc)


cdef tuple identity(Mapping mapping, BufferLayout layout):
    return mapping, layout.offset, layout.width, layout.height, layout.stride, layout.fourcc
