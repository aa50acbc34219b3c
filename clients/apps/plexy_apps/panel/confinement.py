"""Decodes a picture in a child process, with little memory and little time.

Any package can install an icon, and neither a file's size nor its header bounds the work: a short
SVG can embed a huge picture, or nest filters that take hours.
"""

from __future__ import annotations

import os
import resource
import signal
import warnings
from collections.abc import Callable
from pathlib import Path

from PIL import Image

_MORE_BYTES = 128 << 20
_CPU_SECONDS = 1.0
# For one that waits and does not work, as on a FIFO that an SVG names.
_SECONDS = 5


def _confine() -> None:
    data_pages = int(Path("/proc/self/statm").read_text().split()[5])
    most_bytes = data_pages * resource.getpagesize() + _MORE_BYTES
    if not 0 <= resource.getrlimit(resource.RLIMIT_DATA)[0] < most_bytes:
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # librsvg would start a thread for each core, and their stacks count as data.
    os.environ["RAYON_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore")
    signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS)
    signal.alarm(_SECONDS)


def confined_picture(decode: Callable[[], Image.Image | None]) -> Image.Image | None:
    """`decode` gives an RGBA picture. The result is None if it fails in any way."""
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as reader:
        with open(write_end, "wb") as writer:
            if not (pid := os.fork()):
                try:
                    _confine()
                    if picture := decode():
                        writer.write(b"%d %d\n" % picture.size + picture.tobytes())
                        writer.flush()
                finally:
                    os._exit(0)
        header, pixels = reader.readline(), reader.read()
    os.waitpid(pid, 0)
    width, height = map(int, header.split() or (0, 0))
    is_whole = pixels and len(pixels) == 4 * width * height
    return Image.frombytes("RGBA", (width, height), pixels) if is_whole else None
