"""libpipewire's declarations, under their C names. A test compares them with the headers."""

import ctypes
import functools
from ctypes import CFUNCTYPE, POINTER, Structure, c_char_p, c_int, c_void_p
from ctypes import c_int32 as i32
from ctypes import c_int64 as i64
from ctypes import c_uint32 as u32
from ctypes import c_uint64 as u64

from plexyd.system.libraries import bind

PW_DIRECTION_OUTPUT = 1
PW_ID_ANY = 0xFFFFFFFF
PW_STREAM_FLAG_DRIVER, PW_STREAM_FLAG_ALLOC_BUFFERS = 1 << 3, 1 << 8
PW_STREAM_STATE_UNCONNECTED, PW_STREAM_STATE_PAUSED, PW_STREAM_STATE_STREAMING = 0, 2, 3
SPA_TYPE_Id, SPA_TYPE_Int, SPA_TYPE_Rectangle, SPA_TYPE_Fraction = 3, 4, 10, 11
SPA_TYPE_Object, SPA_TYPE_Choice = 15, 19
SPA_TYPE_OBJECT_Format = 0x40003
SPA_TYPE_OBJECT_ParamBuffers, SPA_TYPE_OBJECT_ParamMeta = 0x40004, 0x40005
SPA_CHOICE_Range, SPA_CHOICE_Flags = 1, 4
SPA_PARAM_EnumFormat, SPA_PARAM_Format, SPA_PARAM_Buffers, SPA_PARAM_Meta = 3, 4, 5, 6
SPA_FORMAT_mediaType, SPA_FORMAT_mediaSubtype = 1, 2
SPA_FORMAT_VIDEO_format, SPA_FORMAT_VIDEO_size = 0x20001, 0x20003
SPA_FORMAT_VIDEO_framerate, SPA_FORMAT_VIDEO_maxFramerate = 0x20004, 0x20005
SPA_MEDIA_TYPE_video, SPA_MEDIA_SUBTYPE_raw = 2, 1
SPA_VIDEO_FORMAT_BGRx, SPA_VIDEO_FORMAT_BGRA = 8, 12
SPA_PARAM_BUFFERS_buffers, SPA_PARAM_BUFFERS_blocks, SPA_PARAM_BUFFERS_size = 1, 2, 3
SPA_PARAM_BUFFERS_stride, SPA_PARAM_BUFFERS_dataType = 4, 6
SPA_PARAM_META_type, SPA_PARAM_META_size = 1, 2
SPA_META_Header, SPA_META_VideoDamage, SPA_META_Cursor = 1, 3, 5
SPA_DATA_MemFd, SPA_DATA_FLAG_READWRITE = 2, 3
SPA_CHUNK_FLAG_CORRUPTED = 1
# Newer than the oldest headers that are supported, whose library ignores it.
_MAPPABLE = 1 << 3
DATA_FLAGS = SPA_DATA_FLAG_READWRITE | _MAPPABLE


class spa_point(Structure):
    _fields_ = (("x", i32), ("y", i32))


class spa_rectangle(Structure):
    _fields_ = (("width", u32), ("height", u32))


class spa_region(Structure):
    _fields_ = (("position", spa_point), ("size", spa_rectangle))


class spa_meta(Structure):
    _fields_ = (("type", u32), ("size", u32), ("data", c_void_p))


class spa_meta_header(Structure):
    _fields_ = (("flags", u32), ("offset", u32), ("pts", i64), ("dts_offset", i64), ("seq", u64))


class spa_meta_cursor(Structure):
    _fields_ = (
        *(("id", u32), ("flags", u32)),
        *(("position", spa_point), ("hotspot", spa_point), ("bitmap_offset", u32)),
    )


class spa_meta_bitmap(Structure):
    _fields_ = (("format", u32), ("size", spa_rectangle), ("stride", i32), ("offset", u32))


class spa_chunk(Structure):
    _fields_ = (("offset", u32), ("size", u32), ("stride", i32), ("flags", i32))


class spa_data(Structure):
    _fields_ = (
        *(("type", u32), ("flags", u32), ("fd", i64), ("mapoffset", u32), ("maxsize", u32)),
        *(("data", c_void_p), ("chunk", POINTER(spa_chunk))),
    )


class spa_buffer(Structure):
    _fields_ = (
        *(("n_metas", u32), ("n_datas", u32)),
        *(("metas", POINTER(spa_meta)), ("datas", POINTER(spa_data))),
    )


# Of the structures that the library allocates, the leading fields are enough.
class pw_buffer(Structure):
    _fields_ = (("buffer", POINTER(spa_buffer)),)


class spa_loop_control_methods(Structure):
    _fields_ = (
        ("version", u32),
        ("get_fd", CFUNCTYPE(c_int, c_void_p)),
        ("add_hook", c_void_p),
        ("enter", CFUNCTYPE(None, c_void_p)),
        ("leave", c_void_p),
        ("iterate", CFUNCTYPE(c_int, c_void_p, c_int)),
    )


class spa_callbacks(Structure):
    _fields_ = (("funcs", POINTER(spa_loop_control_methods)), ("data", c_void_p))


class spa_interface(Structure):
    _fields_ = (("type", c_char_p), ("version", u32), ("cb", spa_callbacks))


class pw_loop(Structure):
    _fields_ = (("system", c_void_p), ("loop", c_void_p), ("control", POINTER(spa_interface)))


StateChanged = CFUNCTYPE(None, c_void_p, c_int, c_int, c_char_p)
ParamChanged = CFUNCTYPE(None, c_void_p, u32, c_void_p)
BufferEvent = CFUNCTYPE(None, c_void_p, c_void_p)


class pw_stream_events(Structure):
    """Version 0."""

    _fields_ = (
        *(("version", u32), ("destroy", c_void_p), ("state_changed", StateChanged)),
        *(("control_info", c_void_p), ("io_changed", c_void_p), ("param_changed", ParamChanged)),
        *(("add_buffer", BufferEvent), ("remove_buffer", BufferEvent)),
        *(("process", c_void_p), ("drained", c_void_p)),
    )


SIGNATURES = {
    "pw_init": (None, c_void_p, c_void_p),
    "pw_loop_new": (POINTER(pw_loop), c_void_p),
    "pw_properties_new_string": (c_void_p, c_char_p),
    "pw_stream_new_simple": (c_void_p, c_void_p, c_char_p, c_void_p, c_void_p, c_void_p),
    "pw_stream_connect": (c_int, c_void_p, c_int, u32, c_int, c_void_p, u32),
    "pw_stream_update_params": (c_int, c_void_p, c_void_p, u32),
    "pw_stream_get_node_id": (u32, c_void_p),
    "pw_stream_dequeue_buffer": (c_void_p, c_void_p),
    "pw_stream_queue_buffer": (c_int, c_void_p, c_void_p),
    "pw_stream_trigger_process": (c_int, c_void_p),
    "pw_stream_destroy": (None, c_void_p),
}


@functools.cache
def library() -> ctypes.CDLL:
    loaded = bind("libpipewire-0.3.so.0", "libpipewire-0.3-0", SIGNATURES)
    loaded.pw_init(None, None)
    return loaded
