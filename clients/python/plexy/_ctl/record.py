"""plexyctl record. Frames go to disk as they come, as an animated PNG of what changed."""

import contextlib
import io
import shutil
import signal
import struct
import tempfile
import time
import zlib
from collections.abc import Iterator
from typing import IO

from PIL import Image, ImageChops

from .._control import Control, ControlError
from .._pictures import fetch
from .files import image_format, write_whole

_FORMATS = {".png": "PNG", ".apng": "PNG", ".gif": "GIF", ".webp": "WEBP"}
_DEFAULT_FPS = 15
# How soon a signal or the deadline is noticed on a still screen.
_WAIT_SECONDS = 0.1
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_LONGEST_DELAY_MS = 0xFFFF


def record(
    control: Control,
    file: str,
    duration: float | None,
    fps: float | None,
    output: str | None,
    cursor: bool,
) -> None:
    format = image_format(file, _FORMATS)
    with write_whole(file) as target, tempfile.TemporaryFile() as spool:
        animation = _AnimatedPng(spool)
        for image, taken_at in _frames(control, duration, fps or _DEFAULT_FPS, output, cursor):
            animation.add(image, taken_at)
        animation.finish(time.monotonic())
        spool.seek(0)
        if format == "PNG":
            shutil.copyfileobj(spool, target)
        else:
            with Image.open(spool) as frames:
                delays = animation.delays if len(animation.delays) > 1 else animation.delays[0]
                frames.save(target, format, save_all=True, duration=delays, loop=0, lossless=True)


def _frames(
    control: Control, duration: float | None, fps: float, output: str | None, cursor: bool
) -> Iterator[tuple[Image.Image, float]]:
    interrupted: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _frame: interrupted.append(number))
    image, about = fetch(control, "screenshot", output=output, cursor=cursor)
    taken_at = time.monotonic()
    deadline = taken_at + (duration or float("inf"))
    yield image, taken_at
    # The end of the server or of the output ends the recording, and keeps it.
    with contextlib.suppress(ControlError):
        while not interrupted and (left := deadline - time.monotonic()) > 0:
            wait = min(left, _WAIT_SECONDS)
            if (too_early := taken_at + 1 / fps - time.monotonic()) > 0:
                time.sleep(min(too_early, wait))
            # A hardware cursor moves without a frame.
            elif cursor or control.request(
                "wait-frame", after=about["frame"], timeout=wait, output=output
            ):
                taken_at = time.monotonic()
                image, about = fetch(control, "screenshot", output=output, cursor=cursor)
                yield image, taken_at
        yield fetch(control, "screenshot", output=output, cursor=cursor)[0], time.monotonic()


class _AnimatedPng:
    """Pillow's own writer wants every frame in memory at once: 120 MB a second of 1080p."""

    def __init__(self, file: IO[bytes]) -> None:
        self.delays: list[int] = []
        self._file = file
        self._sequence = 0
        self._count_at = 0
        self._picture: Image.Image | None = None
        self._changed = (0, 0, 0, 0)
        self._since = 0.0

    def add(self, image: Image.Image, taken_at: float) -> None:
        if self._picture is None:
            self._file.write(_SIGNATURE)
            self._chunk(b"IHDR", struct.pack(">2I5B", *image.size, 8, 2, 0, 0, 0))
            self._count_at = self._file.tell()
            self._chunk(b"acTL", bytes(8))
            changed = (0, 0, *image.size)
        else:
            if image.size != self._picture.size:
                image = image.resize(self._picture.size)
            if not (difference := ImageChops.difference(image, self._picture).getbbox()):
                return
            self._write_picture(taken_at)
            changed = difference
        self._picture, self._changed, self._since = image, changed, taken_at

    def finish(self, now: float) -> None:
        self._write_picture(now)
        self._chunk(b"IEND", b"")
        self._file.seek(self._count_at)
        self._chunk(b"acTL", struct.pack(">2I", len(self.delays), 0))

    def _write_picture(self, until: float) -> None:
        """A frame is written only once it is known how long it lasted."""
        assert self._picture is not None
        # Players stretch delays under 20 ms to 100 ms.
        left, box = max(20, round((until - self._since) * 1000)), self._changed
        while left:
            delay = min(left, _LONGEST_DELAY_MS)
            part = self._picture.crop(box)
            self._numbered(b"fcTL", struct.pack(">4I2H2B", *part.size, *box[:2], delay, 1000, 0, 0))
            if self.delays:
                self._numbered(b"fdAT", _compressed(part))
            else:
                self._chunk(b"IDAT", _compressed(part))
            self.delays.append(delay)
            left, box = left - delay, (0, 0, 1, 1)

    def _numbered(self, kind: bytes, data: bytes) -> None:
        self._chunk(kind, struct.pack(">I", self._sequence) + data)
        self._sequence += 1

    def _chunk(self, kind: bytes, data: bytes) -> None:
        checksum = struct.pack(">I", zlib.crc32(kind + data))
        self._file.write(struct.pack(">I", len(data)) + kind + data + checksum)


def _compressed(image: Image.Image) -> bytes:
    """The image data of a still PNG, which is also that of a frame."""
    still = io.BytesIO()
    image.save(still, "PNG", compress_level=1)
    still.seek(len(_SIGNATURE))
    parts = []
    while header := still.read(8):
        size, kind = struct.unpack(">I4s", header)
        data = still.read(size + 4)[:size]
        if kind == b"IDAT":
            parts.append(data)
    return b"".join(parts)
