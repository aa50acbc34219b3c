"""Writes animated PNG, GIF and WebP files frame by frame.

Pillow's own writers want every frame in memory at once: 120 MB a second of 1080p. So it encodes
each changed part as a still picture, and the containers are put together here.
"""

import errno
import io
import struct
import zlib
from abc import ABC, abstractmethod
from typing import IO

from PIL import GifImagePlugin, Image, ImageChops

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
# Players stretch shorter delays to 100 ms.
_SHORTEST_DELAY_MS = 20
# In whole hundredths of a second, as a GIF counts.
_LONGEST_DELAY_MS = 65_000


class Animation(ABC):
    """Holds one picture in memory. `file` must be seekable."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._frames = 0
        self._picture: Image.Image | None = None
        self._changed = (0, 0, 0, 0)
        # Where the frames written so far end, so that rounding never adds up.
        self._played_until = 0.0

    def add(self, image: Image.Image, taken_at: float) -> None:
        if self._picture is None:
            self._begin(*image.size)
            self._changed, self._played_until = (0, 0, *image.size), taken_at
        else:
            if image.size != self._picture.size:
                image = image.resize(self._picture.size)
            if not (difference := ImageChops.difference(image, self._picture).getbbox()):
                return
            self._write_picture(taken_at)
            # WebP has no odd offsets.
            left, top, right, bottom = difference
            self._changed = (left & ~1, top & ~1, right, bottom)
        self._picture = image

    def finish(self, now: float) -> None:
        self._write_picture(now)
        self._end()

    def _write_picture(self, until: float) -> None:
        """A frame is written only once it is known how long it lasted."""
        assert self._picture is not None
        left = max(_SHORTEST_DELAY_MS, 10 * round((until - self._played_until) * 100))
        self._played_until += left / 1000
        box = self._changed
        while left:
            delay = min(left, _LONGEST_DELAY_MS)
            self._frame(self._picture.crop(box), box[0], box[1], delay)
            self._frames += 1
            left, box = left - delay, (0, 0, 1, 1)

    @abstractmethod
    def _begin(self, width: int, height: int) -> None: ...

    @abstractmethod
    def _frame(self, part: Image.Image, x: int, y: int, delay_ms: int) -> None: ...

    @abstractmethod
    def _end(self) -> None: ...


class AnimatedPng(Animation):
    _sequence = 0
    _count_at = 0

    def _begin(self, width: int, height: int) -> None:
        self._file.write(_PNG_SIGNATURE)
        self._chunk(b"IHDR", struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0))
        self._count_at = self._file.tell()
        self._chunk(b"acTL", bytes(8))

    def _frame(self, part: Image.Image, x: int, y: int, delay_ms: int) -> None:
        self._numbered(b"fcTL", struct.pack(">4I2H2B", *part.size, x, y, delay_ms, 1000, 0, 0))
        if self._frames:
            self._numbered(b"fdAT", _png_data(part))
        else:
            self._chunk(b"IDAT", _png_data(part))

    def _end(self) -> None:
        self._chunk(b"IEND", b"")
        self._file.seek(self._count_at)
        self._chunk(b"acTL", struct.pack(">2I", self._frames, 0))

    def _numbered(self, kind: bytes, data: bytes) -> None:
        self._chunk(kind, struct.pack(">I", self._sequence) + data)
        self._sequence += 1

    def _chunk(self, kind: bytes, data: bytes) -> None:
        checksum = struct.pack(">I", zlib.crc32(kind + data))
        self._file.write(struct.pack(">I", len(data)) + kind + data + checksum)


def _png_data(image: Image.Image) -> bytes:
    """The image data of a still PNG, which is also that of a frame."""
    still = io.BytesIO()
    image.save(still, "PNG", compress_level=1)
    still.seek(len(_PNG_SIGNATURE))
    parts = []
    while header := still.read(8):
        size, kind = struct.unpack(">I4s", header)
        data = still.read(size + 4)[:size]
        if kind == b"IDAT":
            parts.append(data)
    return b"".join(parts)


class AnimatedGif(Animation):
    """Each frame has a palette of its own, and is drawn over the last."""

    def _begin(self, width: int, height: int) -> None:
        # Some readers need a global palette, so there is one of two blacks.
        self._file.write(b"GIF89a" + struct.pack("<2H3B", width, height, 0xF0, 0, 0) + bytes(6))
        self._file.write(b"!\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00")

    def _frame(self, part: Image.Image, x: int, y: int, delay_ms: int) -> None:
        # The median cut is exact where the colours fit, and too slow for a photograph.
        fits = part.getcolors(256) is not None
        indexed = part.quantize(
            256, Image.Quantize.MEDIANCUT if fits else Image.Quantize.FASTOCTREE
        )
        pieces = GifImagePlugin.getdata(
            indexed, (x, y), duration=delay_ms, disposal=1, include_color_table=True
        )
        self._file.writelines(pieces)
        # The list belongs to a class that only the cycle collector frees.
        pieces.clear()

    def _end(self) -> None:
        self._file.write(b";")


class AnimatedWebp(Animation):
    def _begin(self, width: int, height: int) -> None:
        self._file.write(b"RIFF\0\0\0\0WEBP")
        self._chunk(b"VP8X", b"\x02\0\0\0" + _uint24(width - 1, height - 1))
        self._chunk(b"ANIM", b"\0\0\0\xff\0\0")

    def _frame(self, part: Image.Image, x: int, y: int, delay_ms: int) -> None:
        still = io.BytesIO()
        part.save(still, "WEBP", lossless=True, quality=0, method=1)
        place = _uint24(x // 2, y // 2, part.width - 1, part.height - 1, delay_ms)
        # The flag replaces pixels rather than blends them. A still's chunk follows 12 bytes.
        self._chunk(b"ANMF", place + b"\x02" + still.getvalue()[12:])

    def _end(self) -> None:
        size = self._file.tell() - 8
        if size >= 1 << 32:
            raise OSError(errno.EFBIG, "a WebP file holds at most 4 GiB")
        self._file.seek(4)
        self._file.write(struct.pack("<I", size))

    def _chunk(self, kind: bytes, data: bytes) -> None:
        self._file.write(kind + struct.pack("<I", len(data)) + data + bytes(len(data) % 2))


def _uint24(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)


ANIMATIONS: dict[str, type[Animation]] = {
    "PNG": AnimatedPng,
    "GIF": AnimatedGif,
    "WEBP": AnimatedWebp,
}
