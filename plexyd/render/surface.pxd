cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from .._wire cimport Connection, Reactor
from .boxes cimport Damage
from .buffer cimport Buffer
from .quad cimport Box


cdef enum Band:
    DESKTOP_BAND, OVERLAY_BAND, CURSOR_BAND

cdef enum Waiting:
    NOT_WAITING, WAITING_HIDDEN, WAITING_ON_SCREEN

# Without padding, so that memcmp tells whether anything changed.
cdef struct Settings:
    double source_x, source_y, source_width, source_height
    int32_t scale, transform, width, height
    Box content, opaque

cdef struct Presentation:
    int64_t time_ns
    uint64_t sequence
    uint32_t output_id, refresh_ns, flags


@cython.final
cdef class State:
    cdef Buffer buffer
    cdef Settings settings
    cdef Damage damage
    cdef bytes input_region
    cdef list places
    cdef int32_t hints[4]
    cdef uint32_t commit_count


cdef class Upload:
    cdef Damage stale


cdef class SceneBase:
    cdef readonly Reactor reactor
    cdef int damage(self, Surface surface, const Damage *in_buffer) except -1
    cdef int damage_later(self, Surface surface) except -1
    cdef int await_frame(self, Surface surface) except -1
    cdef int rearranged(self, Surface surface, bint reordered) except -1


@cython.final
cdef class Surface:
    cdef SceneBase scene
    cdef Connection connection
    cdef readonly uint32_t id
    cdef public object client, role, on_motion
    cdef public bint watch_commits
    cdef readonly bint destroyed

    cdef readonly Surface parent
    cdef list stack
    cdef Py_ssize_t behind_count
    cdef double offset_x, offset_y, layout_x, layout_y
    cdef readonly bint visible, shown
    # What set_tiled() said, and whether that holds for it or for an ancestor.
    cdef bint tiles, tiled
    cdef bint is_top
    cdef Band band
    # Its tree's run of the scene's items, from the start of its parent's, and its own item in
    # that run. A run that is not stale can be copied, and a stale one has stale ancestors.
    cdef int run_start, run_length, index
    cdef bint run_stale

    cdef State pending, held, current
    cdef bint holding
    cdef readonly int width, height
    cdef list recent_buffers
    cdef Upload upload
    # For the next commit: the acquire timeline and point, then the release timeline and point.
    cdef tuple sync_points
    # Set while commits of this surface, or of children that show with it, wait for a fence.
    cdef object queue
    cdef Waiting waiting
    cdef readonly uint32_t framed_commit

    cdef readonly Surface owner_parent
    cdef bint synchronized
    cdef object __weakref__

    cdef int move_precisely(self, double x, double y) except -1
    cdef int commit_pending(self) except -1
    cdef int hold_commit(self, State state) except -1
    cdef int send_frame_event(self, uint32_t commit_count, const Presentation *frame) except -1
    cpdef bint accepts_input(self, double x, double y) noexcept


cdef inline bint is_listed(Surface surface) noexcept:
    """Whether it draws or takes input now."""
    return surface.shown and surface.width > 0


cdef inline void outdate_run(Surface surface) noexcept:
    while surface is not None and not surface.run_stale:
        surface.run_stale = True
        surface = surface.parent


cdef inline bint shows_children(Surface surface) noexcept:
    return surface.connection is None or surface.current.buffer is not None


cdef bytes pack_region(region)
cdef int copy_state(State source, State target) except -1
cdef Surface synchronized_root(Surface surface)
