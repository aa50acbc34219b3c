cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from .._wire cimport Connection, Descriptor
from .cpu.kernels cimport PixelFormat
from .mapping cimport Mapping, Mappings


cdef struct BufferLayout:
    uint64_t offset
    uint32_t width, height, stride, fourcc


@cython.final
cdef class Buffer:
    cdef readonly uint32_t id, fourcc
    cdef readonly int width, height, stride
    cdef readonly uint64_t offset
    cdef public object backend_data
    cdef uint8_t *pixels
    cdef uint32_t color
    cdef PixelFormat format
    cdef Mapping mapping
    cdef object memory
    cdef Connection connection
    cdef int holds
    cpdef hold(self)
    cpdef drop(self)


@cython.final
cdef class BufferTable:
    cdef Connection connection
    cdef dict by_id, kept
    # Some of `by_id`, placed by their ids' low bits: a dict wants its key allocated.
    cdef list cache
    cdef uint32_t last_id
    cdef readonly Mappings mappings
    cdef public uint32_t side_limit
    cdef Mapping map(self, Descriptor file, BufferLayout layout, uint64_t claimed)
    cdef Buffer wrap(self, uint32_t id, Mapping mapping, BufferLayout layout)
    cdef Buffer recognise(self, list recent, Descriptor file, BufferLayout layout, uint64_t claimed)
    cdef int register(self, Buffer buffer) except -1
    cpdef Buffer get(self, uint32_t id)


cdef int require_linear(uint64_t modifier) except -1
