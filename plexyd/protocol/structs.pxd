# The parts of include/plexy_protocol.h that compiled code uses.
from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef extern from "plexy_protocol.h":
    enum:
        PLEXY_OP_ATTACH_BUFFER, PLEXY_OP_ATTACH_LAYER_BUFFER, PLEXY_OP_BUFFER_ATTACHED
        PLEXY_OP_ATTACH_DMABUF, PLEXY_OP_DMABUF_ATTACHED
        PLEXY_OP_ATTACH_BUFFER_ID, PLEXY_OP_BUFFER_RELEASE, PLEXY_OP_SET_SYNC_POINTS
        PLEXY_OP_COMMIT, PLEXY_OP_COMMIT_DAMAGE, PLEXY_OP_COMMIT_LAYER_SURFACE
        PLEXY_OP_FRAME_DONE, PLEXY_OP_PRESENTED, PLEXY_OP_SYNC, PLEXY_OP_SYNC_DONE
        PLEXY_OP_POINTER_ENTER, PLEXY_OP_POINTER_LEAVE, PLEXY_OP_POINTER_MOTION
        PLEXY_OP_PRECISE_ENTER, PLEXY_OP_PRECISE_MOTION, PLEXY_OP_RELATIVE_MOTION
        PLEXY_OP_PEN_ENTER, PLEXY_OP_PEN_MOTION, PLEXY_OP_PEN_LEAVE, PLEXY_FEATURE_PEN
        PLEXY_FEATURE_BUFFER_RELEASE, PLEXY_FEATURE_KEEP_BUFFERS, PLEXY_FEATURE_PRESENTATION
        PLEXY_FEATURE_PRECISE_POINTER, PLEXY_FEATURE_RELATIVE_POINTER, PLEXY_FEATURE_DMABUF
        PLEXY_FORMAT_ARGB8888, PLEXY_FORMAT_XRGB8888, PLEXY_FORMAT_RGBA8888
        PLEXY_FOURCC_ARGB8888, PLEXY_FOURCC_XRGB8888, PLEXY_FOURCC_ABGR8888, PLEXY_FOURCC_XBGR8888
        PLEXY_PRESENT_SHOWN, PLEXY_PRESENT_VSYNC, PLEXY_PRESENT_ZERO_COPY
        PLEXY_CONSTRAINT_NONE, PLEXY_CONSTRAINT_LOCK, PLEXY_CONSTRAINT_CONFINE
    uint32_t PLEXY_FIRST_CLIENT_ID

    ctypedef struct PlexyRect:
        int32_t x, y, width, height
    ctypedef struct PlexyAttachBuffer:
        uint32_t window_id, width, height, stride, format, shm_size
    ctypedef struct PlexyBufferAttached:
        uint32_t window_id, buffer_id
    ctypedef struct PlexyAttachDmaBuf:
        uint32_t window_id, width, height, stride, format, offset
        uint64_t modifier
    ctypedef struct PlexyDmaBufAttached:
        uint32_t window_id, buffer_id, result
    ctypedef struct PlexyAttachBufferId:
        uint32_t surface_id, buffer_id
    ctypedef struct PlexySetSyncPoints:
        uint32_t surface_id, acquire_timeline, release_timeline
        uint64_t acquire_point, release_point
    ctypedef struct PlexyBufferRelease:
        uint32_t buffer_id
    ctypedef struct PlexyCommit:
        uint32_t window_id
        int32_t cursor_cell_x, cursor_cell_y, cursor_cols, cursor_rows
        int32_t damage_x, damage_y, damage_width, damage_height
    ctypedef struct PlexyCommitDamage:
        uint32_t surface_id, count
    ctypedef struct PlexyCommitLayerSurface:
        uint32_t surface_id
    ctypedef struct PlexyFrameDone:
        uint32_t window_id
        uint64_t frame_time_ns
    ctypedef struct PlexyPresented:
        uint32_t surface_id, commit_count, output_id, refresh_ns, flags
        uint64_t time_ns, sequence
    ctypedef struct PlexySync:
        uint32_t serial
    ctypedef struct PlexySyncDone:
        uint32_t serial
    # PEN_LEAVE is laid out like this.
    ctypedef struct PlexyPointerLeave:
        uint32_t window_id
    ctypedef struct PlexyPenEnter:
        uint32_t surface_id, tablet_id, tool, axes
        uint64_t serial
    ctypedef struct PlexyPenMotion:
        uint32_t surface_id
        float x, y, pressure, tilt_x, tilt_y, distance, rotation, slider
    # POINTER_ENTER and PRECISE_ENTER are laid out like these two.
    ctypedef struct PlexyPointerMotion:
        uint32_t window_id
        int32_t x, y
    ctypedef struct PlexyPreciseMotion:
        uint32_t surface_id
        float x, y
    ctypedef struct PlexyRelativeMotion:
        uint32_t surface_id
        float dx, dy, raw_dx, raw_dy
