# cython: boundscheck=False, wraparound=False
"""Pointer motion: the cursor's place, the surface under it, and that surface's events."""

cimport cython
from libc.math cimport floor, isfinite
from libc.stdint cimport int64_t, uint32_t, uint64_t

from .._wire cimport Connection, monotonic_ns
from ..protocol.structs cimport (
    PLEXY_CONSTRAINT_CONFINE, PLEXY_CONSTRAINT_LOCK, PLEXY_CONSTRAINT_NONE,
    PLEXY_FEATURE_PRECISE_POINTER, PLEXY_FEATURE_RELATIVE_POINTER, PLEXY_OP_POINTER_ENTER,
    PLEXY_OP_POINTER_LEAVE, PLEXY_OP_POINTER_MOTION, PLEXY_OP_PRECISE_ENTER,
    PLEXY_OP_PRECISE_MOTION, PLEXY_OP_RELATIVE_MOTION, PlexyPointerLeave, PlexyPointerMotion,
    PlexyPreciseMotion, PlexyRelativeMotion, PLEXY_FEATURE_PEN, PLEXY_OP_PEN_ENTER,
    PLEXY_OP_PEN_LEAVE, PLEXY_OP_PEN_MOTION, PlexyPenEnter, PlexyPenMotion,
)
from .boxes cimport box_clip, box_has_point, box_is_empty
from .clock cimport alarm_for
from .quad cimport Box
from .scene cimport Scene, ScreenBase
from .surface cimport Surface, is_listed, pack_region

# Wayland's coordinates come in 256ths, so this is the nearest that still lies inside an edge.
cdef double INSIDE = 1.0 / 256


cdef struct Nearest:
    double x, y, distance


cdef inline void consider(Nearest *best, Box box, double x, double y, double inside) noexcept:
    if box_is_empty(box):
        return
    cdef double near_x = min(max(x, <double>box.x1), box.x2 - inside)
    cdef double near_y = min(max(y, <double>box.y1), box.y2 - inside)
    cdef double distance = (near_x - x) * (near_x - x) + (near_y - y) * (near_y - y)
    if best.distance < 0 or distance < best.distance:
        best[0] = Nearest(near_x, near_y, distance)


cdef ScreenBase screen_at(Scene scene, double x, double y):
    """A lit one, if several lie there."""
    cdef ScreenBase view, dark = None
    for view in scene.screens:
        if box_has_point(view.area, x, y):
            if view.active:
                return view
            dark = view
    return dark


cdef Nearest past_dark_screens(Scene scene, double x, double y, double dx, double dy) noexcept:
    """Where a motion ends. It jumps a dark screen that would cut off the lit ones behind it."""
    cdef Nearest end = Nearest(x + dx, y + dy, 0)
    cdef ScreenBase view = screen_at(scene, end.x, end.y)
    cdef Box box
    cdef double far_x = end.x, far_y = end.y
    for _ in range(len(scene.screens)):
        if view is None:
            break
        if view.active:
            return Nearest(far_x, far_y, 0)
        box = view.area
        if x < box.x1 or x >= box.x2:
            far_x = box.x2 if x < box.x1 else box.x1 - INSIDE
        elif y < box.y1 or y >= box.y2:
            far_y = box.y2 if y < box.y1 else box.y1 - INSIDE
        view = screen_at(scene, far_x, far_y)
    return end


@cython.final
cdef class Pen:
    cdef PlexyPenEnter enter
    cdef PlexyPenMotion motion
    cdef bint unsent

    def __init__(self, uint32_t tablet_id, uint32_t tool, uint32_t axes, uint64_t serial):
        self.enter.tablet_id, self.enter.tool = tablet_id, tool
        self.enter.axes, self.enter.serial = axes, serial

    cdef int tell(self, Surface surface, double x, double y, bint entered) except -1:
        self.enter.surface_id = self.motion.surface_id = surface.id
        self.motion.x, self.motion.y, self.unsent = x, y, False
        if entered:
            surface.connection.post(&self.enter, PLEXY_OP_PEN_ENTER, sizeof(self.enter))
        return surface.connection.post(&self.motion, PLEXY_OP_PEN_MOTION, sizeof(self.motion), 4)


@cython.final
cdef class Pointer:
    cdef readonly double x, y
    cdef readonly Surface focus
    cdef public object on_focus, on_motion
    cdef public int64_t last_motion_ns
    cdef readonly bint moving
    cdef readonly Pen told_pen
    cdef Pen pen
    cdef Scene scene
    cdef bint pinned, placed
    cdef Surface pinned_to
    cdef double told_x, told_y
    cdef int constraint
    cdef bytes region

    def __init__(self, Scene scene not None):
        self.scene = scene
        scene.pointer_alarm = alarm_for(self, follow_scene, scene.reactor, False)

    def move_to(self, double x, double y):
        if self.take_over(None):
            self.move(x, y)

    def move_pen(self, Pen pen not None, double x, double y, double pressure, double tilt_x,
                 double tilt_y, double distance, double rotation, double slider):
        pen.motion.pressure, pen.motion.tilt_x, pen.motion.tilt_y = pressure, tilt_x, tilt_y
        pen.motion.distance, pen.motion.rotation, pen.motion.slider = distance, rotation, slider
        pen.unsent = True
        if self.take_over(pen):
            self.move(x, y)

    def use_pen(self, Pen pen):
        if pen is not self.pen and self.take_over(pen):
            self.update_focus()

    def drop_pen(self, Pen pen not None):
        if pen is self.pen:
            self.pen = None
            self.update_focus()

    cdef bint take_over(self, Pen pen) noexcept:
        """Held buttons keep the pointer a pen or a mouse, and nothing else may bend a stroke."""
        if not self.pinned:
            self.pen = pen
        return self.told_pen is None or pen is self.pen

    def move_by(self, double dx, double dy, double raw_dx, double raw_dy):
        cdef PlexyRelativeMotion motion
        if not isfinite(dx + dy + raw_dx + raw_dy) or not self.take_over(None):
            return
        cdef Nearest end = past_dark_screens(self.scene, self.x, self.y, dx, dy)
        self.move(end.x, end.y)
        cdef Connection connection = connection_of(self.focus)
        if connection is not None and connection.features & PLEXY_FEATURE_RELATIVE_POINTER:
            motion.surface_id = self.focus.id
            motion.dx, motion.dy, motion.raw_dx, motion.raw_dy = dx, dy, raw_dx, raw_dy
            connection.post(&motion, PLEXY_OP_RELATIVE_MOTION, sizeof(motion), 4, True)

    def warp(self, double x, double y):
        if not isfinite(x + y):
            return
        self.put(x, y)
        if self.focus is not None:
            self.told_x, self.told_y = self.x - self.focus.layout_x, self.y - self.focus.layout_y
        self.update_focus()

    def pin_focus(self, Surface surface):
        self.pinned, self.pinned_to = True, surface
        self.update_focus()

    def unpin_focus(self):
        self.pinned, self.pinned_to = False, None
        self.update_focus()

    def constrain(self, int kind, region=()):
        self.constraint = kind if self.focus is not None else PLEXY_CONSTRAINT_NONE
        self.region = pack_region(region or [(0, 0, 1 << 28, 1 << 28)])

    def refresh(self):
        self.placed = True
        follow_scene(self)

    cdef int move(self, double x, double y) except -1:
        if not isfinite(x + y):
            return 0
        self.last_motion_ns = monotonic_ns()
        self.placed = True
        if self.constraint != PLEXY_CONSTRAINT_LOCK:
            self.put(x, y)
        self.moving = True
        try:
            self.update_focus()
        finally:
            self.moving = False
        if self.on_motion is not None:
            self.on_motion()
        return 0

    cdef int put(self, double x, double y) except -1:
        cdef Nearest best = Nearest(x, y, -1)
        cdef Surface focus = self.focus
        cdef size_t index
        if self.constraint == PLEXY_CONSTRAINT_CONFINE:
            for index in range(len(self.region) // sizeof(Box)):
                consider(
                    &best,
                    box_clip((<Box *><char *>self.region)[index],
                             Box(0, 0, focus.width, focus.height)),
                    x - focus.layout_x, y - focus.layout_y, 1,
                )
            if best.distance >= 0:
                x, y = best.x + focus.layout_x, best.y + focus.layout_y
        best = Nearest(self.x, self.y, -1)
        for view in self.scene.screens:
            if (<ScreenBase>view).active:
                consider(&best, (<ScreenBase>view).area, x, y, INSIDE)
        if best.distance < 0:
            for view in self.scene.screens:
                consider(&best, (<ScreenBase>view).area, x, y, INSIDE)
        self.x, self.y = best.x, best.y
        self.scene.moving_cursor = True
        try:
            self.scene.cursor.move_precisely(self.x, self.y)
        finally:
            self.scene.moving_cursor = False
        return self.scene.overlay.move_precisely(self.x, self.y)

    cdef int update_focus(self) except -1:
        cdef Surface under, left = self.focus
        cdef PlexyPointerLeave leave
        if self.pinned:
            under = self.pinned_to if self.pinned_to is not None and self.pinned_to.shown else None
        elif self.constraint != PLEXY_CONSTRAINT_NONE and is_listed(left):
            under = left
        else:
            under = self.scene.surface_at(self.x, self.y)
        cdef Pen pen = self.pen_for(under)
        if under is left and pen is self.told_pen:
            return self.tell(False)
        cdef int opcode = PLEXY_OP_POINTER_LEAVE if self.told_pen is None else PLEXY_OP_PEN_LEAVE
        self.focus, self.told_pen = under, pen
        if under is not left:
            self.constraint = PLEXY_CONSTRAINT_NONE
        if connection_of(left) is not None:
            leave.window_id = left.id
            left.connection.post(&leave, opcode, sizeof(leave))
        self.tell(True)
        if self.on_focus is not None:
            self.on_focus()
        return 0

    cdef Pen pen_for(self, Surface surface):
        if self.pen is None or connection_of(surface) is None:
            return None
        if self.pinned and surface is self.focus:
            return self.told_pen
        return self.pen if surface.connection.features & PLEXY_FEATURE_PEN else None

    cdef int tell(self, bint entered) except -1:
        cdef Surface focus = self.focus
        cdef PlexyPreciseMotion precise
        cdef PlexyPointerMotion plain
        if focus is None:
            return 0
        cdef double x = self.x - focus.layout_x, y = self.y - focus.layout_y
        cdef bint new_pixel = floor(x) != floor(self.told_x) or floor(y) != floor(self.told_y)
        cdef Pen pen = self.told_pen
        if not entered and (pen is None or not pen.unsent) and (
            (x == self.told_x and y == self.told_y) or self.constraint == PLEXY_CONSTRAINT_LOCK
        ):
            return 0
        self.told_x, self.told_y = x, y
        if focus.connection is None:
            if focus.on_motion is not None:
                focus.on_motion(x, y)
        elif pen is not None:
            pen.tell(focus, x, y, entered)
        elif focus.connection.features & PLEXY_FEATURE_PRECISE_POINTER:
            precise.surface_id, precise.x, precise.y = focus.id, x, y
            focus.connection.post(
                &precise, PLEXY_OP_PRECISE_ENTER if entered else PLEXY_OP_PRECISE_MOTION,
                sizeof(precise), 0 if entered else 4,
            )
        elif entered or new_pixel:
            plain.window_id, plain.x, plain.y = focus.id, <int>floor(x), <int>floor(y)
            focus.connection.post(
                &plain, PLEXY_OP_POINTER_ENTER if entered else PLEXY_OP_POINTER_MOTION,
                sizeof(plain), 0 if entered else 4,
            )
        return 0


cdef inline Connection connection_of(Surface surface):
    return None if surface is None or surface.destroyed else surface.connection


cdef int follow_scene(owner) except -1:
    """A pointer that has never moved is over nothing, so a machine without one gets no hover."""
    cdef Pointer pointer = owner
    if pointer.placed:
        pointer.put(pointer.x, pointer.y)
        pointer.update_focus()
    return 0
