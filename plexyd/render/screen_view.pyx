# cython: boundscheck=False, wraparound=False, cdivision=True
"""What one output sees of the scene right now: its geometry, and pictures taken through it."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from libc.math cimport ceil, floor
from libc.stdint cimport uint8_t

from .boxes cimport (
    Transform, box_clip, box_contains, box_is_empty, box_join, box_transform, boxes_touch,
    damage_add, damage_bounds, transform_from_wayland, transform_invert,
)
from .buffer cimport Buffer
from .renderer cimport borrowed_framebuffer
from .quad cimport Quad
from .draw_list cimport is_opaque_over, is_pixel_for_pixel, place_quad
from .surface cimport CURSOR_BAND, Surface

cdef enum:
    # Further out than any surface or output can lie.
    NOWHERE = -2000000000
cdef unsigned int BLACK = 0xFF000000


cdef class ScreenView(ScreenBase):
    def place(self, int x, int y, double scale, int transform):
        if not 0 < scale < 1000:
            raise ValueError(f"a screen cannot have a scale of {scale}")
        cdef Transform turn = transform_from_wayland(transform)
        cdef int across = self.pixel_height if turn.swap else self.pixel_width
        cdef int down = self.pixel_width if turn.swap else self.pixel_height
        self.transform = transform
        self.area = Box(x, y, x + max(1, <int>floor(across / scale + 0.5)),
                        y + max(1, <int>floor(down / scale + 0.5)))
        self.view = Projection(
            x, y, scale, across, down, turn, self.area.x2, self.area.y2, across, down
        )
        self.withdrawn, self.source = False, None
        self.upright_picture, self.picture = Box(0, 0, across, down), whole(self)
        self.damage_all()
        self.scene.rearranged(self.scene.root, False)

    def withdraw(self, int transform, ScreenView source=None):
        cdef Transform turn = transform_from_wayland(transform)
        cdef int across = self.pixel_height if turn.swap else self.pixel_width
        cdef int down = self.pixel_width if turn.swap else self.pixel_height
        cdef Projection view = Projection(0, 0, 1, across, down, turn, across, down, across, down)
        cdef Box box = Box(0, 0, 0, 0)
        cdef double zoom
        cdef int width, height
        if source is not None:
            zoom = min(<double>across / source.view.width, <double>down / source.view.height)
            width = max(1, <int>floor(source.view.width * zoom + 0.5))
            height = max(1, <int>floor(source.view.height * zoom + 0.5))
            box.x1, box.y1 = (across - width) // 2, (down - height) // 2
            box.x2, box.y2 = box.x1 + width, box.y1 + height
            view.scale = source.view.scale * zoom
            view.x = source.view.x - box.x1 / view.scale
            view.y = source.view.y - box.y1 / view.scale
            view.layout_right, view.layout_bottom = source.area.x2, source.area.y2
            view.right, view.bottom = box.x2, box.y2
        if self.withdrawn and (
            (source, transform, view.x, view.y, view.scale, as_tuple(box))
            == (self.source, self.transform, self.view.x, self.view.y, self.view.scale,
                as_tuple(self.upright_picture))
        ):
            return
        self.withdrawn, self.source, self.transform, self.view = True, source, transform, view
        self.area = Box(NOWHERE, NOWHERE, NOWHERE, NOWHERE)
        self.upright_picture, self.picture = box, box_transform(box, turn, across, down)
        self.damage_all()
        self.scene.rearranged(self.scene.root, False)

    cdef int refit(self) except -1:
        """After a change of its pixels."""
        if self.withdrawn:
            self.withdrawn = False
            self.withdraw(self.transform, self.source)
        else:
            self.place(self.area.x1, self.area.y1, self.view.scale, self.transform)
        return 0

    @property
    def x(self):
        return self.area.x1

    @property
    def y(self):
        return self.area.y1

    @property
    def width(self):
        return self.area.x2 - self.area.x1

    @property
    def height(self):
        return self.area.y2 - self.area.y1

    @property
    def scale(self):
        return self.view.scale

    @property
    def upright_size(self):
        return self.view.width, self.view.height

    def to_layout(self, double across, double down):
        cdef Transform back = transform_invert(self.view.transform)
        if back.swap:
            across, down = down, across
        across, down = 1 - across if back.mirror_x else across, 1 - down if back.mirror_y else down
        if self.withdrawn:
            return (self.view.x + across * self.view.width / self.view.scale,
                    self.view.y + down * self.view.height / self.view.scale)
        return self.area.x1 + across * self.width, self.area.y1 + down * self.height

    # ---- What shows ----

    cdef int gather(self, const Projection *view, Box wanted, bint with_cursor) except -1:
        """Hands the painter the surfaces that show within a box of the target."""
        cdef Scene scene = self.scene
        cdef Box near = layout_around(view, wanted)
        cdef Py_ssize_t index
        cdef Surface surface
        scene.list_items()
        for index in range(scene.item_count):
            if not boxes_touch(scene.items[index].box, near):
                continue
            surface = <Surface>scene.items[index].surface
            if surface.current.buffer is None or (surface.band == CURSOR_BAND and not with_cursor):
                continue
            if is_opaque_over(
                scene.draw_list.add(view, surface, surface.layout_x, surface.layout_y), wanted
            ):
                break
        return 0

    cdef int paint_damage(self, Framebuffer framebuffer, const Projection *view, Box picture,
                          const Damage *damage, bint with_cursor) except -1:
        """Paints the scene within `picture`, and black around it."""
        cdef Damage inside
        cdef int index
        if box_contains(picture, damage_bounds(damage)):
            self.gather(view, damage_bounds(damage), with_cursor)
            return self.scene.paint(framebuffer, self.scene.background, damage)
        self.scene.paint(framebuffer, BLACK, damage)
        inside.count = 0
        for index in range(damage.count):
            damage_add(&inside, box_clip(damage.boxes[index], picture))
        if inside.count:
            self.paint_damage(framebuffer, view, picture, &inside, with_cursor)
        return 0

    cdef Surface filling_surface(self):
        """The uppermost client's surface that is exactly as large as the screen."""
        cdef Scene scene = self.scene
        cdef Py_ssize_t index
        cdef Box box
        scene.list_items()
        for index in range(scene.item_count):
            box = scene.items[index].box
            if (box_contains(box, self.area) and box_contains(self.area, box)
                    and (<Surface>scene.items[index].surface).connection is not None):
                return <Surface>scene.items[index].surface
        return None

    def scanout_buffer(self):
        cdef Scene scene = self.scene
        cdef Surface surface
        cdef Quad quad
        cdef Py_ssize_t index
        if not box_contains(self.picture, whole(self)):
            return None
        scene.list_items()
        for index in range(scene.item_count):
            surface = <Surface>scene.items[index].surface
            if surface.current.buffer is None or (
                surface.band == CURSOR_BAND and self.update_cursor is not None
            ):
                continue
            place_quad(&quad, &self.view, surface, surface.layout_x, surface.layout_y)
            if not boxes_touch(quad.box, whole(self)):
                continue
            if (surface.current.buffer.planes is not None and is_pixel_for_pixel(&quad)
                    and not (quad.swap_axes or quad.mirror_x or quad.mirror_y)
                    and (quad.width, quad.height) == (self.pixel_width, self.pixel_height)
                    and as_tuple(quad.box) == as_tuple(whole(self))
                    and is_opaque_over(&quad, whole(self))):
                return surface.current.buffer
            break
        return None

    # ---- A hardware cursor ----

    cdef Box cursor_bounds(self) except *:
        cdef Box bounds = Box(0, 0, 0, 0)
        cdef Surface surface
        cdef Quad quad
        cdef Py_ssize_t index
        self.scene.list_items()
        for index in range(self.scene.item_count):
            surface = <Surface>self.scene.items[index].surface
            if surface.band != CURSOR_BAND:
                break
            if surface.current.buffer is not None:
                bounds = box_join(bounds, place_quad(
                    &quad, &self.view, surface, surface.layout_x, surface.layout_y
                ))
        return bounds

    def cursor_box(self):
        cdef Box bounds = self.cursor_bounds()
        if not box_is_empty(bounds) and boxes_touch(bounds, self.picture):
            return as_tuple(bounds)

    def paint_cursor(self, pixels, int width, int height, int stride):
        cdef Framebuffer plane = Framebuffer(pixels, width, height, stride)
        cdef Box bounds = self.cursor_bounds()
        cdef Surface group = self.scene.cursor
        cdef Quad *quad
        cdef int index
        if group.shown:
            self.scene.draw_list.add_tree(&self.view, group, group.layout_x, group.layout_y)
        for index in range(self.scene.draw_list.count):
            quad = &self.scene.draw_list.quads[index]
            quad.box = Box(quad.box.x1 - bounds.x1, quad.box.y1 - bounds.y1,
                           quad.box.x2 - bounds.x1, quad.box.y2 - bounds.y1)
            quad.opaque = Box(0, 0, 0, 0)
        self.scene.paint_all(plane.target, 0)

    # ---- Pictures ----

    cdef int paint_upright(self, Target target, int x, int y, bint cursor) except -1:
        cdef Projection view = Projection(
            self.view.x + x / self.view.scale, self.view.y + y / self.view.scale, self.view.scale,
            target.width, target.height, Transform(0, 0, 0),
            self.view.layout_right, self.view.layout_bottom, self.view.right - x,
            self.view.bottom - y,
        )
        cdef Box picture = self.upright_picture
        cdef Damage everything
        everything.count, everything.boxes[0] = 1, Box(0, 0, target.width, target.height)
        if self.withdrawn:
            picture = Box(picture.x1 - x, picture.y1 - y, picture.x2 - x, picture.y2 - y)
        else:
            picture = everything.boxes[0]
        return self.paint_damage(borrowed_framebuffer(target), &view, picture, &everything, cursor)

    def capture(self, bint cursor=False):
        cdef int width = self.view.width, height = self.view.height
        pixels = PyByteArray_FromStringAndSize(NULL, 4 * <Py_ssize_t>width * height)
        self.paint_upright(
            Target(<uint8_t *>PyByteArray_AS_STRING(pixels), width, height, 4 * width), 0, 0, cursor
        )
        return pixels

    def capture_into(self, Buffer buffer not None, int x, int y, bint cursor):
        cdef Target target = buffer.capture_target()
        cdef bint synced = buffer.mapping.begin_access(True)
        try:
            self.paint_upright(target, x, y, cursor)
        finally:
            if synced:
                buffer.mapping.end_access(True)


cdef Box layout_around(const Projection *view, Box pixels) noexcept:
    """The part of the layout that can reach these target pixels, rounding included."""
    cdef int across = view.height if view.transform.swap else view.width
    cdef int down = view.width if view.transform.swap else view.height
    cdef Box box = box_transform(pixels, transform_invert(view.transform), across, down)
    cdef int slack = 0 if view.scale == 1 else 2 + <int>(view.scale / 2)
    return Box(<int>floor(view.x + (box.x1 - slack) / view.scale),
               <int>floor(view.y + (box.y1 - slack) / view.scale),
               <int>ceil(view.x + (box.x2 + slack) / view.scale),
               <int>ceil(view.y + (box.y2 + slack) / view.scale))
