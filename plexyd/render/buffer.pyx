"""Buffers: their validation, their ids, and when they go back to the client.

A buffer is a description. The renderer reads it through a mapping, or if it is a DMA-BUF and the
renderer can, through the GPU. A buffer that can be read in neither way is refused.
"""

cimport cython

from ..protocol.structs cimport (
    PLEXY_FEATURE_BUFFER_RELEASE, PLEXY_FEATURE_KEEP_BUFFERS, PLEXY_FIRST_CLIENT_ID,
    PLEXY_FOURCC_ABGR8888, PLEXY_FOURCC_ARGB8888, PLEXY_FOURCC_XBGR8888, PLEXY_FOURCC_XRGB8888,
    PLEXY_OP_BUFFER_RELEASE, PlexyBufferRelease,
)
from .mapping cimport refusal
from .memory cimport address_of
from .quad cimport PIXELS_ABGR, PIXELS_ARGB, PIXELS_XBGR, PIXELS_XRGB

from ..protocol import messages
from ..protocol.constants import ErrorCode
from ..protocol.errors import RequestError

cdef enum:
    MAX_BUFFERS = 8192
    # Enough for quadruple buffering by clients that attach a file for each frame.
    RECENT_BUFFERS = 4
    CACHE_SLOTS = 16
    MAX_PLANES = 4
    LINEAR = 0

cdef uint64_t IMPLICIT = 0x00FFFFFFFFFFFFFF


cdef bint is_basic(uint32_t fourcc) noexcept:
    return fourcc in (PLEXY_FOURCC_ARGB8888, PLEXY_FOURCC_XRGB8888, PLEXY_FOURCC_ABGR8888,
                      PLEXY_FOURCC_XBGR8888)


cdef PixelFormat pixel_format(uint32_t fourcc) except *:
    """Of a format that only a GPU reads, this tells no more than whether it has alpha."""
    if fourcc == PLEXY_FOURCC_ABGR8888:
        return PIXELS_ABGR
    if fourcc == PLEXY_FOURCC_XBGR8888:
        return PIXELS_XBGR
    cdef bytes name = (<char *>&fourcc)[:4]
    return PIXELS_ARGB if b"A" in name or name in (b"Y410", b"Y412", b"Y416") else PIXELS_XRGB


cdef bint is_linear(uint64_t modifier, bint implicit_is_linear) noexcept:
    return modifier == LINEAR or (implicit_is_linear and modifier == IMPLICIT)


cdef uint64_t mappable_length(BufferLayout layout, bint implicit_is_linear) except 0:
    """The bytes that the pixels span. Refuses a layout that the processor cannot read."""
    if not is_basic(layout.fourcc):
        raise refusal(f"format {layout.fourcc:#x} is not ARGB8888, XRGB8888, ABGR8888 or XBGR8888")
    if not is_linear(layout.modifier, implicit_is_linear):
        raise refusal(f"modifier {layout.modifier:#x} is not supported: only linear buffers are")
    if not 4 * <uint64_t>layout.width <= layout.stride <= 0x7FFFFFFF:
        raise refusal(f"stride {layout.stride} does not suit a width of {layout.width}")
    return <uint64_t>layout.stride * (layout.height - 1) + 4 * layout.width


@cython.final
cdef class Plane:
    @property
    def fd(self):
        return self.dmabuf.file.fd


cdef Plane plane_in(DmaBuf dmabuf, uint64_t offset, uint32_t stride):
    cdef Plane plane = Plane.__new__(Plane)
    plane.dmabuf, plane.offset, plane.stride = dmabuf, offset, stride
    return plane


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

    @staticmethod
    def from_planes(planes, int width, int height, uint32_t fourcc, uint64_t modifier):
        cdef Mappings owner = Mappings()
        cdef Buffer buffer = described(BufferLayout(0, modifier, width, height, 0, fourcc))
        buffer.planes = tuple([
            plane_in(owner.dmabuf(file), offset, stride) for file, offset, stride in planes
        ])
        return buffer

    cpdef hold(self):
        self.holds += 1

    cpdef drop(self):
        cdef PlexyBufferRelease release
        self.holds -= 1
        if self.holds == 0 and self.release_points:
            for timeline, point in self.release_points.items():
                timeline.signal(point, self.last_read)
            self.release_points = self.last_read = None
        if (self.holds == 0 and self.connection is not None
                and self.connection.features & PLEXY_FEATURE_BUFFER_RELEASE):
            release.buffer_id = self.id
            self.connection.post(&release, PLEXY_OP_BUFFER_RELEASE, sizeof(release))

    cdef bint map_if_linear(self) except -1:
        """Whether the processor can reach a client's pixels, which a GPU has read so far."""
        if self.mapping is None and self.planes is not None and len(self.planes) == 1:
            try:
                map_plane(self)
            except RequestError:
                pass
        return self.mapping is not None

    cdef Target capture_target(self) except *:
        if (not self.map_if_linear() or self.format not in (PIXELS_ARGB, PIXELS_XRGB)
                or self.stride % 4 or self.offset % 4 or not self.mapping.make_writable()):
            raise refusal("a capture needs a writable, aligned ARGB or XRGB buffer")
        return Target(self.pixels, self.width, self.height, self.stride)


cdef Buffer described(BufferLayout layout):
    cdef Buffer buffer = Buffer.__new__(Buffer)
    buffer.width, buffer.height, buffer.stride = layout.width, layout.height, layout.stride
    buffer.offset, buffer.fourcc, buffer.modifier = layout.offset, layout.fourcc, layout.modifier
    buffer.format = pixel_format(layout.fourcc)
    return buffer


cdef int use_mapping(Buffer buffer, Mapping mapping) except -1:
    buffer.mapping, buffer.pixels = mapping, mapping.memory + (buffer.offset - mapping.start)
    return 0


cdef int map_plane(Buffer buffer) except -1:
    cdef DmaBuf dmabuf = (<Plane>buffer.planes[0]).dmabuf
    cdef uint64_t length = mappable_length(layout_of(buffer), buffer.implicit_is_linear)
    return use_mapping(buffer, dmabuf.owner.find(dmabuf.file, buffer.offset, length, 0))


@cython.final
cdef class BufferTable:
    """One client's buffers, and the timelines that say when they are ready."""

    def __cinit__(self, Connection connection not None):
        self.connection = connection
        self.by_id = {}
        self.kept = {}
        self.timelines = {}
        self.cache = [None] * CACHE_SLOTS
        self.added_planes = []
        self.side_limit = 16384
        self.mappings = Mappings()
        self.mappings.on_truncated = self._truncated

    def __len__(self):
        return len(self.by_id)

    def create(self, uint32_t id, Descriptor file not None, uint32_t width, uint32_t height,
               uint32_t stride, uint32_t fourcc, uint64_t modifier, uint64_t offset):
        cdef BufferLayout layout = BufferLayout(offset, modifier, width, height, stride, fourcc)
        self.register(self.wrap(id, self.find_source(file, layout, 0), layout))

    def add_plane(self, Descriptor file not None, uint32_t offset, uint32_t stride):
        # One too many is kept, so that the buffer is refused and not made of the others.
        if len(self.added_planes) <= MAX_PLANES:
            self.added_planes.append((file, offset, stride))

    def take_planes(self):
        planes, self.added_planes = self.added_planes, []
        return planes

    def create_from_planes(self, uint32_t id, list planes, uint32_t width, uint32_t height,
                           uint32_t fourcc, uint64_t modifier, bint y_invert):
        cdef Buffer buffer
        if not 1 <= len(planes) <= MAX_PLANES:
            raise refusal(f"a buffer has 1 to {MAX_PLANES} planes")
        file, offset, stride = planes[0]
        cdef BufferLayout layout = BufferLayout(offset, modifier, width, height, stride, fourcc)
        if len(planes) == 1:
            buffer = self.wrap(id, self.find_source(file, layout, 0), layout)
        else:
            self.check_size(layout)
            buffer = described(layout)
            buffer.id, buffer.connection = id, self.connection
            buffer.planes = tuple([
                plane_in(self.mappings.dmabuf(file), offset, stride)
                for file, offset, stride in planes
            ])
            self.make_readable(buffer)
        buffer.y_invert = y_invert
        self.register(buffer)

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
            del self.kept[identity(source_of(buffer), layout_of(buffer))]
        # The id may be given to another buffer, which a late release must not speak of.
        buffer.connection = None

    def close(self):
        self.by_id.clear()
        self.kept.clear()
        self.timelines.clear()
        self.cache = [None] * CACHE_SLOTS
        self.added_planes.clear()
        self.mappings.on_truncated = None

    cdef int register(self, Buffer buffer) except -1:
        if len(self.by_id) >= MAX_BUFFERS:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_BUFFERS} buffers")
        self.by_id[buffer.id] = self.cache[buffer.id % CACHE_SLOTS] = buffer
        return 0

    cdef int check_size(self, BufferLayout layout) except -1:
        if not (0 < layout.width <= self.side_limit and 0 < layout.height <= self.side_limit):
            raise refusal(
                f"a buffer of {layout.width}x{layout.height} is not within 1 to "
                f"{self.side_limit} pixels a side"
            )
        return 0

    cdef object find_source(self, Descriptor file, BufferLayout layout, uint64_t claimed):
        """The file as a DmaBuf, or else as a Mapping. Only shared memory claims a size."""
        self.check_size(layout)
        cdef DmaBuf dmabuf = None if claimed else self.mappings.dmabuf(file)
        if dmabuf is not None:
            return dmabuf
        cdef uint64_t length = mappable_length(layout, self.implicit_is_linear)
        if 0 < claimed < length:
            raise refusal(f"the buffer needs {length} bytes, but shm_size is {claimed}")
        cdef Mapping mapping = self.mappings.find(file, layout.offset, length, claimed)
        return mapping if mapping.dmabuf is None else mapping.dmabuf

    cdef Buffer wrap(self, uint32_t id, source, BufferLayout layout):
        cdef Buffer buffer = described(layout)
        buffer.id, buffer.connection = id, self.connection
        buffer.implicit_is_linear = self.implicit_is_linear
        if isinstance(source, Mapping):
            use_mapping(buffer, source)
        else:
            buffer.planes = (plane_in(source, layout.offset, layout.stride),)
            self.make_readable(buffer)
        return buffer

    cdef int make_readable(self, Buffer buffer) except -1:
        cdef Plane plane
        for plane in buffer.planes:
            if plane.dmabuf is None:
                raise refusal("each of a buffer's several planes must be a DMA-BUF")
            if plane.offset >= plane.dmabuf.size:
                raise refusal(
                    f"offset {plane.offset} lies outside a DMA-BUF of {plane.dmabuf.size} bytes"
                )
        cause = self.importer(buffer)
        if not cause:
            return 0
        if (len(buffer.planes) > 1 or not is_basic(buffer.fourcc)
                or not is_linear(buffer.modifier, self.implicit_is_linear)):
            raise refusal(f"format {buffer.fourcc:#x}, modifier {buffer.modifier:#x}: {cause}")
        return map_plane(buffer)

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
        source = self.find_source(file, layout, claimed)
        if keep:
            key = identity(source, layout)
            if key in self.kept:
                return self.kept[key]
        else:
            for buffer in recent:
                if (source_of(buffer) is source and buffer.offset == layout.offset
                        and buffer.fourcc == layout.fourcc and buffer.modifier == layout.modifier
                        and <uint32_t>buffer.stride == layout.stride):
                    return buffer
        while True:
            self.last_id = self.last_id % (PLEXY_FIRST_CLIENT_ID - 1) + 1
            if self.last_id not in self.by_id:
                break
        buffer = self.wrap(self.last_id, source, layout)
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
    return BufferLayout(
        buffer.offset, buffer.modifier, buffer.width, buffer.height, buffer.stride, buffer.fourcc
    )


cdef object source_of(Buffer buffer):
    return buffer.mapping if buffer.planes is None else (<Plane>buffer.planes[0]).dmabuf


cdef tuple identity(source, BufferLayout layout):
    return (source, layout.offset, layout.modifier, layout.width, layout.height, layout.stride,
            layout.fourcc)
