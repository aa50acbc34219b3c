# cython: boundscheck=False, wraparound=False
"""The requests of every frame, handled straight from the socket's bytes."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ..._wire cimport Connection, Descriptor, Reactor
from ...protocol.structs cimport (
    PLEXY_FORMAT_ARGB8888, PLEXY_FORMAT_RGBA8888, PLEXY_FORMAT_XRGB8888, PLEXY_FOURCC_ABGR8888,
    PLEXY_FOURCC_ARGB8888, PLEXY_FOURCC_XRGB8888, PLEXY_OP_ATTACH_BUFFER,
    PLEXY_OP_ATTACH_BUFFER_ID, PLEXY_OP_ATTACH_DMABUF, PLEXY_OP_ATTACH_LAYER_BUFFER,
    PLEXY_OP_BUFFER_ATTACHED, PLEXY_OP_COMMIT, PLEXY_OP_COMMIT_DAMAGE,
    PLEXY_OP_COMMIT_LAYER_SURFACE, PLEXY_OP_DMABUF_ATTACHED, PLEXY_OP_SYNC, PLEXY_OP_SYNC_DONE,
    PlexyAttachBuffer, PlexyAttachBufferId, PlexyAttachDmaBuf, PlexyBufferAttached, PlexyCommit,
    PlexyCommitDamage, PlexyCommitLayerSurface, PlexyDmaBufAttached, PlexyRect, PlexySync,
    PlexySyncDone, PLEXY_OP_SET_SYNC_POINTS, PlexySetSyncPoints,
)
from ...render.boxes cimport box_everything, box_of_rect, damage_add
from ...render.buffer cimport Buffer, BufferLayout, BufferTable
from ...render.quad cimport Box
from ...render.surface cimport Surface

from ...protocol import messages
from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError, no_such_surface

cdef enum Outcome:
    QUICK, SLOW


@cython.final
cdef class DisplayConnection(Connection):
    cdef public bint greeted
    cdef public object on_error
    cdef readonly dict surfaces
    cdef readonly BufferTable buffers
    cdef readonly uint64_t commits, python_requests
    cdef Surface last_surface

    def __init__(self, int fd, Reactor reactor not None):
        Connection.__init__(self, fd, reactor, messages.REQUESTS)
        self.surfaces = {}
        self.buffers = BufferTable(self)

    def drop_descriptor(self):
        self.take_fd()

    def _decode_posted(self, opcode, data):
        return messages.EVENTS[opcode].decode(data)

    cdef int let_go(self) except -1:
        self.buffers.close()
        self.on_error = self.last_surface = None
        return Connection.let_go(self)

    cdef int dispatch(self, int opcode, const uint8_t *data, int size) except -1:
        try:
            if self.greeted and <uint64_t>size >= compiled_size(opcode, data, size):
                if self.trace is not None:
                    self.trace("<-", messages.REQUESTS[opcode].decode(data[:size]))
                return self.handle(opcode, data)
            self.python_requests += 1
            return Connection.dispatch(self, opcode, data, size)
        except Exception as error:
            if self.on_error is None:
                raise
            self.on_error(error)
            return SLOW

    cdef int handle(self, int opcode, const uint8_t *data) except -1:
        cdef PlexySyncDone done
        cdef Surface surface
        cdef uint32_t buffer_id
        if opcode == PLEXY_OP_COMMIT:
            return self.commit_one(<PlexyCommit *>data)
        if opcode == PLEXY_OP_COMMIT_DAMAGE:
            return self.commit_many(<PlexyCommitDamage *>data)
        if opcode == PLEXY_OP_SYNC:
            done.serial = (<PlexySync *>data).serial
            self.post(&done, PLEXY_OP_SYNC_DONE, sizeof(done))
            return QUICK
        if opcode == PLEXY_OP_ATTACH_BUFFER_ID:
            surface = self.surface((<PlexyAttachBufferId *>data).surface_id)
            buffer_id = (<PlexyAttachBufferId *>data).buffer_id
            surface.pending.buffer = self.buffers.get(buffer_id) if buffer_id else None
            return QUICK
        if opcode == PLEXY_OP_COMMIT_LAYER_SURFACE:
            surface = self.surface((<PlexyCommitLayerSurface *>data).surface_id)
            damage_add(&surface.pending.damage, box_everything())
            return self.commit(surface)
        if opcode == PLEXY_OP_SET_SYNC_POINTS:
            return self.set_sync_points(<PlexySetSyncPoints *>data)
        if opcode == PLEXY_OP_ATTACH_DMABUF:
            return self.attach_dmabuf(<PlexyAttachDmaBuf *>data, self.take_fd())
        return self.attach_shm(<PlexyAttachBuffer *>data, self.take_fd())

    cdef Surface surface(self, uint32_t id):
        cdef Surface surface = self.last_surface
        if surface is None or surface.id != id or surface.destroyed:
            surface = self.last_surface = self.surfaces.get(id)
            if surface is None:
                raise no_such_surface(id)
        return surface

    cdef int commit_one(self, const PlexyCommit *request) except -1:
        cdef Surface surface = self.surface(request.window_id)
        cdef Box damage = box_everything()
        if request.damage_width > 0 and request.damage_height > 0:
            damage = box_of_rect(
                request.damage_x, request.damage_y, request.damage_width, request.damage_height
            )
        damage_add(&surface.pending.damage, damage)
        surface.pending.hints = [
            request.cursor_cell_x, request.cursor_cell_y, request.cursor_cols, request.cursor_rows
        ]
        return self.commit(surface)

    cdef int commit_many(self, const PlexyCommitDamage *request) except -1:
        cdef Surface surface = self.surface(request.surface_id)
        cdef const PlexyRect *rect = <PlexyRect *>(request + 1)
        cdef uint32_t index
        for index in range(request.count):
            damage_add(&surface.pending.damage, box_of_rect(
                rect[index].x, rect[index].y, rect[index].width, rect[index].height
            ))
        return self.commit(surface) | (request.count > 8)

    cdef int commit(self, Surface surface) except -1:
        # Looking at the clock would cost as much as a plain commit, so only some commits do.
        cdef bint plain = (
            not surface.watch_commits and surface.pending.places is None
            and surface.pending.buffer is surface.current.buffer and surface.width > 0
            and surface.queue is None
        )
        self.commits += 1
        surface.commit_pending()
        return QUICK if plain and self.commits % 64 else SLOW

    cdef object timeline(self, uint32_t id):
        timeline = self.buffers.timelines.get(id)
        if timeline is None:
            raise RequestError(ErrorCode.INVALID_OBJECT, f"no timeline {id} on this connection")
        return timeline

    cdef int set_sync_points(self, const PlexySetSyncPoints *request) except -1:
        self.surface(request.surface_id).sync_points = (
            self.timeline(request.acquire_timeline), request.acquire_point,
            self.timeline(request.release_timeline), request.release_point,
        )
        return QUICK

    cdef int attach_shm(self, const PlexyAttachBuffer *request, Descriptor file) except -1:
        cdef Surface surface = self.surface(request.window_id)
        cdef BufferLayout layout = BufferLayout(
            0, 0, request.width, request.height, request.stride, fourcc_of(request.format)
        )
        cdef PlexyBufferAttached reply
        # To the table a claim of 0 is no claim, and here it is one that is too small.
        surface.pending.buffer = self.buffers.recognise(
            surface.recent_buffers, file, layout, max(1u, request.shm_size)
        )
        reply.window_id, reply.buffer_id = surface.id, surface.pending.buffer.id
        self.post(&reply, PLEXY_OP_BUFFER_ATTACHED, sizeof(reply))
        return SLOW

    cdef int attach_dmabuf(self, const PlexyAttachDmaBuf *request, Descriptor file) except -1:
        cdef BufferLayout layout = BufferLayout(
            request.offset, request.modifier, request.width, request.height, request.stride,
            request.format,
        )
        cdef PlexyDmaBufAttached reply
        cdef Surface surface
        cdef Buffer buffer
        reply.window_id, reply.buffer_id, reply.result = request.window_id, 0, 0
        try:
            surface = self.surface(request.window_id)
            buffer = self.buffers.recognise(surface.recent_buffers, file, layout, 0)
            surface.pending.buffer, reply.buffer_id = buffer, buffer.id
        except RequestError as error:
            reply.result = error.code
            self.on_error(error)
        self.post(&reply, PLEXY_OP_DMABUF_ATTACHED, sizeof(reply))
        return SLOW


cdef uint64_t compiled_size(int opcode, const uint8_t *data, int size) noexcept:
    """The least size of a request that is handled here; more than any message for the others."""
    if opcode == PLEXY_OP_COMMIT:
        return sizeof(PlexyCommit)
    if opcode == PLEXY_OP_SYNC:
        return sizeof(PlexySync)
    if opcode == PLEXY_OP_COMMIT_DAMAGE and size >= <int>sizeof(PlexyCommitDamage):
        return sizeof(PlexyCommitDamage) + sizeof(PlexyRect) * (<PlexyCommitDamage *>data).count
    if opcode == PLEXY_OP_ATTACH_BUFFER_ID:
        return sizeof(PlexyAttachBufferId)
    if opcode == PLEXY_OP_ATTACH_BUFFER or opcode == PLEXY_OP_ATTACH_LAYER_BUFFER:
        return sizeof(PlexyAttachBuffer)
    if opcode == PLEXY_OP_ATTACH_DMABUF:
        return sizeof(PlexyAttachDmaBuf)
    if opcode == PLEXY_OP_COMMIT_LAYER_SURFACE:
        return sizeof(PlexyCommitLayerSurface)
    if opcode == PLEXY_OP_SET_SYNC_POINTS:
        return sizeof(PlexySetSyncPoints)
    return 1 << 16


cdef uint32_t fourcc_of(uint32_t format) except 0:
    if format == PLEXY_FORMAT_ARGB8888:
        return PLEXY_FOURCC_ARGB8888
    if format == PLEXY_FORMAT_XRGB8888:
        return PLEXY_FOURCC_XRGB8888
    if format == PLEXY_FORMAT_RGBA8888:
        return PLEXY_FOURCC_ABGR8888
    raise RequestError(
        ErrorCode.BUFFER_FAILED, f"format {format} is not 0 (ARGB), 1 (XRGB) or 2 (RGBA)"
    )
