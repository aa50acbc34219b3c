cimport cython
from libc.stdint cimport uint32_t

from ..quad cimport Box, Quad
from .textures cimport Texture


cdef struct Program:
    unsigned name
    int color, limits, least_alpha


@cython.final
cdef class Painter:
    cdef Program solid, uploaded, imported
    # The part of the picture that the bound framebuffer holds.
    cdef Box area
    cdef void aim(self, Texture target, int x, int y) noexcept
    cdef int paint_box(self, Box box, uint32_t background, const Quad *quads,
                       list textures) except -1
    cdef int draw(self, const Quad *quad, Texture texture, Box box) except -1
    cdef void scissor(self, Box box) noexcept
