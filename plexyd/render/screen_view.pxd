from .boxes cimport Damage
from .renderer cimport Framebuffer
from .quad cimport Box, Target
from .draw_list cimport Projection
from .scene cimport Scene, ScreenBase
from .surface cimport Surface


cdef class ScreenView(ScreenBase):
    cdef readonly int pixel_width, pixel_height, transform
    cdef Scene scene
    cdef Projection view
    # Outside the layout it shows `source`, or nothing.
    cdef bint withdrawn
    cdef ScreenView source
    # The pixels that show the scene, upright and as the framebuffer has them. The rest is black.
    cdef Box upright_picture, picture
    # Set while a hardware plane shows the cursor.
    cdef object update_cursor
    cdef int refit(self) except -1
    cdef int paint_damage(self, Framebuffer framebuffer, const Projection *view, Box picture,
                          const Damage *damage, bint with_cursor) except -1
    cdef int gather(self, const Projection *view, Box wanted, bint with_cursor) except -1
    cdef Surface filling_surface(self)
    cdef Box cursor_bounds(self) except *
    cdef int paint_upright(self, Target target, int x, int y, bint cursor) except -1


cdef inline Box whole(ScreenView screen) noexcept:
    return Box(0, 0, screen.pixel_width, screen.pixel_height)


cdef inline tuple as_tuple(Box box):
    return box.x1, box.y1, box.x2, box.y2
