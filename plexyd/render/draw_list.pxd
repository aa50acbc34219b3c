cimport cython
from cpython.object cimport PyObject

from .boxes cimport Transform
from .quad cimport Box, Quad
from .surface cimport Surface


# How layout coordinates become a target's pixels: shifted, scaled to an upright picture of
# width x height, then turned.
cdef struct Projection:
    double x, y, scale
    int width, height
    Transform transform
    # Where the output ends in the layout, and in the upright picture. Its logical size is
    # rounded, so scaling the one need not give the other.
    double layout_right, layout_bottom
    int right, bottom


cdef Box place_quad(Quad *quad, const Projection *view, Surface surface, double x,
                    double y) noexcept
cdef Box damage_in_target(const Quad *quad, Box covered, Box in_buffer) noexcept
cdef Box opaque_box(const Quad *quad) noexcept
cdef bint is_opaque_over(const Quad *quad, Box area) noexcept
cdef bint is_pixel_for_pixel(const Quad *quad) noexcept


@cython.final
cdef class DrawList:
    cdef Quad *quads
    # The surface of each quad, borrowed.
    cdef PyObject **surfaces
    cdef int count
    cdef Py_ssize_t capacity
    cdef Quad *add(self, const Projection *view, Surface surface, double x, double y) except NULL
    cdef Quad *next_quad(self, Surface surface) except NULL
    cdef int add_fringe(self, Box covered) except -1
    cdef int add_tree(self, const Projection *view, Surface top, double x, double y) except -1
