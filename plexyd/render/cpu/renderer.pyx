# cython: boundscheck=False, wraparound=False
"""Hands the quads to the pixel kernels, and brackets the reading of DMA-BUFs."""

cimport cython
from libc.stdint cimport uint32_t, uintptr_t
from libc.string cimport memcpy

from ..boxes cimport Damage
from ..buffer cimport Buffer
from ..draw_list cimport DrawList
from ..mapping cimport Mapping
from ..memory cimport address_of
from ..quad cimport UNREADABLE_COLOR, Quad, Target
from ..renderer cimport Framebuffer, Renderer
from ..surface cimport Surface
from .kernels cimport paint as compose

import mmap

cdef enum:
    HUGE_PAGE = 2 << 20


@cython.final
cdef class CpuRenderer(Renderer):
    cdef list accessed

    def __init__(self, str reason=""):
        self.name, self.reason, self.accessed = "cpu", reason, []

    cdef int paint(self, Framebuffer framebuffer, uint32_t background, DrawList quads,
                   const Damage *damage) except -1:
        cdef int index
        cdef Surface surface
        try:
            for index in range(quads.count):
                surface = <Surface>quads.surfaces[index]
                if surface.current.buffer.planes is not None:
                    self.begin_access(surface.current.buffer, &quads.quads[index])
            compose(&framebuffer.target, background, quads.quads, quads.count, damage.boxes,
                    damage.count)
        finally:
            while self.accessed:
                (<Mapping>self.accessed.pop()).end_access(False)
        return 0

    cdef int begin_access(self, Buffer buffer, Quad *quad) except -1:
        if not buffer.map_if_linear():
            quad.color = UNREADABLE_COLOR
            return 0
        quad.pixels = buffer.pixels
        if buffer.mapping.begin_access(False):
            self.accessed.append(buffer.mapping)
        return 0

    cdef int read(self, Framebuffer framebuffer, const Target *into) except -1:
        cdef Target *source = &framebuffer.target
        cdef Py_ssize_t row
        for row in range(into.height):
            memcpy(into.pixels + row * into.stride, source.pixels + row * source.stride,
                   4 * into.width)
        return 0

    def create_framebuffer(self, int width, int height):
        """On huge pages where the kernel has them: a column then spans few TLB entries."""
        cdef int stride = (4 * width + 63) & ~63
        memory = mmap.mmap(-1, <Py_ssize_t>stride * height + 2 * HUGE_PAGE, mmap.MAP_PRIVATE)
        view = memoryview(memory)
        cdef Py_ssize_t skipped = -<uintptr_t>address_of(view, True) % HUGE_PAGE
        try:
            memory.madvise(mmap.MADV_HUGEPAGE)
        except OSError:
            pass
        return Framebuffer(view[skipped:], width, height, stride)
