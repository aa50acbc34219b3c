"""Memory that screens paint into."""

cimport cython
from libc.stdint cimport uintptr_t

from .memory cimport address_of

import mmap

cdef enum:
    HUGE_PAGE = 2 << 20


@cython.final
cdef class Framebuffer:
    def __init__(self, pixels, int width, int height, int stride):
        memory = memoryview(pixels).cast("B")
        if (width < 1 or height < 1 or stride < 4 * <Py_ssize_t>width or stride % 4
                or len(memory) < <Py_ssize_t>stride * (height - 1) + 4 * width):
            raise ValueError(f"{len(memory)} bytes are not {width}x{height}, stride {stride}")
        self.memory = memory
        self.target = Target(address_of(memory, True), width, height, stride)

    def close(self):
        self.memory = None
        self.target = Target(NULL, 0, 0, 0)


cdef Framebuffer private_framebuffer(int width, int height):
    """On huge pages where the kernel has them: a column of pixels then spans few TLB entries."""
    cdef int stride = (4 * width + 63) & ~63
    memory = mmap.mmap(-1, <Py_ssize_t>stride * height + 2 * HUGE_PAGE, mmap.MAP_PRIVATE)
    view = memoryview(memory)
    cdef Py_ssize_t skipped = -<uintptr_t>address_of(view, True) % HUGE_PAGE
    try:
        memory.madvise(mmap.MADV_HUGEPAGE)
    except OSError:
        pass
    return Framebuffer(view[skipped:], width, height, stride)
