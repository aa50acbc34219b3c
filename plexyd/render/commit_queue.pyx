"""Commits whose buffers are still being drawn.

They wait in order, so a program with several frames in flight shows each of them. Surfaces that
show together share one queue, which keeps a parent's commit from overtaking its child's. The loop
watches only the first commit's fence, and nobody else waits.
"""

cimport cython
from libc.stdint cimport uint64_t

from .._wire cimport Descriptor
from .buffer cimport Buffer, Plane
from .surface cimport State, Surface, copy_state, synchronized_root

cdef enum:
    # Past this many, a surface's newest commit takes the place of the one before it.
    MAX_WAITING = 16
    # A buffer that is committed with ever new timelines signals the oldest early.
    MAX_OWED = 16


@cython.final
@cython.internal
cdef class Commit:
    cdef Surface surface
    cdef State state
    # The acquire point. Without a timeline, the buffer's own fences count.
    cdef object timeline
    cdef uint64_t point

    cdef Plane unfinished_plane(self):
        cdef Plane plane
        if self.state.buffer is not None and self.state.buffer.planes is not None:
            for plane in self.state.buffer.planes:
                if not plane.dmabuf.is_ready():
                    return plane
        return None

    cdef bint is_ready(self) except -1:
        if self.timeline is None:
            return self.unfinished_plane() is None
        return self.timeline.has_signalled(self.point)

    cdef Descriptor fence(self):
        """A descriptor that becomes readable when it is worth looking again, or None if ready."""
        cdef Plane plane
        if self.timeline is not None:
            return None if self.is_ready() else self.timeline.eventfd(self.point)
        plane = self.unfinished_plane()
        # A copy, because two queues may wait for one buffer and the loop has one slot for each fd.
        return None if plane is None else Descriptor.copy_of(plane.dmabuf.file.fd)

    cdef int discard(self) except -1:
        if self.state.buffer is not None:
            self.state.buffer.drop()
        return 0


@cython.final
cdef class CommitQueue:
    cdef Surface root
    cdef object loop
    cdef list commits
    cdef Descriptor awaited

    cdef list commits_of(self, Surface surface):
        return [commit for commit in self.commits if (<Commit>commit).surface is surface]

    cdef int push(self, Commit commit) except -1:
        cdef Surface surface = commit.surface
        cdef list earlier = self.commits_of(surface)
        cdef Commit replaced
        if len(earlier) < MAX_WAITING:
            commit.state = State()
        else:
            replaced = earlier[-1]
            self.commits.remove(replaced)
            replaced.discard()
            commit.state = replaced.state
        copy_state(surface.pending, commit.state)
        self.commits.append(commit)
        surface.queue = self
        if self.awaited is None:
            self.advance()
        return 0

    def advance(self):
        cdef Commit commit
        self.stop_waiting()
        while self.commits and self.awaited is None:
            commit = self.commits[0]
            try:
                self.awaited = commit.fence()
            except OSError:
                pass  # With no descriptor to wait on, an unfinished picture is better than none.
            if self.awaited is not None:
                self.loop.add_reader(self.awaited.fd, self.advance)
                return
            del self.commits[0]
            self.leave_if_done(commit.surface)
            commit.surface.hold_commit(commit.state)

    def forget(self, Surface surface not None):
        cdef Commit commit
        for commit in self.commits_of(surface):
            self.commits.remove(commit)
            commit.discard()
        self.leave_if_done(surface)
        self.stop_waiting()
        if self.commits:  # Not now: the caller is in the middle of changing the tree.
            self.loop.call_soon(self.advance)

    cdef int leave_if_done(self, Surface surface) except -1:
        if surface is not self.root and not self.commits_of(surface):
            surface.queue = None
        if not self.commits and self.root.queue is self:
            self.root.queue = None
        return 0

    cdef int stop_waiting(self) except -1:
        if self.awaited is not None:
            self.loop.remove_reader(self.awaited.fd)
            self.awaited = None
        return 0


cdef int owe_release(Buffer buffer, timeline, point) except -1:
    if buffer is None:
        timeline.signal(point, None)
        return 0
    if buffer.release_points is None:
        buffer.release_points = {}
    # A point signals all before it, so committing one buffer again and again piles nothing up.
    buffer.release_points[timeline] = max(point, buffer.release_points.get(timeline, 0))
    if len(buffer.release_points) > MAX_OWED:
        oldest = next(iter(buffer.release_points))
        oldest.signal(buffer.release_points.pop(oldest), buffer.last_read)
    return 0


def submit(Surface surface not None):
    cdef Commit commit = Commit.__new__(Commit)
    commit.surface, commit.state = surface, surface.pending
    if surface.sync_points is not None:
        commit.timeline, commit.point, release_timeline, release_point = surface.sync_points
        surface.sync_points = None
        owe_release(commit.state.buffer, release_timeline, release_point)
    cdef Surface root = synchronized_root(surface)
    cdef CommitQueue queue = root.queue if surface.queue is None else surface.queue
    if queue is None:
        if commit.is_ready():
            surface.hold_commit(surface.pending)
            return
        queue = root.queue = CommitQueue()
        queue.root, queue.loop, queue.commits = root, surface.scene.reactor.loop, []
    queue.push(commit)
