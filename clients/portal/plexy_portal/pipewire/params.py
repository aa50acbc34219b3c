"""A video stream's parameters as PODs, whose builders in C are all inline functions.

A POD is its body's size, its type, and the body, padded to eight bytes.
"""

import ctypes
import struct
from typing import NamedTuple

from . import api

_LARGEST_CURSOR = 256
_FASTEST = 240


class Format(NamedTuple):
    size: tuple[int, int]
    interval: float
    """The least time between frames that the consumer wants."""


def _pod(kind: int, body: bytes) -> bytes:
    return struct.pack("II", len(body), kind) + body + bytes(-len(body) % 8)


def _value(kind: int, *numbers: int) -> bytes:
    return _pod(kind, struct.pack(f"{len(numbers)}I", *numbers))


def _choice(choice: int, kind: int, *numbers: int) -> bytes:
    size = 8 if kind == api.SPA_TYPE_Fraction else 4
    return _value(api.SPA_TYPE_Choice, choice, 0, size, kind, *numbers)


def _object(kind: int, param: int, properties: dict[int, bytes]) -> bytes:
    body = b"".join(struct.pack("II", key, 0) + value for key, value in properties.items())
    return _pod(api.SPA_TYPE_Object, struct.pack("II", kind, param) + body)


def offer(size: tuple[int, int]) -> bytes:
    rates = _choice(api.SPA_CHOICE_Range, api.SPA_TYPE_Fraction, 60, 1, 1, 1, _FASTEST, 1)
    properties = {
        api.SPA_FORMAT_mediaType: _value(api.SPA_TYPE_Id, api.SPA_MEDIA_TYPE_video),
        api.SPA_FORMAT_mediaSubtype: _value(api.SPA_TYPE_Id, api.SPA_MEDIA_SUBTYPE_raw),
        api.SPA_FORMAT_VIDEO_format: _value(api.SPA_TYPE_Id, api.SPA_VIDEO_FORMAT_BGRx),
        api.SPA_FORMAT_VIDEO_size: _value(api.SPA_TYPE_Rectangle, *size),
        # No rate: frames come when the picture changes.
        api.SPA_FORMAT_VIDEO_framerate: _value(api.SPA_TYPE_Fraction, 0, 1),
        api.SPA_FORMAT_VIDEO_maxFramerate: rates,
    }
    return _object(api.SPA_TYPE_OBJECT_Format, api.SPA_PARAM_EnumFormat, properties)


def buffers(size: tuple[int, int], with_cursor: bool) -> list[bytes]:
    integer, stride, region = api.SPA_TYPE_Int, 4 * size[0], ctypes.sizeof(api.spa_region)
    memory = {
        api.SPA_PARAM_BUFFERS_buffers: _choice(api.SPA_CHOICE_Range, integer, 4, 3, 16),
        api.SPA_PARAM_BUFFERS_blocks: _value(integer, 1),
        api.SPA_PARAM_BUFFERS_size: _value(integer, stride * size[1]),
        api.SPA_PARAM_BUFFERS_stride: _value(integer, stride),
        api.SPA_PARAM_BUFFERS_dataType: _choice(
            api.SPA_CHOICE_Flags, integer, 1 << api.SPA_DATA_MemFd
        ),
    }
    sizes = {
        api.SPA_META_Header: _value(integer, ctypes.sizeof(api.spa_meta_header)),
        api.SPA_META_VideoDamage: _choice(
            api.SPA_CHOICE_Range, integer, 2 * region, region, 32 * region
        ),
    }
    if with_cursor:
        headers = ctypes.sizeof(api.spa_meta_cursor) + ctypes.sizeof(api.spa_meta_bitmap)
        sizes[api.SPA_META_Cursor] = _value(integer, headers + 4 * _LARGEST_CURSOR**2)
    pods = [_object(api.SPA_TYPE_OBJECT_ParamBuffers, api.SPA_PARAM_Buffers, memory)]
    for kind, room in sizes.items():
        meta = {
            api.SPA_PARAM_META_type: _value(api.SPA_TYPE_Id, kind),
            api.SPA_PARAM_META_size: room,
        }
        pods.append(_object(api.SPA_TYPE_OBJECT_ParamMeta, api.SPA_PARAM_Meta, meta))
    return pods


def read_format(address: int) -> Format:
    pod = ctypes.string_at(address, 8 + ctypes.c_uint32.from_address(address).value)
    pairs: dict[int, tuple[int, int]] = {}
    offset = 16
    while offset + 16 <= len(pod):
        key, _, size, kind = struct.unpack_from("4I", pod, offset)
        # A choice's first value, after its own header, is the one in force.
        value = pod[offset + 16 : offset + 16 + size][16 * (kind == api.SPA_TYPE_Choice) :]
        if len(value) >= 8:
            pairs[key] = struct.unpack_from("II", value)
        offset += 16 + size + -size % 8
    frames, seconds = pairs.get(api.SPA_FORMAT_VIDEO_maxFramerate, (0, 1))
    interval = min(seconds / frames, 1) if frames else 0
    return Format(pairs.get(api.SPA_FORMAT_VIDEO_size, (0, 0)), interval)
