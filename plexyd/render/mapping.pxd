cimport cython
from libc.stdint cimport uint8_t, uint64_t

from .._wire cimport Descriptor


@cython.final
cdef class Mappings:
    cdef dict by_file, dmabufs
    cdef readonly uint64_t size
    cdef readonly int count
    cdef public uint64_t size_limit
    cdef public object on_truncated
    cdef Mapping find(self, Descriptor file, uint64_t offset, uint64_t length, uint64_t claimed)
    cdef DmaBuf dmabuf(self, Descriptor file)


@cython.final
@cython.no_gc
cdef class DmaBuf:
    cdef Mappings owner
    cdef tuple key
    cdef Descriptor file
    cdef uint64_t size
    cdef object __weakref__
    cdef bint is_ready(self) noexcept


@cython.final
@cython.no_gc
cdef class Mapping:
    cdef Mappings owner
    cdef tuple key
    cdef void *guard
    cdef uint8_t *memory
    cdef uint64_t start, size
    cdef DmaBuf dmabuf
    cdef bint truncated
    cdef object __weakref__
    cdef bint begin_access(self, bint writing) noexcept
    cdef void end_access(self, bint writing) noexcept
    cdef bint make_writable(self) noexcept


cdef object refusal(str cause)
cdef bint report_truncations() except -1
