"""One buffer of a stream: pixels that plexyd paints and the consumer maps, and their metadata."""

import ctypes
import time
from typing import NamedTuple

from plexy._buffers import Buffer

from . import api

Box = tuple[int, int, int, int]
"""x, y, width, height"""


class Cursor(NamedTuple):
    position: tuple[int, int]
    hotspot: tuple[int, int]
    size: tuple[int, int]
    pixels: bytes


class Slot:
    def __init__(self, address: int, pixels: Buffer) -> None:
        self.address = address
        self.pixels = pixels
        self.removed = False
        buffer = api.pw_buffer.from_address(address).buffer.contents
        self._metas: dict[int, tuple[int, int]] = {
            meta.type: (meta.data, meta.size) for meta in buffer.metas[: buffer.n_metas]
        }
        self._data = data = buffer.datas[0]
        data.type, data.flags = api.SPA_DATA_MemFd, api.DATA_FLAGS
        data.fd, data.mapoffset, data.data = pixels._creation.fd.fileno(), 0, None
        data.maxsize = len(pixels.memory)

    def blacken(self) -> None:
        self.pixels.memory[:] = b"\0\0\0\xff" * (len(self.pixels.memory) // 4)

    def describe(self, sequence: int, damage: Box | None, cursor: Cursor | None) -> None:
        """With no damage it carries only the cursor, which consumers know by the empty chunk."""
        size, flags = (len(self.pixels.memory), 0) if damage else (0, api.SPA_CHUNK_FLAG_CORRUPTED)
        self._data.chunk[0] = api.spa_chunk(0, size, self.pixels.stride, flags)
        header = api.spa_meta_header(0, 0, time.monotonic_ns(), 0, sequence)
        self._write(api.SPA_META_Header, bytes(header))
        x, y, width, height = damage or (0, 0, 0, 0)
        region = bytes(api.spa_region((x, y), (width, height)))
        # An empty region ends the list, where there is room for it.
        if not self._write(api.SPA_META_VideoDamage, region + bytes(len(region))):
            self._write(api.SPA_META_VideoDamage, region)
        if cursor is None or not self._write(api.SPA_META_Cursor, _cursor_meta(cursor)):
            self._write(api.SPA_META_Cursor, bytes(api.spa_meta_cursor()))

    def _write(self, kind: int, data: bytes) -> bool:
        address, room = self._metas.get(kind, (0, 0))
        if fits := len(data) <= room:
            ctypes.memmove(address, data, len(data))
        return fits


def _cursor_meta(cursor: Cursor) -> bytes:
    place = api.spa_meta_cursor(1, 0, cursor.position, cursor.hotspot)
    place.bitmap_offset = ctypes.sizeof(place)
    bitmap = api.spa_meta_bitmap(api.SPA_VIDEO_FORMAT_BGRA, cursor.size, 4 * cursor.size[0])
    bitmap.offset = ctypes.sizeof(bitmap)
    return bytes(place) + bytes(bitmap) + cursor.pixels
