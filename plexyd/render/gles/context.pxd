cimport cython
from libc.stdint cimport uint64_t

from ..._wire cimport Descriptor
from ..buffer cimport Buffer
from . cimport abi


@cython.final
@cython.no_gc
cdef class Context:
    cdef void *display
    cdef void *context
    cdef abi.gbm_device *gbm
    cdef Descriptor file
    cdef str description
    cdef set extensions
    # Whether the GPU can also paint into it, for each (fourcc, modifier) that it imports.
    cdef dict formats
    cdef int max_side
    cdef bint has_fences, reports_resets
    cdef int open_display(self, str node) except -1
    cdef int make_current(self) except -1
    cdef int require(self, str names) except -1
    cdef int list_formats(self) except -1
    cdef void *create_image(self, Buffer buffer) except? NULL
    cdef Buffer allocate(self, int width, int height, list modifiers)
    cdef Descriptor flush_with_fence(self)
    cdef bint was_reset(self) noexcept
    cdef void close(self) noexcept


cdef inline uint64_t implicit_modifier() noexcept:
    return 0x00FFFFFFFFFFFFFF
