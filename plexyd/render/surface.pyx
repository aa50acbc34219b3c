# cython: boundscheck=False, wraparound=False
"""Surfaces: the tree they form, and what happens on COMMIT.

Requests fill `pending`. A commit moves that into `held`, where it stays while the surface's
parent or its role is not ready for it. Applying it makes it `current`. A commit whose buffer is
still being drawn first waits its turn in commit_queue.pyx.
"""

cimport cython
from libc.math cimport ceil, floor
from libc.string cimport memcmp

from ..protocol.structs cimport (
    PLEXY_FEATURE_PRESENTATION, PLEXY_OP_FRAME_DONE, PLEXY_OP_PRESENTED, PlexyFrameDone,
    PlexyPresented,
)
from .boxes cimport (
    box_area, box_everything, box_has_point, box_is_empty, box_of_rect, damage_add, damage_merge,
)
from .buffer cimport is_solid

cdef double FARTHEST = 1 << 24
cdef object commit_queue = None


cdef class SceneBase:
    """What a surface tells the scene."""

    cdef int damage(self, Surface surface, const Damage *in_buffer) except -1:
        raise NotImplementedError

    cdef int damage_later(self, Surface surface) except -1:
        raise NotImplementedError

    cdef int await_frame(self, Surface surface) except -1:
        raise NotImplementedError

    cdef int rearranged(self, Surface surface, bint reordered) except -1:
        raise NotImplementedError


@cython.final
cdef class State:
    def __cinit__(self):
        self.settings.scale = 1
        self.hints[0] = self.hints[1] = -1


cdef int copy_state(State source, State target) except -1:
    """The damage moves, and adds to the target's."""
    target.buffer, target.settings = source.buffer, source.settings
    target.input_region, target.places = source.input_region, source.places
    target.hints, target.commit_count = source.hints, source.commit_count
    damage_merge(&target.damage, &source.damage)
    source.damage.count = 0
    return 0


cdef class Upload:
    pass


cdef bytes pack_region(region):
    cdef Box box
    if region is None:
        return None
    parts = []
    for x, y, width, height in region:
        box = box_of_rect(x, y, width, height)
        parts.append((<char *>&box)[:sizeof(Box)])
    return b"".join(parts)


@cython.final
cdef class Surface:
    def __init__(self, SceneBase scene not None, uint32_t id=0, Connection connection=None):
        self.scene, self.id, self.connection = scene, id, connection
        self.visible = True
        self.stack = []
        self.current = State()
        self.pending = self.held = self.current
        if connection is not None:
            self.pending, self.held = State(), State()
            self.recent_buffers = []

    # ---- What shows now ----

    @property
    def buffer(self):
        return self.current.buffer

    @property
    def buffer_scale(self):
        return self.current.settings.scale

    @property
    def content(self):
        cdef Box box = content_box(self.current, self.width, self.height)
        return box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1

    @property
    def cursor_hints(self):
        return tuple(self.current.hints)

    cpdef bint accepts_input(self, double x, double y) noexcept:
        cdef bytes region = self.current.input_region
        cdef size_t index
        if not (0 <= x < self.width and 0 <= y < self.height):
            return False
        if region is None:
            return True
        for index in range(len(region) // sizeof(Box)):
            if box_has_point((<Box *><char *>region)[index], x, y):
                return True
        return False

    # ---- The tree ----

    @property
    def children(self):
        return list(self.stack)

    @property
    def x(self):
        return <int>floor(self.offset_x)

    @property
    def y(self):
        return <int>floor(self.offset_y)

    def layout_position(self):
        return <int>floor(self.layout_x), <int>floor(self.layout_y)

    def add(self, Surface child not None, bint behind=False):
        cdef Surface ancestor = self
        while ancestor is not None:
            if ancestor is child:
                raise ValueError("a surface cannot lie within itself")
            ancestor = ancestor.parent
        if (not behind and len(self.stack) > self.behind_count
                and self.stack[len(self.stack) - 1] is child):
            return
        unlink(child)
        self.stack.insert(0 if behind else len(self.stack), child)
        self.behind_count += behind
        child.parent, child.run_stale = self, True
        outdate_run(self)
        settle(child, True)

    def restack(self, order):
        cdef list new = list(order), old = list(self.stack)
        if self not in new:
            new.insert(0, self)
        old.insert(self.behind_count, self)
        if new == old:
            return
        if len(new) != len(old) or set(new) != set(old):
            raise ValueError("the order must name each child once")
        self.behind_count = new.index(self)
        self.stack = [child for child in new if child is not self]
        for moved in moved_items(old, new):
            if moved is not self:
                settle(moved, True)
            elif is_listed(self):
                self.scene.damage(self, NULL)
        self.scene.rearranged(self, True)

    def detach(self):
        if self.parent is not None:
            unlink(self)
            settle(self, False)

    def move(self, double x, double y):
        self.move_precisely(floor(x), floor(y))

    cdef int move_precisely(self, double x, double y) except -1:
        if x != self.offset_x or y != self.offset_y:
            self.offset_x, self.offset_y = within_reach(x), within_reach(y)
            settle(self, False)
        return 0

    def set_visible(self, bint visible):
        if visible != self.visible:
            self.visible = visible
            settle(self, False)

    def set_tiled(self, bint tiled):
        if tiled != self.tiles:
            self.tiles = tiled
            settle(self, False)

    def destroy(self):
        if self.destroyed:
            return
        self.disown()
        self.detach()
        for child, _, _ in self.pending.places or ():
            if child is not self:
                child.disown()
        for child in self.children:
            child.detach()
        if self.queue is not None:
            self.queue.forget(self)
        if self.holding and self.held.buffer is not None:
            self.held.buffer.drop()
        if self.connection is not None and self.current.buffer is not None:
            self.current.buffer.drop()
        self.pending = self.held = self.current = State()
        self.destroyed, self.holding = True, False
        self.width = self.height = 0
        self.recent_buffers = self.role = self.on_motion = self.upload = self.sync_points = None

    # ---- The server's own surfaces ----

    def show(self, Buffer buffer, int width, int height):
        if self.connection is not None:
            raise ValueError("only its client decides what this surface shows")
        if width <= 0 or height <= 0:
            width = height = 0
        self.current.settings.width, self.current.settings.height = width, height
        reshape(self, self.current, buffer, width, height)

    def set_input_region_now(self, region):
        packed = pack_region(region)
        self.pending.input_region = self.held.input_region = self.current.input_region = packed
        self.scene.rearranged(self, False)

    # ---- Pending state ----

    def attach(self, Buffer buffer):
        self.pending.buffer = buffer

    def set_buffer_scale(self, int scale):
        if scale < 1:
            raise ValueError(f"a buffer scale of {scale} is not positive")
        self.pending.settings.scale = scale

    def set_buffer_transform(self, int transform):
        self.pending.settings.transform = transform & 7

    def set_viewport(self, source, size):
        cdef Settings *s = &self.pending.settings
        s.source_x, s.source_y, s.source_width, s.source_height = source or (0, 0, 0, 0)
        s.width, s.height = size or (0, 0)

    def set_opaque_region(self, region):
        # The largest rectangle gives nearly all the gain at none of a region's cost.
        cdef Box box, largest = Box(0, 0, 0, 0)
        for x, y, width, height in region:
            box = box_of_rect(x, y, width, height)
            if box_area(box) > box_area(largest):
                largest = box
        self.pending.settings.opaque = largest

    def set_input_region(self, region):
        self.pending.input_region = pack_region(region)

    def set_content_rect(self, rect):
        x, y, width, height = rect or (0, 0, 0, 0)
        self.pending.settings.content = box_of_rect(x, y, width, height)

    def commit(self, damage=None):
        if self.connection is None or self.destroyed:
            raise ValueError("only a client's living surface has commits")
        if damage is None:
            damage_add(&self.pending.damage, box_everything())
        for x, y, width, height in damage or ():
            damage_add(&self.pending.damage, box_of_rect(x, y, width, height))
        self.commit_pending()

    cdef int commit_pending(self) except -1:
        global commit_queue
        cdef Buffer buffer = self.pending.buffer
        self.pending.commit_count += 1
        if buffer is not None:
            buffer.holds += 1
            if buffer.y_invert:  # Its damage names the picture's rows, not those in memory.
                damage_add(&self.pending.damage, box_everything())
        if ((buffer is None or buffer.planes is None) and self.sync_points is None
                and self.queue is None
                and (self.owner_parent is None or synchronized_root(self).queue is None)):
            return self.hold_commit(self.pending)
        if commit_queue is None:
            from . import commit_queue
        commit_queue.submit(self)
        return 0

    cdef int hold_commit(self, State state) except -1:
        """Takes over the commit's hold on its buffer."""
        if self.holding and self.held.buffer is not None:
            self.held.buffer.drop()
        copy_state(state, self.held)
        self.holding = True
        return apply_if_ready(self)

    cdef int send_frame_event(self, uint32_t commit_count, const Presentation *frame) except -1:
        cdef PlexyFrameDone done
        cdef PlexyPresented presented
        if self.destroyed:
            return 0
        if not self.connection.features & PLEXY_FEATURE_PRESENTATION:
            done.window_id, done.frame_time_ns = self.id, frame.time_ns
            return self.connection.post(&done, PLEXY_OP_FRAME_DONE, sizeof(done))
        presented.surface_id, presented.commit_count = self.id, commit_count
        presented.output_id, presented.refresh_ns = frame.output_id, frame.refresh_ns
        presented.flags, presented.time_ns = frame.flags, frame.time_ns
        presented.sequence = frame.sequence
        return self.connection.post(&presented, PLEXY_OP_PRESENTED, sizeof(presented))

    # ---- Children that a client made ----

    def adopt(self, Surface child not None):
        child.owner_parent, child.synchronized = self, True
        self.pending.places = (self.pending.places or [(self, 0, 0)]) + [(child, 0, 0)]

    def disown(self):
        cdef Surface parent = self.owner_parent
        cdef list places
        cdef Py_ssize_t index
        if parent is not None:
            self.owner_parent = None
            places = parent.pending.places = parent.pending.places.copy()
            for index in range(len(places)):
                if (<tuple>places[index])[0] is self:
                    del places[index]
                    break
            self.detach()

    def set_synchronized(self, bint synchronized):
        self.synchronized = synchronized
        apply_if_ready(self)

    def set_children(self, places):
        cdef list wanted = [tuple(place) for place in places]
        known = {place[0] for place in self.pending.places or [(self, 0, 0)]}
        if len(wanted) != len(known) or {place[0] for place in wanted} != known:
            raise ValueError("the list must name the surface and each of its children once")
        self.pending.places = wanted

    # ---- A commit that the role has not admitted ----

    @property
    def held_buffer_size(self):
        if self.holding and self.held.buffer is not None:
            return self.held.buffer.width, self.held.buffer.height

    def rescale_held(self, int scale):
        self.set_buffer_scale(scale)
        self.held.settings.scale = scale

    def retry_held(self):
        apply_if_ready(self)


# ---- Keeping places and damage right as the tree changes ----

cdef inline double within_reach(double position) noexcept:
    return min(position, FARTHEST) if position > -FARTHEST else -FARTHEST


cdef int unlink(Surface child) except -1:
    cdef Surface parent = child.parent
    cdef Py_ssize_t index
    if parent is not None:
        index = parent.stack.index(child)
        del parent.stack[index]
        parent.behind_count -= index < parent.behind_count
        child.parent = None
        outdate_run(parent)
    return 0


cdef int settle(Surface surface, bint reordered) except -1:
    """Recomputes a subtree's places, damaging where each surface was and where it is."""
    cdef Surface parent = surface.parent, child
    cdef bint was_listed = is_listed(surface)
    if was_listed:
        surface.scene.damage(surface, NULL)
    surface.layout_x, surface.layout_y = surface.offset_x, surface.offset_y
    surface.shown = surface.visible and surface.is_top
    surface.tiled = surface.tiles
    if parent is not None:
        surface.layout_x = within_reach(surface.layout_x + parent.layout_x)
        surface.layout_y = within_reach(surface.layout_y + parent.layout_y)
        surface.shown = surface.visible and parent.shown and shows_children(parent)
        surface.band = parent.band
        surface.tiled |= parent.tiled
    if is_listed(surface):
        surface.scene.damage(surface, NULL)
    if was_listed or is_listed(surface):
        surface.scene.rearranged(surface, reordered or was_listed != is_listed(surface))
    for child in surface.stack:
        settle(child, reordered)
    return 0


cdef list moved_items(list old, list new):
    """Enough items to cover every pair whose order changed; just one for a raise or a lowering."""
    cdef Py_ssize_t start = 0, end = len(old)
    while old[start] is new[start]:
        start += 1
    while old[end - 1] is new[end - 1]:
        end -= 1
    if old[start + 1:end] == new[start:end - 1]:
        return [old[start]]
    if old[start:end - 1] == new[start + 1:end]:
        return [new[start]]
    return new[start:end]


cdef int reshape(Surface surface, State state, Buffer buffer, int width, int height) except -1:
    cdef bint was_listed = is_listed(surface), showed_children = shows_children(surface)
    cdef Surface child
    if was_listed:
        surface.scene.damage(surface, NULL)
    surface.current.buffer, surface.current.settings = buffer, state.settings
    surface.width, surface.height, surface.upload = width, height, None
    if is_listed(surface):
        surface.scene.damage(surface, NULL)
    if was_listed or is_listed(surface):
        surface.scene.rearranged(surface, was_listed != is_listed(surface))
    if showed_children != shows_children(surface):
        for child in surface.stack:
            settle(child, False)
    return 0


# ---- Applying a commit ----

cdef (int, int) logical_size(State state) noexcept:
    cdef Settings *s = &state.settings
    cdef int width, height
    if state.buffer is None:
        return 0, 0
    if s.width > 0:
        return s.width, s.height
    if s.source_width > 0:
        return <int>ceil(s.source_width), <int>ceil(s.source_height)
    width, height = state.buffer.width, state.buffer.height
    if s.scale != 1:
        width, height = max(1, width // s.scale), max(1, height // s.scale)
    if s.transform & 1:
        return height, width
    return width, height


cdef Box content_box(State state, int width, int height) noexcept:
    if width == 0 or box_is_empty(state.settings.content):
        return Box(0, 0, width, height)
    return state.settings.content


cdef inline bint same_shape(State a, State b) noexcept:
    if a.buffer is None or b.buffer is None:
        return False
    if a.buffer is b.buffer:
        return memcmp(&a.settings, &b.settings, sizeof(Settings)) == 0
    return (a.buffer.width == b.buffer.width and a.buffer.height == b.buffer.height
            and a.buffer.format == b.buffer.format and a.buffer.y_invert == b.buffer.y_invert
            and is_solid(a.buffer) == is_solid(b.buffer)
            and memcmp(&a.settings, &b.settings, sizeof(Settings)) == 0)


cdef Surface synchronized_root(Surface surface):
    """The surface whose commits this one's show with, which may be itself."""
    cdef Surface root = surface
    while surface.owner_parent is not None:
        if surface.synchronized:
            root = surface.owner_parent
        surface = surface.owner_parent
    return root


cdef inline bint follows_parent(Surface surface) except -1:
    return surface.owner_parent is not None and synchronized_root(surface) is not surface


cdef int apply_if_ready(Surface surface) except -1:
    if not surface.holding or follows_parent(surface):
        return 0
    return apply_held(surface)


cdef int apply_held(Surface surface) except -1:
    cdef State held = surface.held, current = surface.current
    cdef bint reshaped = not same_shape(held, current)
    cdef int width, height
    cdef Box content
    role = surface.role if reshaped or surface.watch_commits else None
    if role is not None:
        width, height = logical_size(held)
        content = content_box(held, width, height)
        if not role.admit(content.x2 - content.x1, content.y2 - content.y1):
            surface.framed_commit = held.commit_count
            return surface.scene.await_frame(surface)
        if not surface.holding:
            return 0
        reshaped = not same_shape(held, current)

    cdef Buffer replaced = current.buffer
    surface.holding = False
    if reshaped:
        width, height = logical_size(held)
        reshape(surface, held, held.buffer, width, height)
    else:
        current.buffer = held.buffer
        if surface.upload is not None:
            damage_merge(&surface.upload.stale, &held.damage)
        if held.damage.count and is_listed(surface):
            if current.damage.count == 0:
                surface.scene.damage_later(surface)
            damage_merge(&current.damage, &held.damage)
    held.damage.count = 0
    current.hints = held.hints
    surface.framed_commit = held.commit_count
    if replaced is not None:
        replaced.drop()
    if held.input_region is not current.input_region:
        current.input_region = held.input_region
        surface.scene.rearranged(surface, False)
    if held.places is not None:
        apply_children(surface)
    if role is not None and surface.role is role:
        role.committed()
    if surface.destroyed or surface.waiting == WAITING_ON_SCREEN:
        return 0
    return surface.scene.await_frame(surface)


cdef int apply_children(Surface surface) except -1:
    cdef list places = surface.held.places, order
    cdef Surface child
    if places is not surface.current.places:
        surface.current.places = places
        order = []
        for child, x, y in places:
            if child.owner_parent is surface:
                child.move(x, y)
                if child.parent is not surface:
                    surface.add(child)
            if child is surface or child.owner_parent is surface:
                order.append(child)
        # What the server has hung here, such as popups, stays outside the client's own stack.
        own = set(order)
        surface.restack(
            [child for child in surface.stack[:surface.behind_count] if child not in own]
            + order
            + [child for child in surface.stack[surface.behind_count:] if child not in own]
        )
    for child, _, _ in places:
        if child.owner_parent is surface and child.holding and follows_parent(child):
            apply_held(child)
    return 0
