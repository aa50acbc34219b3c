# cython: binding=True
"""The way of a frame through the bridge: attach, damage, frame, sync points, commit, the answers.

None of it runs Python while only the pixels change. Anything else goes to `prepare_commit`.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from plexyd._wire cimport Connection, Reactor, monotonic_ns
from plexyd.protocol.objects cimport Object, ObjectChannel, _Messages
from plexyd.protocol.structs cimport (
    PLEXY_OP_ATTACH_BUFFER_ID, PLEXY_OP_BUFFER_RELEASE, PLEXY_OP_COMMIT_DAMAGE,
    PLEXY_OP_PRECISE_MOTION, PLEXY_OP_PRESENTED, PLEXY_OP_RELATIVE_MOTION, PLEXY_OP_SET_SYNC_POINTS,
    PlexyAttachBufferId, PlexyBufferRelease, PlexyCommitDamage, PlexyPreciseMotion, PlexyPresented,
    PlexyRect, PlexyRelativeMotion, PlexySetSyncPoints,
)

from plexyd.protocol import messages, objects

from .wayland.tables import WlCallback

cdef enum:
    # More than this many count as the whole buffer.
    MAX_RECTANGLES = 256
    # Past these, all else is held back until the host has caught up.
    BACKLOG_BYTES = 256 << 10
    BACKLOG_DESCRIPTORS = 128
    # While commits are held, a surface's older frame callbacks are answered without a frame.
    MAX_HELD_CALLBACKS = 1024
    DISPLAY_ID = 1

# The opcodes of wl_surface's requests.
cdef enum:
    ATTACH = 1
    DAMAGE = 2
    FRAME = 3
    COMMIT = 6
    SET_BUFFER_TRANSFORM = 7
    SET_BUFFER_SCALE = 8
    DAMAGE_BUFFER = 9

cdef struct Damage:
    PlexyRect rect
    bint in_surface

cdef _Messages callback_messages = _Messages(WlCallback, True)


@cython.final
cdef class ProgramChannel(ObjectChannel):
    cdef SurfaceCore last_surface
    # Within a read: where it ends, and whether `last_surface` has just committed.
    cdef const uint8_t *read_end
    cdef bint follows_commit

    def __init__(self, int fd, Reactor reactor):
        ObjectChannel.__init__(self, fd, reactor, objects.WAYLAND, True)

    cdef Py_ssize_t consume(self, const uint8_t *data, Py_ssize_t size) except -1:
        self.read_end, self.follows_commit = data + size, False
        return ObjectChannel.consume(self, data, size)

    cdef int dispatch(
        self, uint64_t target_id, uint32_t opcode, const uint8_t *at, const uint8_t *end
    ) except -1:
        cdef SurfaceCore surface = self.last_surface
        if surface is None or surface.id != target_id or not surface.alive:
            target = self.objects.get(target_id)
            if self.tracing or not isinstance(target, SurfaceCore):
                # The frame need not wait for Python, as when a terminal then moves its caret.
                if self.follows_commit and target_id != DISPLAY_ID:
                    self.follows_commit = False
                    if not may_hold_commit(end, self.read_end):
                        surface.connection.flush()
                return ObjectChannel.dispatch(self, target_id, opcode, at, end)
            surface = self.last_surface = <SurfaceCore>target
        if not surface.take_request(opcode, at, end - at):
            ObjectChannel.dispatch(self, target_id, opcode, at, end)
        self.follows_commit = opcode == COMMIT
        return 0

    cdef int let_go(self) except -1:
        self.last_surface = None
        return ObjectChannel.let_go(self)


cdef bint may_hold_commit(const uint8_t *at, const uint8_t *end) noexcept:
    """Commits that came together go to the host together, so that they make one frame."""
    cdef uint32_t header[2]
    while end - at >= <Py_ssize_t>sizeof(header):
        memcpy(header, at, sizeof(header))
        if header[1] & 0xFFFF == COMMIT or header[1] >> 16 < sizeof(header):
            return True
        at += min(header[1] >> 16, end - at)
    return False


@cython.final
cdef class HostConnection(Connection):
    cdef dict surfaces, buffers
    cdef object on_backlog
    cdef public object hold_commit, pointer
    cdef bint has_moved
    # What the answers to the last commit will name. A dict wants its key allocated.
    cdef SurfaceCore last_surface
    cdef PixelsCore last_replaced

    def __init__(self, int fd, Reactor reactor, dict surfaces, dict buffers, on_backlog):
        Connection.__init__(self, fd, reactor, messages.EVENTS)
        self.surfaces, self.buffers, self.on_backlog = surfaces, buffers, on_backlog

    cpdef send(self, message):
        Connection.send(self, message)
        self.check_backlog()

    cdef int let_go(self) except -1:
        self.last_surface = self.last_replaced = None
        return Connection.let_go(self)

    cdef int check_backlog(self) except -1:
        if (self.queue_end - self.queue_start > BACKLOG_BYTES
                or len(self.queued_fds) > BACKLOG_DESCRIPTORS):
            self.on_backlog()
        return 0

    cdef int request(self, void *message, uint32_t opcode, uint32_t size) except -1:
        (<uint32_t *>message)[0] = size << 16 | opcode
        if self.trace is not None:
            self.trace("->", messages.REQUESTS[opcode].decode((<char *>message)[:size]))
        return self.queue_bytes(message, size)

    cdef Py_ssize_t consume(self, const uint8_t *data, Py_ssize_t size) except -1:
        cdef Py_ssize_t used = Connection.consume(self, data, size)
        if self.has_moved:
            self.has_moved = False
            self.pointer.motion_read(used < size)
        return used

    cdef int dispatch(self, int opcode, const uint8_t *data, int size) except -1:
        cdef SurfaceCore surface
        cdef PixelsCore pixels
        cdef uint32_t id
        cdef const PlexyRelativeMotion *move = <PlexyRelativeMotion *>data
        cdef bint needs_python = self.trace is not None
        if opcode == PLEXY_OP_PRESENTED and <size_t>size >= sizeof(PlexyPresented):
            surface, self.last_replaced = self.last_surface, None
            id = (<PlexyPresented *>data).surface_id
            if surface is None or surface.host_id != id or not surface.alive:
                surface = self.surfaces.get(id)
            if needs_python or (surface is not None and surface.wants_presented):
                Connection.dispatch(self, opcode, data, size)
            if surface is not None:
                surface.presented(<PlexyPresented *>data)
            return 0
        if opcode == PLEXY_OP_BUFFER_RELEASE and <size_t>size >= sizeof(PlexyBufferRelease):
            if needs_python:
                Connection.dispatch(self, opcode, data, size)
            pixels, self.last_replaced = self.last_replaced, None
            id = (<PlexyBufferRelease *>data).buffer_id
            if pixels is None or pixels.id != id or not pixels.registered:
                pixels = self.buffers.get(id)
            if pixels is not None:
                pixels.release_to_owner()
            return 0
        if needs_python or self.pointer is None:
            return Connection.dispatch(self, opcode, data, size)
        if opcode == PLEXY_OP_PRECISE_MOTION and <size_t>size >= sizeof(PlexyPreciseMotion):
            self.pointer.motion((<PlexyPreciseMotion *>data).x, (<PlexyPreciseMotion *>data).y)
            self.has_moved = True
            return 0
        if opcode == PLEXY_OP_RELATIVE_MOTION and <size_t>size >= sizeof(PlexyRelativeMotion):
            self.pointer.relative_motion(move.dx, move.dy, move.raw_dx, move.raw_dy)
            return 0
        return Connection.dispatch(self, opcode, data, size)


cdef class PixelsCore:
    cdef public uint32_t id
    cdef public int width, height
    cdef public bint registered, wanted, busy, is_dmabuf
    cdef public Object owner
    # Whether the host has had it since its last release, and so will release it.
    cdef bint at_host

    def release(self):
        self.release_to_owner()

    cdef int release_to_owner(self) except -1:
        cdef Object owner = self.owner
        cdef uint32_t release[2]
        self.busy = self.at_host = False
        if owner is None or not owner.alive:
            return 0
        if owner.channel.tracing:
            return owner.emit("release", ())
        release[:] = [<uint32_t>owner.id, sizeof(release) << 16]
        return owner.channel.queue_bytes(release, sizeof(release))

    cpdef release_if_unsent(self):
        if self.busy and not (self.at_host and self.registered):
            self.release_to_owner()


cdef class BufferCore(Object):
    cdef public PixelsCore pixels


@cython.final
@cython.trashcan(True)
cdef class FrameCallback(Object):
    interface, requests, events = WlCallback.interface, WlCallback.requests, WlCallback.events

    # The number of the commit that it comes with.
    cdef uint32_t commit
    cdef FrameCallback next

    cdef int finish(self, uint32_t time_ms) except -1:
        cdef uint32_t done[3]
        if self.channel.tracing or not self.alive:
            return self.emit("done", (time_ms,))
        self.alive = False
        done[:] = [<uint32_t>self.id, sizeof(done) << 16, time_ms]
        self.channel.queue_bytes(done, sizeof(done))
        return self.channel.forget(self)


cdef class TimelineCore:
    cdef public uint32_t id
    cdef public bint registered, wanted, refused
    cdef readonly uint64_t promised, replaced


@cython.final
@cython.freelist(8)
cdef class SyncPoints:
    cdef TimelineCore acquire, release
    cdef uint64_t acquire_point, release_point
    cdef bint sent

    cdef int send(self, HostConnection connection, uint32_t surface_id) except -1:
        cdef PlexySetSyncPoints request
        cdef TimelineCore timeline
        self.sent = True
        self.release.promised = max(self.release.promised, self.release_point)
        if self.acquire.refused or self.release.refused:
            self.release.signal(self.release_point)
            return 0
        for timeline in (self.acquire, self.release):
            if not timeline.registered:
                timeline.register()
        request.surface_id = surface_id
        request.acquire_timeline, request.acquire_point = self.acquire.id, self.acquire_point
        request.release_timeline, request.release_point = self.release.id, self.release_point
        connection.request(&request, PLEXY_OP_SET_SYNC_POINTS, sizeof(request))
        for timeline in (self.acquire, self.release):
            if not timeline.wanted:
                timeline.unregister()
        return 0


cdef class SyncCore(Object):
    cdef public SurfaceCore surface
    cdef SyncPoints pending

    def __cinit__(self):
        self.pending = SyncPoints.__new__(SyncPoints)

    def on_set_acquire_point(self, timeline, uint64_t high, uint64_t low):
        self.require_surface()
        self.pending.acquire, self.pending.acquire_point = timeline.timeline, high << 32 | low

    def on_set_release_point(self, timeline, uint64_t high, uint64_t low):
        self.require_surface()
        self.pending.release, self.pending.release_point = timeline.timeline, high << 32 | low

    cdef int require_surface(self) except -1:
        if not self.surface.alive:
            self.refuse(self.ERROR_NO_SURFACE, "the surface has been destroyed")
        return 0

    cdef SyncPoints take_points(self, PixelsCore attached):
        cdef SyncPoints points = self.pending
        if attached is None and points.acquire is None and points.release is None:
            return None
        self.pending = SyncPoints.__new__(SyncPoints)
        if attached is None:
            self.refuse(self.ERROR_NO_BUFFER, "sync points need a buffer in the same commit")
        elif points.acquire is None:
            self.refuse(self.ERROR_NO_ACQUIRE_POINT, "the buffer has no acquire point")
        elif points.release is None:
            self.refuse(self.ERROR_NO_RELEASE_POINT, "the buffer has no release point")
        elif not attached.is_dmabuf:
            self.refuse(self.ERROR_UNSUPPORTED_BUFFER, "only a DMA-BUF takes sync points")
        elif points.acquire is points.release and points.acquire_point >= points.release_point:
            self.refuse(self.ERROR_CONFLICTING_POINTS, "the release point must be the later one")
        else:
            return points
        if points.release is not None:
            points.release.signal(points.release_point)
        return None


cdef class SurfaceCore(Object):
    cdef public HostConnection connection
    cdef public uint32_t host_id
    cdef readonly uint32_t commits
    cdef readonly bint has_committed, has_attached
    cdef readonly BufferCore attached
    cdef public BufferCore buffer
    cdef public object take_pixels, refuse_buffer
    cdef public PixelsCore pixels
    cdef public SyncCore sync
    # Those that came with the current buffer.
    cdef SyncPoints points
    cdef readonly dict pending, next_commit_hooks
    cdef readonly list commit_hooks
    cdef public bint watched, wants_presented, dormant
    cdef public int damage_scale, buffer_scale, transform
    cdef public tuple input_origin
    cdef int buffer_width, buffer_height, damage_count
    # A queue that is linked through its members, and one to use again: a frame allocates nothing.
    cdef FrameCallback first_callback, last_callback, spare_callback
    cdef int callback_count
    # Last, so that all else shares a few cache lines.
    cdef Damage damage[MAX_RECTANGLES]

    def __cinit__(self):
        self.pending, self.next_commit_hooks = {}, {}
        self.commit_hooks = []
        self.damage_scale = self.buffer_scale = 1
        self.input_origin = (0, 0)

    @property
    def buffer_size(self):
        return self.buffer_width, self.buffer_height

    def input_position(self, double x, double y):
        cdef double scale = self.session.scale
        cdef int left = self.input_origin[0], top = self.input_origin[1]
        return x * scale - left, y * scale - top

    cdef bint take_request(self, uint32_t opcode, const uint8_t *data, Py_ssize_t size) except -1:
        """Straight from the bytes. False for what is unusual or wrong: `on_<request>` gets that."""
        cdef int32_t word[4]
        if size > <Py_ssize_t>sizeof(word):
            return False
        memcpy(word, data, size)
        if opcode == COMMIT:
            self.commit()
        elif size == 16 and (opcode == DAMAGE or opcode == DAMAGE_BUFFER and self.version >= 4):
            self.add_damage(Damage(PlexyRect(word[0], word[1], word[2], word[3]), opcode == DAMAGE))
        elif size == 12 and opcode == ATTACH:
            buffer = self.channel.objects.get(<uint32_t>word[0])
            if word[1] or word[2] or self.refuse_buffer is not None:
                return False
            if not isinstance(buffer, BufferCore):
                return False
            self.attached, self.has_attached = <BufferCore>buffer, True
        elif size == 4 and opcode == FRAME:
            return self.take_callback(word[0])
        # Many programs repeat these two with every frame.
        elif size == 4 and opcode == SET_BUFFER_SCALE:
            return self.version >= 3 and word[0] == self.buffer_scale and not self.pending
        elif size == 4 and opcode == SET_BUFFER_TRANSFORM:
            return self.version >= 2 and word[0] == self.transform and not self.pending
        else:
            return False
        return True

    cdef bint take_callback(self, uint32_t id) except -1:
        cdef ObjectChannel channel = self.channel
        cdef object key = id
        if not 0 < id < channel.first_server_id or key in channel.objects:
            return False
        if len(channel.objects) >= channel.object_limit:
            return False
        cdef FrameCallback callback = self.spare_callback
        self.spare_callback = None
        if callback is None:
            callback = FrameCallback.__new__(FrameCallback)
        callback.channel, callback.id, callback.version, callback.alive = channel, id, 1, True
        callback.messages = callback_messages
        channel.objects[key] = callback
        self.add_callback(callback)
        return True

    cdef int add_callback(self, FrameCallback callback) except -1:
        callback.commit = self.commits + 1
        if self.first_callback is None:
            self.first_callback = callback
        else:
            self.last_callback.next = callback
        self.last_callback = callback
        self.callback_count += 1
        return 0

    cdef int finish_callback(self, uint32_t time_ms) except -1:
        cdef FrameCallback callback = self.first_callback
        self.first_callback, callback.next = callback.next, None
        self.callback_count -= 1
        callback.finish(time_ms)
        self.spare_callback = callback
        return 0

    def on_attach(self, buffer, int x, int y):
        if x or y:
            self.attach_offset(x, y)
        if self.refuse_buffer is not None and buffer is not None:
            raise self.refuse_buffer()
        self.attached, self.has_attached = buffer, True

    def on_damage(self, int x, int y, int width, int height):
        self.add_damage(Damage(PlexyRect(x, y, width, height), True))

    def on_damage_buffer(self, int x, int y, int width, int height):
        self.add_damage(Damage(PlexyRect(x, y, width, height), False))

    def on_frame(self, callback_id):
        self.add_callback(FrameCallback(self.channel, callback_id))

    def on_commit(self):
        self.commit()

    cdef int commit(self) except -1:
        cdef PlexyRect rects[MAX_RECTANGLES]
        cdef PixelsCore pixels = self.pixels, before = self.pixels
        cdef bint attach = self.has_attached, resized = False
        cdef SyncPoints points = None
        cdef int width = 0, height = 0, count
        if attach:
            self.buffer, pixels = self.attached, None
            if self.buffer is not None:
                pixels = self.buffer.pixels
                width, height = pixels.width, pixels.height
            resized = width != self.buffer_width or height != self.buffer_height
            self.buffer_width, self.buffer_height = width, height
        if self.sync is not None:
            points = self.sync.take_points(pixels if attach else None)
        if resized or self.watched or self.pending or self.commit_hooks or self.next_commit_hooks:
            self.prepare_commit(resized)
        count = self.take_damage(rects)
        if attach and self.take_pixels is not None:
            pixels = self.take_pixels([(r.x, r.y, r.width, r.height) for r in rects[:count]])
        self.pixels, self.attached, self.has_attached = pixels, None, False
        if attach and (points is not None or self.points is not None):
            self.replace_points(points)
        if self.connection.hold_commit is None and not self.dormant:
            self.connection.last_surface = self
            if before is not None and before is not pixels and before.wanted:
                self.connection.last_replaced = before
            return self.send_commit(attach, pixels, rects, count)
        if before is not None and before is not pixels:
            before.release_if_unsent()
        if attach and pixels is not None:
            pixels.busy = True
        return self.hold_commit()

    cpdef replace_points(self, SyncPoints points):
        cdef SyncPoints old = self.points
        if old is not None:
            old.release.replaced = max(old.release.replaced, old.release_point)
            if self.connection.closed or not old.sent:
                # Its commit was held back, or its host has gone.
                old.release.signal(old.release_point)
        self.points = points

    def send_whole_commit(self):
        if self.connection.hold_commit is None and not self.dormant:
            self.send_held_commit(True)
        else:
            self.hold_commit()

    def send_held_commit(self, bint has_buffer):
        cdef PlexyRect whole = PlexyRect(0, 0, self.buffer_width, self.buffer_height)
        cdef PixelsCore pixels = self.pixels if has_buffer else None
        self.send_commit(True, pixels, &whole, pixels is not None)

    cdef int hold_commit(self) except -1:
        self.has_committed = True
        while self.callback_count > MAX_HELD_CALLBACKS:
            self.finish_callback(monotonic_ns() // 1000000)
        if not self.dormant:
            self.connection.hold_commit(self)
        return 0

    def count_commits_anew(self):
        cdef FrameCallback callback = self.first_callback
        self.commits = 0
        while callback is not None:
            callback.commit, callback = 1, callback.next

    def finish_callbacks(self, uint64_t time_ms):
        while self.callback_count:
            self.finish_callback(time_ms)

    cdef void add_damage(self, Damage damage) noexcept:
        if self.damage_count < MAX_RECTANGLES:
            self.damage[self.damage_count] = damage
        self.damage_count = min(self.damage_count + 1, MAX_RECTANGLES + 1)

    cdef int take_damage(self, PlexyRect *rects) noexcept:
        """In buffer pixels, and within the buffer."""
        cdef int index, count = 0, given = self.damage_count
        cdef int64_t scale, left, top, right, bottom
        cdef PlexyRect rect
        self.damage_count = 0
        for index in range(min(given, MAX_RECTANGLES)):
            rect = self.damage[index].rect
            scale = self.damage_scale if self.damage[index].in_surface else 1
            if scale == 0 or given > MAX_RECTANGLES:
                rects[0] = PlexyRect(0, 0, self.buffer_width, self.buffer_height)
                return 1
            left, top = max(rect.x * scale, 0), max(rect.y * scale, 0)
            right = min((<int64_t>rect.x + rect.width) * scale, self.buffer_width)
            bottom = min((<int64_t>rect.y + rect.height) * scale, self.buffer_height)
            if left < right and top < bottom:
                rects[count] = PlexyRect(left, top, right - left, bottom - top)
                count += 1
        return count

    cdef int send_commit(
        self, bint attach, PixelsCore pixels, const PlexyRect *rects, int count
    ) except -1:
        cdef PlexyAttachBufferId attachment
        cdef uint32_t space[3 + 4 * MAX_RECTANGLES]
        cdef PlexyCommitDamage *commit = <PlexyCommitDamage *>space
        cdef int index
        if attach:
            attachment.surface_id, attachment.buffer_id = self.host_id, 0
            if pixels is not None:
                if not pixels.registered:
                    pixels.register()
                attachment.buffer_id = pixels.id
                pixels.busy = pixels.at_host = True
            self.connection.request(&attachment, PLEXY_OP_ATTACH_BUFFER_ID, sizeof(attachment))
            if self.points is not None and pixels is not None:
                self.points.send(self.connection, self.host_id)
        commit.surface_id, commit.count = self.host_id, count
        for index in range(count):
            (<PlexyRect *>(commit + 1))[index] = rects[index]
        self.connection.request(
            commit, PLEXY_OP_COMMIT_DAMAGE, sizeof(PlexyCommitDamage) + count * sizeof(PlexyRect)
        )
        self.commits += 1
        self.has_committed = True
        if pixels is not None and not pixels.wanted:
            pixels.unregister()
        return self.connection.check_backlog()

    cdef int presented(self, const PlexyPresented *frame) except -1:
        while self.callback_count and has_reached(frame.commit_count, self.first_callback.commit):
            self.finish_callback(frame.time_ns // 1000000)
        return 0


cpdef bint has_reached(uint32_t count, uint32_t commit):
    """Commits are counted modulo 2^32."""
    return <uint32_t>(count - commit) < 0x80000000U
