# cython: boundscheck=False, wraparound=False
"""The scene: all surfaces in stacking order, and the screens that their damage goes to."""

cimport cython
from cpython.ref cimport Py_INCREF, Py_XDECREF
from libc.math cimport NAN, ceil, floor
from libc.stdlib cimport free
from libc.string cimport memcpy

from .._wire cimport Reactor, monotonic_ns
from .boxes cimport Transform, box_area, box_clip, box_has_point, boxes_touch
from .buffer cimport Buffer
from .clock cimport alarm_for
from .draw_list cimport Projection
from .mapping cimport report_truncations
from .memory cimport address_of, grown
from .renderer cimport borrowed_framebuffer
from .surface cimport (
    CURSOR_BAND, DESKTOP_BAND, NOT_WAITING, OVERLAY_BAND, WAITING_HIDDEN, WAITING_ON_SCREEN, Band,
    Presentation, is_listed, outdate_run,
)

from .renderer import RendererLostError

cdef enum:
    HIDDEN_PERIOD_NS = 100000000
    SHALLOW_DEPTH = 12


@cython.final
cdef class SurfaceQueue:
    """Surfaces, each with the commit that it had reached when it came.

    A list would allocate on every frame, which is slow with the cold caches of a waking server.
    """

    def __dealloc__(self):
        self.clear()
        free(self.entries)

    cdef int push(self, Surface surface) except -1:
        if self.count == self.capacity:
            self.entries = <Queued *>grown(self.entries, &self.capacity, sizeof(Queued))
        Py_INCREF(surface)
        self.entries[self.count] = Queued(<PyObject *>surface, surface.framed_commit)
        self.count += 1
        return 0

    cdef void clear(self) noexcept:
        while self.count:
            self.count -= 1
            Py_XDECREF(self.entries[self.count].surface)


cdef class ScreenBase:
    """What the scene tells a screen."""

    cdef int damage(self, Surface surface, const Damage *in_buffer) except -1:
        raise NotImplementedError

    cdef int await_frame(self, Surface surface) except -1:
        raise NotImplementedError

    cpdef damage_all(self):
        raise NotImplementedError

    cdef int forget_pixels(self) except -1:
        raise NotImplementedError


cdef inline Box layout_box(Surface surface) noexcept:
    return Box(<int>floor(surface.layout_x), <int>floor(surface.layout_y),
               <int>ceil(surface.layout_x) + surface.width,
               <int>ceil(surface.layout_y) + surface.height)


cdef int item_index(Surface surface) noexcept:
    """-1 if it lies so deep that listing it anew is the cheaper way."""
    cdef int index = surface.index
    for _ in range(SHALLOW_DEPTH):
        index += surface.run_start
        surface = surface.parent
        if surface is None:
            return index
    return -1


cdef Surface top_group(Scene scene, Band band):
    cdef Surface group = Surface(scene)
    group.is_top = group.shown = True
    group.band = band
    return group


@cython.final
cdef class Scene(SceneBase):
    def __init__(self, Reactor reactor not None, Renderer renderer not None):
        self.reactor, self.renderer, self.renderer_observers = reactor, renderer, []
        self.screens, self.hidden, self.damaged = [], [], SurfaceQueue()
        self.background = 0xFF000000
        self.draw_list = DrawList()
        self.root = top_group(self, DESKTOP_BAND)
        self.overlay = top_group(self, OVERLAY_BAND)
        self.cursor = top_group(self, CURSOR_BAND)
        self.rearranged_alarm = alarm_for(self, announce_rearranged, reactor, False)
        self.damage_alarm = alarm_for(self, project_damage, reactor, False)
        self.hidden_alarm = alarm_for(self, answer_hidden, reactor, True)

    def __dealloc__(self):
        free(self.items)
        free(self.old_items)

    def close(self):
        self.rearranged_alarm.close()
        self.hidden_alarm.close()
        self.damage_alarm.close()
        self.renderer.close()

    def use_renderer(self, Renderer renderer not None):
        self.renderer.close()
        self.renderer = renderer
        for screen in self.screens:
            (<ScreenBase>screen).forget_pixels()
        for observer in self.renderer_observers:
            self.reactor.loop.call_soon(observer)

    def import_buffer(self, buffer):
        return self.renderer.import_buffer(buffer)

    def set_background(self, uint32_t rgb):
        if rgb | <uint32_t>0xFF000000 != self.background:
            self.background = rgb | <uint32_t>0xFF000000
            for view in self.screens:
                view.damage_all()

    cdef int damage(self, Surface surface, const Damage *in_buffer) except -1:
        if surface.current.buffer is not None:
            for view in self.screens:
                (<ScreenBase>view).damage(surface, in_buffer)
        return 0

    cdef int damage_later(self, Surface surface) except -1:
        """Commits gather damage in buffer pixels; it goes to the screens once a turn."""
        self.damaged.push(surface)
        return self.damage_alarm.soon()

    cdef int await_frame(self, Surface surface) except -1:
        """The screen that shows most of the surface answers its commit."""
        cdef ScreenBase view, best = None
        cdef Box box = layout_box(surface)
        if surface.waiting == WAITING_ON_SCREEN:
            return 0
        if is_listed(surface):
            for view in self.screens:
                if view.active and boxes_touch(view.area, box) and (
                    best is None
                    or box_area(box_clip(view.area, box)) > box_area(box_clip(best.area, box))
                ):
                    best = view
        if best is None:
            return self.await_slowly(surface)
        surface.waiting = WAITING_ON_SCREEN
        return best.await_frame(surface)

    cdef int await_slowly(self, Surface surface) except -1:
        if surface.waiting != WAITING_HIDDEN:
            surface.waiting = WAITING_HIDDEN
            if not self.hidden:
                self.hidden_alarm.at(monotonic_ns() + HIDDEN_PERIOD_NS)
            self.hidden.append(surface)
        return 0

    cdef int rearranged(self, Surface surface, bint reordered) except -1:
        cdef int index
        if reordered or is_listed(surface):
            index = -1 if reordered or self.items_stale else item_index(surface)
            if index < 0:
                self.items_stale = True
                outdate_run(surface)
            else:
                self.items[index].box = layout_box(surface)
        if surface.band == DESKTOP_BAND:
            self.rearranged_alarm.soon()
            if self.pointer_alarm is not None:
                self.pointer_alarm.soon()
        return 0

    cdef int list_items(self) except -1:
        """Flattens the tree, top first. The items borrow their surfaces until the next change."""
        if self.items_stale:
            self.items, self.old_items = self.old_items, self.items
            self.item_capacity, self.old_capacity = self.old_capacity, self.item_capacity
            self.item_count = 0
            try:
                self.list_tree(self.cursor, 0, 0)
                self.list_tree(self.overlay, 0, 0)
                self.list_tree(self.root, 0, 0)
            except MemoryError:
                self.runs_lost = True
                raise
            self.items_stale = self.runs_lost = False
        return 0

    cdef int list_tree(self, Surface top, int parent_start, int old_parent_start) except -1:
        """Copies the runs that have not changed, which spares a visit to each of their surfaces."""
        cdef Py_ssize_t index
        cdef int start = self.item_count, old_start = old_parent_start + top.run_start
        if top.run_stale or self.runs_lost:
            for index in range(len(top.stack), -1, -1):
                if index == top.behind_count and is_listed(top):
                    top.index = self.item_count - start
                    self.more_items(1)[0] = Item(layout_box(top), <PyObject *>top)
                if index > 0:
                    self.list_tree(top.stack[index - 1], start, old_start)
            top.run_length, top.run_stale = self.item_count - start, False
        elif top.run_length:
            memcpy(self.more_items(top.run_length), &self.old_items[old_start],
                   top.run_length * sizeof(Item))
        top.run_start = start - parent_start
        return 0

    cdef Item *more_items(self, int count) except NULL:
        while self.item_count + count > self.item_capacity:
            self.items = <Item *>grown(self.items, &self.item_capacity, sizeof(Item))
        self.item_count += count
        return &self.items[self.item_count - count]

    cpdef Surface surface_at(self, double x, double y):
        cdef Py_ssize_t index
        cdef Surface surface
        self.list_items()
        for index in range(self.item_count):
            if box_has_point(self.items[index].box, x, y):
                surface = <Surface>self.items[index].surface
                if surface.band == DESKTOP_BAND and surface.accepts_input(
                    x - surface.layout_x, y - surface.layout_y
                ):
                    return surface
        return None

    def capture(self, Surface tree not None, area, double scale, pixels, int width, int height):
        memory = memoryview(pixels).cast("B")
        if width < 1 or height < 1 or len(memory) < 4 * <Py_ssize_t>width * height:
            raise ValueError(f"{len(memory)} bytes are not {width}x{height} pixels")
        cdef Projection view = Projection(
            area[0], area[1], scale, width, height, Transform(0, 0, 0), NAN, NAN, 0, 0
        )
        cdef Target target = Target(address_of(memory, True), width, height, 4 * width)
        self.draw_list.add_tree(&view, tree, 0, 0)
        self.paint_all(target, 0)

    def capture_into(self, Buffer buffer not None, double scale, trees):
        cdef Target target = buffer.capture_target()
        cdef Projection view = Projection(
            0, 0, scale, buffer.width, buffer.height, Transform(0, 0, 0), NAN, NAN, 0, 0
        )
        cdef bint synced = buffer.mapping.begin_access(True)
        try:
            for tree, x, y in trees:
                self.draw_list.add_tree(&view, tree, x, y)
            self.paint_all(target, 0)
        finally:
            if synced:
                buffer.mapping.end_access(True)

    cdef int paint_all(self, Target target, uint32_t background) except -1:
        cdef Damage everything
        everything.count = 1
        everything.boxes[0] = Box(0, 0, target.width, target.height)
        return self.paint(borrowed_framebuffer(target), background, &everything)

    cdef int paint(self, Framebuffer framebuffer, uint32_t background,
                   const Damage *damage) except -1:
        """Uses up the draw list. Memory outlives a renderer, so the next one can paint it."""
        try:
            while True:
                try:
                    self.renderer.paint(framebuffer, background, self.draw_list, damage)
                    break
                except RendererLostError as error:
                    self.on_renderer_lost(str(error))
                    if framebuffer.target.pixels == NULL:
                        raise
        finally:
            self.draw_list.count = 0
        # A file that shrank reads as zeros from now on, all over.
        if report_truncations():
            for view in self.screens:
                view.damage_all()
        return 0


cdef int project_damage(owner) except -1:
    cdef Scene scene = owner
    cdef Surface surface
    cdef Py_ssize_t index
    for index in range(scene.damaged.count):
        surface = <Surface>scene.damaged.entries[index].surface
        if is_listed(surface):
            scene.damage(surface, &surface.current.damage)
        surface.current.damage.count = 0
    scene.damaged.clear()
    return 0


cdef int announce_rearranged(scene) except -1:
    if (<Scene>scene).on_rearranged is not None:
        (<Scene>scene).on_rearranged()
    return 0


cdef int answer_hidden(owner) except -1:
    cdef Scene scene = owner
    cdef Surface surface
    cdef Presentation unseen = Presentation(monotonic_ns(), 0, 0, 0, 0)
    hidden, scene.hidden = scene.hidden, []
    for surface in hidden:
        if surface.waiting == WAITING_HIDDEN:
            surface.waiting = NOT_WAITING
            surface.send_frame_event(surface.framed_commit, &unseen)
    return 0
