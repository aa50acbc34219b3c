# cython: boundscheck=False, wraparound=False, cdivision=True
"""One output's damage and frames.

IDLE -> SCHEDULED when there is damage or a commit to answer; -> IN_FLIGHT when the clock says so;
-> IDLE when the frame is presented. Damage is kept in framebuffer pixels.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .._wire cimport monotonic_ns
from ..protocol.structs cimport (
    PLEXY_FEATURE_DMABUF, PLEXY_PRESENT_SHOWN, PLEXY_PRESENT_VSYNC, PLEXY_PRESENT_ZERO_COPY,
)
from .boxes cimport (
    Damage, box_area, box_clip, box_transform, boxes_touch, damage_add, damage_bounds, damage_merge,
    transform_invert,
)
from .screen_view cimport ScreenView, as_tuple, whole
from .clock cimport Alarm, FrameClock, alarm_for
from .renderer cimport Framebuffer
from .quad cimport Box, Quad, Target
from .draw_list cimport damage_in_target, place_quad
from .scene cimport Scene, SurfaceQueue, project_damage
from .surface cimport CURSOR_BAND, NOT_WAITING, Presentation, Surface

from ..protocol import messages
from .renderer import RendererLostError

cdef enum Redraw:
    IDLE, SCHEDULED, IN_FLIGHT

cdef enum:
    # A framebuffer that has missed more frames than this is painted whole.
    REMEMBERED_FRAMES = 4
    # Above this many pixels, replies that are ready go out before the paint and not after it.
    LONG_PAINT = 100000
    FALLBACK_PERIOD_NS = 16666667


@cython.final
cdef class Screen(ScreenView):
    cdef public uint32_t id
    cdef public list observers
    cdef readonly int refresh_mhz
    cdef readonly uint64_t frames_composed, frames_scanned_out, pixels_painted, cursor_serial
    cdef public object present
    cdef Framebuffer own
    cdef FrameClock clock
    cdef Alarm alarm, cursor_alarm
    cdef Redraw redraw
    cdef bint stepped
    cdef int64_t stepped_ns, paint_began_ns
    cdef tuple scanout_formats
    cdef Surface scanout_candidate
    cdef uint64_t frame
    cdef Damage fresh
    cdef Damage past[REMEMBERED_FRAMES]
    cdef object history
    cdef SurfaceQueue waiting, in_flight
    cdef list callbacks, callbacks_in_flight

    def __init__(self, Scene scene not None, pixel_width, pixel_height, refresh_mhz, present=None):
        self.scene, self.present = scene, present
        self.waiting, self.in_flight = SurfaceQueue(), SurfaceQueue()
        self.observers, self.callbacks, self.callbacks_in_flight = [], [], []
        self.clock = FrameClock()
        self.alarm = alarm_for(self, start_frame, scene.reactor, True)
        self.cursor_alarm = alarm_for(self, announce_cursor, scene.reactor, False)
        self.view.scale = 1
        self.active = True
        self.set_mode(pixel_width, pixel_height, refresh_mhz)
        scene.screens.append(self)

    def close(self):
        if self in self.scene.screens:
            self.scene.screens.remove(self)
            self.set_active(False)
            self.set_scanout_formats(0, [])
            self.alarm.close()
            self.cursor_alarm.close()
            self.present = self.update_cursor = self.own = None

    def set_mode(self, int pixel_width, int pixel_height, int refresh_mhz, Framebuffer own=None):
        if not (0 < pixel_width <= 16384 and 0 < pixel_height <= 16384 and refresh_mhz >= 0):
            raise ValueError(f"a screen cannot be {pixel_width}x{pixel_height}, {refresh_mhz} mHz")
        self.pixel_width, self.pixel_height = pixel_width, pixel_height
        self.refresh_mhz = refresh_mhz
        self.clock.period_ns = 10 ** 12 // <int64_t>refresh_mhz if refresh_mhz else 0
        self.own, self.history, self.fresh.count = own, object(), 0
        self.refit()

    # ---- Damage ----

    cdef int damage(self, Surface surface, const Damage *in_buffer) except -1:
        cdef Quad quad
        cdef int index
        if surface.band == CURSOR_BAND and self.update_cursor is not None:
            self.cursor_serial += not self.scene.moving_cursor
            return self.cursor_alarm.soon()
        cdef Box covered = place_quad(
            &quad, &self.view, surface, surface.layout_x, surface.layout_y
        )
        if not boxes_touch(covered, self.picture):
            return 0
        if in_buffer == NULL:
            damage_add(&self.fresh, box_clip(covered, self.picture))
        for index in range(in_buffer.count if in_buffer else 0):
            damage_add(
                &self.fresh,
                box_clip(damage_in_target(&quad, covered, in_buffer.boxes[index]), self.picture),
            )
        return self.schedule()

    cpdef damage_all(self):
        damage_add(&self.fresh, whole(self))
        if self.update_cursor is not None:
            self.cursor_serial += 1
            self.cursor_alarm.soon()
        # A headless screen that nobody watches stays unpainted until it has a surface to show,
        # which keeps its memory and the first paint out of the server's start.
        if self.present is not None or self.observers or self.frame or self.scene.items_stale:
            self.schedule()

    cdef int forget_pixels(self) except -1:
        self.own, self.history = None, object()
        self.damage_all()
        return 0

    def set_scanout_formats(self, uint64_t device, list formats):
        self.propose_scanout(None)
        self.scanout_formats = (device, formats) if formats else None

    cdef int propose_scanout(self, Surface candidate) except -1:
        """Tells a surface that fills the screen which buffers would spare it the composition."""
        if candidate is not self.scanout_candidate:
            send_scanout_formats(self.scanout_candidate, 0, [])
            send_scanout_formats(candidate, self.scanout_formats[0], self.scanout_formats[1])
            self.scanout_candidate = candidate
        return 0

    def set_cursor_plane(self, update):
        changed = (update is None) != (self.update_cursor is None)
        self.update_cursor = update
        if changed:
            self.damage_all()

    cdef int await_frame(self, Surface surface) except -1:
        self.waiting.push(surface)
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
        cdef SurfaceQueue queue
        cdef Py_ssize_t index
        if active == self.active:
            return
        self.active, self.redraw = active, IDLE
        if active:
            self.history = object()
            self.damage_all()
            return
        for queue in (self.waiting, self.in_flight):
            for index in range(queue.count):
                self.scene.await_slowly(<Surface>queue.entries[index].surface)
            queue.clear()
        callbacks = self.callbacks_in_flight + self.callbacks
        self.callbacks, self.callbacks_in_flight = [], []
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
        cdef Py_ssize_t index
        self.redraw = IN_FLIGHT
        project_damage(self.scene)
        self.clock.start(monotonic_ns())
        for index in range(self.waiting.count):
            surface = <Surface>self.waiting.entries[index].surface
            surface.waiting = NOT_WAITING
            self.in_flight.push(surface)
        self.waiting.clear()
        if self.callbacks:
            self.callbacks_in_flight += self.callbacks
            self.callbacks = []
        if self.fresh.count == 0:
            return self.finish_frame(0, False, False, 0)
        self.frame += 1
        cdef Damage *damage = &self.past[self.frame % REMEMBERED_FRAMES]
        damage.count = 0
        damage_merge(damage, &self.fresh)
        self.fresh.count = 0
        if box_area(damage_bounds(damage)) > LONG_PAINT:
            self.scene.reactor.flush_all()
        try:
            if self.scanout_formats is not None:
                self.propose_scanout(self.filling_surface())
            if self.present is not None:
                self.present()
                return 0
            self.paint_own()
        except RendererLostError:
            self.retry()
            return 0
        except BaseException:
            self.retry()
            raise
        return self.finish_frame(0, True, False, 0)

    def presented(self, int64_t time_ns=0, bint zero_copy=False, uint64_t vblanks=0):
        if self.redraw == IN_FLIGHT:
            self.finish_frame(time_ns, True, zero_copy, vblanks if self.clock.vblank else 0)

    def rendered(self, int64_t time_ns):
        self.clock.painted(time_ns - self.paint_began_ns if time_ns else self.clock.period_ns)

    def retry(self):
        if self.redraw == IN_FLIGHT:
            damage_merge(&self.fresh, &self.past[self.frame % REMEMBERED_FRAMES])
            self.redraw = SCHEDULED
            self.clock.due_ns = monotonic_ns() + (self.clock.period_ns or FALLBACK_PERIOD_NS)
            self.alarm.at(self.clock.due_ns)

    cdef int finish_frame(self, int64_t time_ns, bint changed, bint zero_copy,
                          uint64_t vblanks) except -1:
        cdef Presentation frame
        cdef Box bounds
        cdef Py_ssize_t index
        time_ns = self.stepped_ns if self.stepped else time_ns or monotonic_ns()
        self.clock.present(time_ns, changed)
        self.redraw = IDLE
        self.frames_scanned_out += changed and zero_copy
        self.frames_composed += changed and not zero_copy
        frame = Presentation(time_ns, vblanks, self.id, min(self.clock.period_ns, 10 ** 9),
                             PLEXY_PRESENT_SHOWN)
        if changed and self.clock.vblank:
            frame.flags |= PLEXY_PRESENT_VSYNC
        if zero_copy:
            frame.flags |= PLEXY_PRESENT_ZERO_COPY
        for index in range(self.in_flight.count):
            answered = self.in_flight.entries[index]
            (<Surface>answered.surface).send_frame_event(answered.commit, &frame)
        self.in_flight.clear()
        if self.fresh.count or self.waiting.count or self.callbacks:
            self.schedule()
        if changed and self.observers:
            bounds = box_transform(
                damage_bounds(&self.past[self.frame % REMEMBERED_FRAMES]),
                transform_invert(self.view.transform), self.pixel_width, self.pixel_height,
            )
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
        cdef object history = self.history
        self.paint_began_ns = monotonic_ns()
        if (framebuffer.target.width != self.pixel_width
                or framebuffer.target.height != self.pixel_height):
            raise ValueError("the framebuffer is closed, or not of the screen's size")
        stale.count = 0
        if (framebuffer.history is not self.history
                or self.frame - framebuffer.frame > REMEMBERED_FRAMES):
            damage_add(&stale, whole(self))
        else:
            for frame in range(framebuffer.frame + 1, self.frame + 1):
                damage_merge(&stale, &self.past[frame % REMEMBERED_FRAMES])
        self.paint_damage(framebuffer, &self.view, self.picture, &stale, self.update_cursor is None)
        framebuffer.history, framebuffer.frame = history, self.frame
        for index in range(stale.count):
            self.pixels_painted += box_area(stale.boxes[index])
        self.clock.painted(monotonic_ns() - self.paint_began_ns)
        return 0

    cdef int paint_own(self) except -1:
        if self.own is None:
            self.own = self.scene.renderer.create_framebuffer(self.pixel_width, self.pixel_height)
        cdef Framebuffer own = self.own  # A new renderer would take it away in mid-paint.
        return self.bring_up_to_date(own)

    def presented_pixels(self):
        if self.present is not None:
            raise ValueError("only a screen with memory of its own can be read back")
        if self.own is None or self.own.history is None:
            self.paint_own()
        cdef int width = self.pixel_width, height = self.pixel_height
        pixels = PyBytes_FromStringAndSize(NULL, 4 * <Py_ssize_t>width * height)
        cdef Target into = Target(<uint8_t *>PyBytes_AS_STRING(pixels), width, height, 4 * width)
        self.scene.renderer.read(self.own, &into)
        return pixels


cdef int send_scanout_formats(Surface surface, device, formats) except -1:
    if (surface is not None and not surface.destroyed
            and surface.connection.features & PLEXY_FEATURE_DMABUF):
        surface.connection.send(messages.ScanoutFormats(surface.id, device, formats))
    return 0


cdef int start_frame(screen) except -1:
    return (<Screen>screen).make_frame() if (<Screen>screen).redraw == SCHEDULED else 0


cdef int announce_cursor(screen) except -1:
    if (<Screen>screen).update_cursor is not None and (<Screen>screen).active:
        (<Screen>screen).update_cursor()
    return 0
