"""Memory that screens paint into."""

cimport cython
from libc.stdint cimport uint8_t, uintptr_t

import mmap

cdef enum:
    HUGE_PAGE = 2 << 20


@cython.final
cdef class Framebuffer:
    def __init__(self, pixels, int width, int height, int stride):
        cdef uint8_t[::1] memory = memoryview(pixels).cast("B")
        if (width < 1 or height < 1 or stride < 4 * <Py_ssize_t>width or stride % 4
                or memory.shape[0] < <Py_ssize_t>stride * (height - 1) + 4 * width):
            raise ValueError(f"{memory.shape[0]} bytes are not {width}x{height}, stride {stride}")
        self.memory = memory
        self.target = Target(&memory[0], width, height, stride)

    def close(self):
        self.memory = None
        self.target = Target(NULL, 0, 0, 0)


cdef Framebuffer private_framebuffer(int width, int height):
    """On huge pages where the kernel has them: a column of pixels then spans few TLB entries."""
    cdef int stride = (4 * width + 63) & ~63
    memory = mmap.mmap(-1, <Py_ssize_t>stride * height + 2 * HUGE_PAGE, mmap.MAP_PRIVATE)
    cdef uint8_t[::1] view = memory
    cdef Py_ssize_t skipped = -<uintptr_t>&view[0] % HUGE_PAGE
    try:
        memory.madvise(mmap.MADV_HUGEPAGE)
    except OSError:
        pass
    return Framebuffer(memoryview(memory)[skipped:], width, height, stride)
