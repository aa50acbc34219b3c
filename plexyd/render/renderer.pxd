cimport cython
from libc.stdint cimport uint32_t, uint64_t

from .._wire cimport Descriptor
from .boxes cimport Damage
from .buffer cimport Buffer
from .draw_list cimport DrawList
from .quad cimport Target


@cython.final
cdef class Framebuffer:
    # Its size, and its pixels if they lie in memory. Else they are the renderer's `texture`.
    cdef Target target
    cdef object memory, texture
    cdef readonly Buffer buffer
    cdef readonly Descriptor fence
    # Which frame of which run of frames it holds.
    cdef object history
    cdef uint64_t frame


cdef class Renderer:
    cdef readonly str name
    cdef public str reason
    # Paints each box of the damage as the background with the quads over it.
    cdef int paint(self, Framebuffer framebuffer, uint32_t background, DrawList quads,
                   const Damage *damage) except -1
    # Copies a framebuffer from create_framebuffer() into memory of its size.
    cdef int read(self, Framebuffer framebuffer, const Target *into) except -1


cdef Framebuffer borrowed_framebuffer(Target target)
