"""What a recording of so many frames costs the recorder, in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time

from PIL import Image, ImageDraw

from plexy._ctl.animations import ANIMATIONS

from .model import Cost
from .processes import BenchError, peak_memory_bytes

_SCREEN = (1280, 800)
_FPS = 15


def record(format: str, frames: int) -> Cost:
    """The memory is the process's peak."""
    command = [sys.executable, "-m", __name__, format, str(frames)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        raise BenchError(f"the recorder failed: {result.stderr}")
    seconds, peak = result.stdout.split()
    return Cost(float(seconds), int(peak))


def _encode(format: str, frames: int) -> None:
    began = time.process_time()
    with tempfile.TemporaryFile() as file:
        animation = ANIMATIONS[format](file)
        for number in range(frames):
            picture = Image.new("RGB", _SCREEN, "navy")
            x, y = 7 * number % 800, 5 * number % 400
            draw = ImageDraw.Draw(picture)
            draw.rectangle((x, y, x + 480, y + 320), "white")
            draw.text((x + 20, y + 20), f"frame {number}", "black")
            animation.add(picture, number / _FPS)
        animation.finish(frames / _FPS)
    print(time.process_time() - began, peak_memory_bytes(os.getpid()))


if __name__ == "__main__":
    _encode(sys.argv[1], int(sys.argv[2]))
