"""Encodes a screenshot as PNG. Importing Pillow would take longer than all of this does."""

from __future__ import annotations

import zlib

from .png_rows import filter_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGB, _RGBA = 2, 6
_LEVEL = 3
# Few enough to stay in the cache, and for the allocator to use the same pages again.
_BYTES_AT_ONCE = 96 << 10


def encode(pixels: BinaryIO, width: int, height: int, has_alpha: bool) -> bytes:
    """`pixels` has XRGB8888 or premultiplied ARGB8888, with no gaps between rows."""
    stride = 4 * width
    deflate, pieces, rows = zlib.compressobj(_LEVEL), [], bytes(stride)
    while more := pixels.read(max(_BYTES_AT_ONCE // stride, 1) * stride):
        rows = rows[-stride:] + more
        pieces.append(deflate.compress(filter_rows(rows, width, has_alpha)))
    kind = _RGBA if has_alpha else _RGB
    header = width.to_bytes(4) + height.to_bytes(4) + bytes((8, kind, 0, 0, 0))
    data = b"".join((*pieces, deflate.flush()))
    return _SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", data) + _chunk(b"IEND", b"")


def _chunk(name: bytes, data: bytes) -> bytes:
    return len(data).to_bytes(4) + name + data + zlib.crc32(data, zlib.crc32(name)).to_bytes(4)
