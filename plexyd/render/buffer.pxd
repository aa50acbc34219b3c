cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from .._wire cimport Connection, Descriptor
from .mapping cimport DmaBuf, Mapping, Mappings
from .quad cimport PixelFormat, Target


cdef struct BufferLayout:
    uint64_t offset, modifier
    uint32_t width, height, stride, fourcc


@cython.final
cdef class Plane:
    cdef DmaBuf dmabuf
    cdef readonly uint64_t offset
    cdef readonly uint32_t stride


@cython.final
cdef class Buffer:
    cdef readonly uint32_t id, fourcc
    cdef readonly int width, height, stride
    cdef readonly uint64_t offset, modifier
    cdef readonly tuple planes
    cdef bint y_invert, implicit_is_linear
    cdef public object backend_data
    cdef object texture
    cdef uint8_t *pixels
    cdef uint32_t color
    cdef PixelFormat format
    cdef Mapping mapping
    cdef object memory
    cdef Connection connection
    cdef int holds
    # The highest point owed on each timeline, and the fence of the GPU's last read.
    cdef dict release_points
    cdef Descriptor last_read
    cpdef hold(self)
    cpdef drop(self)
    cdef bint map_if_linear(self) except -1
    cdef Target capture_target(self) except *


@cython.final
cdef class BufferTable:
    cdef Connection connection
    cdef dict by_id, kept
    # Some of `by_id`, placed by their ids' low bits: a dict wants its key allocated.
    cdef list cache
    cdef list added_planes
    cdef uint32_t last_id
    cdef readonly Mappings mappings
    cdef readonly dict timelines
    cdef public uint32_t side_limit
    cdef public bint implicit_is_linear
    cdef public object importer
    cdef int check_size(self, BufferLayout layout) except -1
    cdef object find_source(self, Descriptor file, BufferLayout layout, uint64_t claimed)
    cdef Buffer wrap(self, uint32_t id, source, BufferLayout layout)
    cdef int make_readable(self, Buffer buffer) except -1
    cdef Buffer recognise(self, list recent, Descriptor file, BufferLayout layout, uint64_t claimed)
    cdef int register(self, Buffer buffer) except -1
    cpdef Buffer get(self, uint32_t id)


cdef inline bint is_solid(Buffer buffer) noexcept:
    return buffer.pixels == NULL and buffer.planes is None
