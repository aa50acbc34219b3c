# cython: boundscheck=False, wraparound=False, cdivision=True
"""One output's damage and frames.

IDLE -> SCHEDULED when there is damage or a commit to answer; -> IN_FLIGHT when the clock says so;
-> IDLE when the frame is presented. Damage is kept in framebuffer pixels.
"""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from libc.math cimport ceil, floor
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .._wire cimport monotonic_ns
from ..protocol.structs cimport PLEXY_PRESENT_SHOWN, PLEXY_PRESENT_VSYNC, PLEXY_PRESENT_ZERO_COPY
from .boxes cimport (
    Damage, Turn, box_area, box_clip, box_is_empty, box_join, box_turn, boxes_touch, damage_add,
    damage_bounds, damage_merge, turn_back, turn_of_transform,
)
from .buffer cimport Buffer
from .clock cimport Alarm, FrameClock, alarm_for
from .framebuffer cimport Framebuffer, private_framebuffer
from .kernels cimport PIXELS_ARGB, PIXELS_XRGB, Box, Layer, Target
from .painter cimport (
    Projection, damage_in_target, is_opaque_over, is_pixel_for_pixel, place_layer,
)
from .scene cimport Scene, View, project_damage
from .surface cimport CURSOR_BAND, NOT_WAITING, Presentation, Surface

from ..protocol.constants import ErrorCode
from ..protocol.errors import RequestError

cdef enum Redraw:
    IDLE, SCHEDULED, IN_FLIGHT

cdef enum:
    # A framebuffer that has missed more frames than this is painted whole.
    REMEMBERED_FRAMES = 4
    # Above this many pixels, replies that are ready go out before the paint and not after it.
    LONG_PAINT = 100000
    FALLBACK_PERIOD_NS = 16666667


@cython.final
cdef class Screen(View):
    cdef public uint32_t id
    cdef public list observers
    cdef readonly int pixel_width, pixel_height, refresh_mhz, transform
    cdef readonly uint64_t frames_composed, frames_scanned_out, pixels_painted, cursor_serial
    cdef Scene scene
    cdef Projection view
    cdef object present, update_cursor
    cdef Framebuffer own
    cdef FrameClock clock
    cdef Alarm alarm, cursor_alarm
    cdef Redraw redraw
    cdef bint stepped
    cdef int64_t stepped_ns
    cdef uint64_t frame, sequence
    cdef Damage fresh
    cdef Damage past[REMEMBERED_FRAMES]
    cdef object history
    cdef list waiting, in_flight, callbacks, callbacks_in_flight

    def __init__(self, Scene scene not None, pixel_width, pixel_height, refresh_mhz, present=None):
        self.scene, self.present = scene, present
        self.observers, self.waiting, self.in_flight = [], [], []
        self.callbacks, self.callbacks_in_flight = [], []
        self.clock = FrameClock()
        self.alarm = alarm_for(self, start_frame, scene.reactor, True)
        self.cursor_alarm = alarm_for(self, announce_cursor, scene.reactor, False)
        self.view.scale = 1
        self.active = True
        self.set_mode(pixel_width, pixel_height, refresh_mhz)
        scene.views.append(self)

    def close(self):
        if self in self.scene.views:
            self.scene.views.remove(self)
            self.set_active(False)
            self.alarm.close()
            self.cursor_alarm.close()
            self.present = self.update_cursor = self.own = None

    # ---- Geometry ----

    def set_mode(self, int pixel_width, int pixel_height, int refresh_mhz):
        if not (0 < pixel_width <= 16384 and 0 < pixel_height <= 16384 and refresh_mhz >= 0):
            raise ValueError(f"a screen cannot be {pixel_width}x{pixel_height}, {refresh_mhz} mHz")
        self.pixel_width, self.pixel_height = pixel_width, pixel_height
        self.refresh_mhz = refresh_mhz
        self.clock.period_ns = 10 ** 12 // <int64_t>refresh_mhz if refresh_mhz else 0
        self.own, self.history, self.fresh.count = None, object(), 0
        self.place(self.area.x1, self.area.y1, self.view.scale, self.transform)

    def place(self, int x, int y, double scale, int transform):
        if not 0 < scale < 1000:
            raise ValueError(f"a screen cannot have a scale of {scale}")
        cdef Turn turn = turn_of_transform(transform)
        cdef int across = self.pixel_height if turn.swap else self.pixel_width
        cdef int down = self.pixel_width if turn.swap else self.pixel_height
        self.transform = transform
        self.view = Projection(x, y, scale, across, down, turn)
        self.area = Box(x, y, x + max(1, <int>floor(across / scale + 0.5)),
                        y + max(1, <int>floor(down / scale + 0.5)))
        self.damage_all()
        self.scene.rearranged(self.scene.root, False)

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
        cdef Turn back = turn_back(self.view.turn)
        if back.swap:
            across, down = down, across
        return (self.area.x1 + (1 - across if back.mirror_x else across) * self.width,
                self.area.y1 + (1 - down if back.mirror_y else down) * self.height)

    cdef inline Box whole(self) noexcept:
        return Box(0, 0, self.pixel_width, self.pixel_height)

    # ---- Damage ----

    cdef int damage(self, Surface surface, const Damage *in_buffer) except -1:
        cdef Layer layer
        cdef int index
        if surface.band == CURSOR_BAND and self.update_cursor is not None:
            self.cursor_serial += not self.scene.moving_cursor
            return self.cursor_alarm.soon()
        place_layer(&layer, &self.view, surface, surface.layout_x, surface.layout_y)
        if not boxes_touch(layer.box, self.whole()):
            return 0
        if in_buffer == NULL:
            damage_add(&self.fresh, box_clip(layer.box, self.whole()))
        for index in range(in_buffer.count if in_buffer else 0):
            damage_add(
                &self.fresh,
                box_clip(damage_in_target(&layer, in_buffer.boxes[index]), self.whole()),
            )
        return self.schedule()

    cpdef damage_all(self):
        damage_add(&self.fresh, self.whole())
        if self.update_cursor is not None:
            self.cursor_serial += 1
            self.cursor_alarm.soon()
        # Memory that nobody looks at yet can wait for the first surface.
        if self.present is not None or self.observers or self.frame or self.scene.items_stale:
            self.schedule()

    cdef int await_frame(self, Surface surface) except -1:
        self.waiting.append(surface)
        return self.schedule()

    # ---- Frames ----

    @property
    def vblank(self):
        return self.clock.vblank

    @vblank.setter
    def vblank(self, bint vblank):
        self.clock.vblank = vblank

    cdef int schedule(self) except -1:
        if self.redraw != IDLE or not self.active or self.stepped:
            return 0
        cdef int64_t now = monotonic_ns()
        self.redraw = SCHEDULED
        if self.clock.next_start(now) <= now:
            return self.alarm.soon()
        return self.alarm.at(self.clock.due_ns)

    def set_active(self, bint active):
        cdef Surface surface
        if active == self.active:
            return
        self.active, self.redraw = active, IDLE
        if active:
            self.history = object()
            self.damage_all()
            return
        for surface in self.waiting + [surface for surface, _ in self.in_flight]:
            self.scene.await_slowly(surface)
        callbacks = self.callbacks_in_flight + self.callbacks
        self.waiting, self.in_flight, self.callbacks, self.callbacks_in_flight = [], [], [], []
        for callback in callbacks:
            callback()

    def after_next_frame(self, callback):
        if self.active and not self.stepped:
            self.callbacks.append(callback)
            self.schedule()
        else:
            callback()

    def set_stepped(self, bint stepped):
        if stepped and not self.stepped:
            self.stepped_ns = monotonic_ns()
        self.stepped = stepped
        if self.redraw == SCHEDULED:
            self.redraw = IDLE
        self.schedule()

    def step(self):
        if self.active and self.redraw != IN_FLIGHT:
            self.stepped_ns += self.clock.period_ns or FALLBACK_PERIOD_NS
            self.make_frame()

    cdef int make_frame(self) except -1:
        cdef Surface surface
        self.redraw = IN_FLIGHT
        project_damage(self.scene)
        self.clock.start(monotonic_ns())
        for surface in self.waiting:
            surface.waiting = NOT_WAITING
            self.in_flight.append((surface, surface.framed_commit))
        del self.waiting[:]
        if self.callbacks:
            self.callbacks_in_flight += self.callbacks
            self.callbacks = []
        if self.fresh.count == 0:
            return self.finish_frame(0, False, False)
        self.frame += 1
        cdef Damage *damage = &self.past[self.frame % REMEMBERED_FRAMES]
        damage.count = 0
        damage_merge(damage, &self.fresh)
        self.fresh.count = 0
        if box_area(damage_bounds(damage)) > LONG_PAINT:
            self.scene.reactor.flush_all()
        try:
            if self.present is not None:
                self.present()
                return 0
            if self.own is None:
                self.own = private_framebuffer(self.pixel_width, self.pixel_height)
            self.bring_up_to_date(self.own)
        except BaseException:
            self.retry()
            raise
        return self.finish_frame(0, True, False)

    def presented(self, int64_t time_ns=0, bint zero_copy=False):
        if self.redraw == IN_FLIGHT:
            self.finish_frame(time_ns, True, zero_copy)

    def retry(self):
        if self.redraw == IN_FLIGHT:
            damage_merge(&self.fresh, &self.past[self.frame % REMEMBERED_FRAMES])
            self.redraw = SCHEDULED
            self.clock.due_ns = monotonic_ns() + (self.clock.period_ns or FALLBACK_PERIOD_NS)
            self.alarm.at(self.clock.due_ns)

    cdef int finish_frame(self, int64_t time_ns, bint changed, bint zero_copy) except -1:
        cdef Presentation frame
        cdef Box bounds
        time_ns = self.stepped_ns if self.stepped else time_ns or monotonic_ns()
        self.clock.present(time_ns, changed)
        self.redraw = IDLE
        self.sequence += 1
        self.frames_scanned_out += changed and zero_copy
        self.frames_composed += changed and not zero_copy
        frame = Presentation(time_ns, self.sequence, self.id, min(self.clock.period_ns, 10 ** 9),
                             PLEXY_PRESENT_SHOWN)
        if changed and self.clock.vblank:
            frame.flags |= PLEXY_PRESENT_VSYNC
        if zero_copy:
            frame.flags |= PLEXY_PRESENT_ZERO_COPY
        for surface, commit_count in self.in_flight:
            (<Surface>surface).send_frame_event(commit_count, &frame)
        del self.in_flight[:]
        if self.fresh.count or self.waiting or self.callbacks:
            self.schedule()
        if changed and self.observers:
            bounds = box_turn(damage_bounds(&self.past[self.frame % REMEMBERED_FRAMES]),
                              turn_back(self.view.turn), self.pixel_width, self.pixel_height)
            for observer in tuple(self.observers):
                observer(as_tuple(bounds))
        while self.callbacks_in_flight:
            self.callbacks_in_flight.pop(0)()
        return 0

    # ---- Painting ----

    def paint(self, Framebuffer framebuffer not None):
        cdef Damage *damage = &self.past[self.frame % REMEMBERED_FRAMES]
        self.bring_up_to_date(framebuffer)
        return [as_tuple(damage.boxes[index]) for index in range(damage.count)]

    cdef int bring_up_to_date(self, Framebuffer framebuffer) except -1:
        cdef Damage stale
        cdef uint64_t frame
        cdef int index
        cdef int64_t began = monotonic_ns()
        if (framebuffer.target.width != self.pixel_width
                or framebuffer.target.height != self.pixel_height):
            raise ValueError("the framebuffer is closed, or not of the screen's size")
        stale.count = 0
        if (framebuffer.history is not self.history
                or self.frame - framebuffer.frame > REMEMBERED_FRAMES):
            damage_add(&stale, self.whole())
        else:
            for frame in range(framebuffer.frame + 1, self.frame + 1):
                damage_merge(&stale, &self.past[frame % REMEMBERED_FRAMES])
        self.gather(&self.view, damage_bounds(&stale), self.update_cursor is None)
        self.scene.painter.paint(&framebuffer.target, self.scene.background, &stale)
        framebuffer.history, framebuffer.frame = self.history, self.frame
        for index in range(stale.count):
            self.pixels_painted += box_area(stale.boxes[index])
        self.clock.painted(monotonic_ns() - began)
        return self.scene.check_truncations()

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
                scene.painter.add(view, surface, surface.layout_x, surface.layout_y), wanted
            ):
                break
        return 0

    def scanout_buffer(self):
        cdef Scene scene = self.scene
        cdef Surface surface
        cdef Layer layer
        cdef Py_ssize_t index
        scene.list_items()
        for index in range(scene.item_count):
            surface = <Surface>scene.items[index].surface
            if surface.current.buffer is None or (
                surface.band == CURSOR_BAND and self.update_cursor is not None
            ):
                continue
            place_layer(&layer, &self.view, surface, surface.layout_x, surface.layout_y)
            if not boxes_touch(layer.box, self.whole()):
                continue
            if (surface.current.buffer.dmabuf_fd >= 0 and is_pixel_for_pixel(&layer)
                    and not (layer.swap_axes or layer.mirror_x or layer.mirror_y)
                    and (layer.width, layer.height) == (self.pixel_width, self.pixel_height)
                    and as_tuple(layer.box) == as_tuple(self.whole())
                    and is_opaque_over(&layer, self.whole())):
                return surface.current.buffer
            break
        return None

    # ---- A hardware cursor ----

    def set_cursor_plane(self, update):
        changed = (update is None) != (self.update_cursor is None)
        self.update_cursor = update
        if changed:
            self.damage_all()

    cdef Box cursor_bounds(self) except *:
        cdef Box bounds = Box(0, 0, 0, 0)
        cdef Surface surface
        cdef Layer layer
        cdef Py_ssize_t index
        self.scene.list_items()
        for index in range(self.scene.item_count):
            surface = <Surface>self.scene.items[index].surface
            if surface.band != CURSOR_BAND:
                break
            if surface.current.buffer is not None:
                bounds = box_join(bounds, place_layer(
                    &layer, &self.view, surface, surface.layout_x, surface.layout_y
                ))
        return bounds

    def cursor_box(self):
        cdef Box bounds = self.cursor_bounds()
        if not box_is_empty(bounds) and boxes_touch(bounds, self.whole()):
            return as_tuple(bounds)

    def paint_cursor(self, pixels, int width, int height, int stride):
        cdef Framebuffer plane = Framebuffer(pixels, width, height, stride)
        cdef Box bounds = self.cursor_bounds()
        cdef Surface group = self.scene.cursor
        cdef Layer *layer
        cdef int index
        if group.shown:
            self.scene.painter.add_tree(&self.view, group, group.layout_x, group.layout_y)
        for index in range(self.scene.painter.count):
            layer = &self.scene.painter.layers[index]
            layer.box = Box(layer.box.x1 - bounds.x1, layer.box.y1 - bounds.y1,
                            layer.box.x2 - bounds.x1, layer.box.y2 - bounds.y1)
            layer.opaque = Box(0, 0, 0, 0)
        self.scene.painter.paint_all(&plane.target, 0)
        self.scene.check_truncations()

    # ---- Pictures ----

    cdef int paint_upright(self, Target target, int x, int y, bint cursor) except -1:
        cdef Projection view = Projection(
            self.view.x + x / self.view.scale, self.view.y + y / self.view.scale, self.view.scale,
            target.width, target.height, Turn(0, 0, 0),
        )
        self.gather(&view, Box(0, 0, target.width, target.height), cursor)
        self.scene.painter.paint_all(&target, self.scene.background)
        return self.scene.check_truncations()

    def capture(self, bint cursor=False):
        cdef int width = self.view.width, height = self.view.height
        pixels = PyByteArray_FromStringAndSize(NULL, 4 * <Py_ssize_t>width * height)
        self.paint_upright(
            Target(<uint8_t *>PyByteArray_AS_STRING(pixels), width, height, 4 * width), 0, 0, cursor
        )
        return pixels

    def capture_into(self, Buffer buffer not None, int x, int y, bint cursor):
        if (buffer.mapping is None or buffer.format not in (PIXELS_ARGB, PIXELS_XRGB)
                or buffer.stride % 4 or buffer.offset % 4 or not buffer.mapping.make_writable()):
            raise RequestError(
                ErrorCode.BUFFER_FAILED, "a capture needs a writable, aligned ARGB or XRGB buffer"
            )
        cdef bint synced = buffer.mapping.begin_access(True)
        try:
            self.paint_upright(
                Target(buffer.pixels, buffer.width, buffer.height, buffer.stride), x, y, cursor
            )
        finally:
            if synced:
                buffer.mapping.end_access(True)

    def presented_pixels(self):
        if self.present is not None:
            raise ValueError("only a screen with memory of its own can be read back")
        if self.own is None:
            self.own = private_framebuffer(self.pixel_width, self.pixel_height)
            self.bring_up_to_date(self.own)
        cdef Target *target = &self.own.target
        return b"".join([
            (target.pixels + row * <Py_ssize_t>target.stride)[:4 * target.width]
            for row in range(target.height)
        ])


cdef inline tuple as_tuple(Box box):
    return box.x1, box.y1, box.x2, box.y2


cdef Box layout_around(const Projection *view, Box pixels) noexcept:
    """The part of the layout that can reach these target pixels, rounding included."""
    cdef int across = view.height if view.turn.swap else view.width
    cdef int down = view.width if view.turn.swap else view.height
    cdef Box box = box_turn(pixels, turn_back(view.turn), across, down)
    cdef int slack = 0 if view.scale == 1 else 2
    return Box(<int>floor(view.x + (box.x1 - slack) / view.scale),
               <int>floor(view.y + (box.y1 - slack) / view.scale),
               <int>ceil(view.x + (box.x2 + slack) / view.scale),
               <int>ceil(view.y + (box.y2 + slack) / view.scale))


cdef int start_frame(screen) except -1:
    return (<Screen>screen).make_frame() if (<Screen>screen).redraw == SCHEDULED else 0


cdef int announce_cursor(screen) except -1:
    if (<Screen>screen).update_cursor is not None and (<Screen>screen).active:
        (<Screen>screen).update_cursor()
    return 0
