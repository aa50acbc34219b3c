"""Writes MP4 and WebM files through ffmpeg.

Each frame goes down the pipe with its time, in an IVF container. An encoder that falls behind
therefore costs frames, and the film still plays at the right speed.
"""

import contextlib
import os
import re
import shutil
import signal
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from typing import IO

from PIL import Image

from .._control import ControlError

# The first that this ffmpeg has, with settings that keep up with a screen.
ENCODERS = {
    "mp4": {
        "libx264": "-preset veryfast -crf 20 -bf 0",
        "libopenh264": "-b:v 4M",
        "mpeg4": "-q:v 2",
    },
    "webm": {
        "libvpx-vp9": "-deadline realtime -cpu-used 8 -crf 28 -b:v 0",
        "libvpx": "-deadline realtime -cpu-used 8 -crf 10 -b:v 4M",
    },
}
# Players seek badly into a frame that lasts long, and a dead ffmpeg shows only in a write.
LONGEST_FRAME_SECONDS = 0.2
_SLOWEST_CLOCK, _FASTEST_CLOCK = 10, 120
# Browsers play only 4:2:0, which has no odd sizes.
_FILTERS = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p"


class Video:
    """Raises ControlError if ffmpeg cannot write this `format`. Use it within `writing`."""

    def __init__(self, format: str, fps: float) -> None:
        self._rate = min(max(round(fps), _SLOWEST_CLOCK), _FASTEST_CLOCK)
        self._command = _command(format, self._rate)
        self._pending: tuple[Image.Image, int] | None = None
        self._started = 0.0

    @contextlib.contextmanager
    def writing(self, file: IO[bytes]) -> Iterator["Video"]:
        """`file` must be seekable."""
        self._file = file
        with tempfile.TemporaryFile() as self._log:
            # What ends the recording often reaches the whole job, and ffmpeg has yet to finish.
            ending = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
            before = signal.pthread_sigmask(signal.SIG_BLOCK, ending)
            try:
                self._ffmpeg = subprocess.Popen(
                    [*self._command, f"/proc/self/fd/{file.fileno()}"],
                    stdin=subprocess.PIPE,
                    stdout=self._log,
                    stderr=self._log,
                    pass_fds=[file.fileno()],
                )
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, before)
            try:
                yield self
            finally:
                self._ffmpeg.kill()
                self._ffmpeg.communicate()

    def add(self, image: Image.Image, taken_at: float) -> None:
        if self._pending is None:
            self._started, self._pending = taken_at, (image, 0)
            header = b"DKIF", 0, 32, b"PPM ", *image.size, self._rate, 1
            self._write(struct.pack("<4s2H4s2H2I8x", *header))
            return
        last, shown_at = self._pending
        if (tick := self._tick(taken_at)) > shown_at:
            self._write_frame(last, shown_at)
        self._pending = (image if image.size == last.size else image.resize(last.size)), tick

    def finish(self, now: float) -> None:
        assert self._pending is not None
        image, shown_at = self._pending
        self._write_frame(image, shown_at)
        if (last_tick := self._tick(now) - 1) > shown_at:
            self._write_frame(image, last_tick)
        self._ffmpeg.communicate()
        if self._ffmpeg.returncode or not os.fstat(self._file.fileno()).st_size:
            raise self._failure()

    def _tick(self, time: float) -> int:
        return round((time - self._started) * self._rate)

    def _write_frame(self, image: Image.Image, tick: int) -> None:
        header, pixels = b"P6 %d %d 255\n" % image.size, image.tobytes()
        self._write(struct.pack("<IQ", len(header) + len(pixels), tick) + header, pixels)

    def _write(self, *pieces: bytes) -> None:
        assert self._ffmpeg.stdin is not None
        try:
            self._ffmpeg.stdin.writelines(pieces)
            self._ffmpeg.stdin.flush()
        except BrokenPipeError:
            raise self._failure() from None

    def _failure(self) -> ControlError:
        status = self._ffmpeg.wait()
        self._log.seek(0)
        words = " ".join(self._log.read(400).decode(errors="replace").split())
        end = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return ControlError(f"nothing is saved, since ffmpeg {end}: {words or 'it gave no reason'}")


def _command(format: str, rate: int) -> list[str]:
    """All but the file's name."""
    if not (program := shutil.which("ffmpeg")):
        raise ControlError(
            f"writing .{format} needs ffmpeg: install the package ffmpeg, or use .webp or .gif"
        )
    listing = subprocess.run(
        [program, "-encoders"], stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    known = listing.stdout.decode(errors="replace").split()
    encoder = next((name for name in ENCODERS[format] if name in known), None)
    if encoder is None:
        raise ControlError(f"{program} has no encoder for .{format}: {', '.join(ENCODERS[format])}")
    # The option has had a new name since ffmpeg 5.1, whose libavcodec is 59.
    version = re.search(rb"libavcodec +(\d+)", listing.stderr)
    timing = "-vsync" if version and int(version[1]) < 60 else "-fps_mode"
    # Without -xerror, a full disk leaves its status at 0.
    words = f"""
        -loglevel error -xerror -y -f ivf -probesize 32 -c:v ppm -i pipe:0 {timing} passthrough
        -enc_time_base 1/{rate} -vf {_FILTERS}
        -colorspace bt709 -color_primaries bt709 -color_trc bt709
        -c:v {encoder} {ENCODERS[format][encoder]} -f {format}
    """
    return [program, *words.split(), *(["-movflags", "+faststart"] if format == "mp4" else [])]
