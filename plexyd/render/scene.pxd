cimport cython
from cpython.object cimport PyObject
from libc.stdint cimport uint32_t

from .boxes cimport Damage
from .clock cimport Alarm
from .draw_list cimport DrawList
from .quad cimport Box, Target
from .renderer cimport Framebuffer, Renderer
from .surface cimport SceneBase, Surface


cdef struct Item:
    Box box
    PyObject *surface


cdef struct Queued:
    PyObject *surface
    uint32_t commit


@cython.final
cdef class SurfaceQueue:
    cdef Queued *entries
    cdef Py_ssize_t count, capacity
    cdef int push(self, Surface surface) except -1
    cdef void clear(self) noexcept


cdef class ScreenBase:
    cdef Box area
    cdef readonly bint active
    cdef int damage(self, Surface surface, const Damage *in_buffer) except -1
    cdef int await_frame(self, Surface surface) except -1
    cpdef damage_all(self)
    cdef int forget_pixels(self) except -1


@cython.final
cdef class Scene(SceneBase):
    cdef readonly Surface root, overlay, cursor
    cdef public object on_rearranged, on_renderer_lost
    cdef readonly Renderer renderer
    cdef readonly list renderer_observers
    cdef list screens, hidden
    cdef SurfaceQueue damaged
    cdef uint32_t background
    cdef DrawList draw_list
    cdef Item *items
    cdef Item *old_items
    cdef Py_ssize_t item_count, item_capacity, old_capacity
    cdef bint items_stale, runs_lost, moving_cursor
    cdef Alarm rearranged_alarm, hidden_alarm, damage_alarm, pointer_alarm
    cdef int list_items(self) except -1
    cdef int list_tree(self, Surface top, int parent_start, int old_parent_start) except -1
    cdef Item *more_items(self, int count) except NULL
    cdef int await_slowly(self, Surface surface) except -1
    cdef int paint(self, Framebuffer framebuffer, uint32_t background,
                   const Damage *damage) except -1
    cdef int paint_all(self, Target target, uint32_t background) except -1
    cpdef Surface surface_at(self, double x, double y)


cdef int project_damage(owner) except -1
