"""plexyctl's PNG files, judged by Pillow."""

import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from plexy._ctl.png import encode


def rows_of_every_filter(width, height):
    """Noise, runs of a colour, and rows like the one above."""
    random = np.random.default_rng(width)
    pixels = random.integers(0, 1 << 32, (height, width), np.uint32)
    pixels[2::5] = pixels[2::5, :1]
    pixels[3::7] = pixels[2::7][: len(pixels[3::7])]
    return pixels


def assert_as_pillow_reads_them(pixels, has_alpha):
    size, raw = pixels.shape[::-1], pixels.tobytes()
    mode, layout = ("RGBA", "BGRa") if has_alpha else ("RGB", "BGRX")
    encoded = encode(io.BytesIO(raw), *size, has_alpha)
    Image.open(io.BytesIO(encoded)).verify()
    saved = Image.open(io.BytesIO(encoded))
    assert (saved.mode, saved.size) == (mode, size)
    assert saved.tobytes() == Image.frombytes(mode, size, raw, "raw", layout).tobytes()


@pytest.mark.parametrize("has_alpha", [False, True])
@pytest.mark.parametrize("size", [(1, 1), (1, 40), (5, 9), (16, 16), (333, 200), (32767, 4)])
def test_any_size_keeps_its_pixels(size, has_alpha):
    assert_as_pillow_reads_them(rows_of_every_filter(*size), has_alpha)


def test_every_value_at_every_alpha():
    values = np.tile(np.arange(256, dtype=np.uint32), (256, 1))
    assert_as_pillow_reads_them(values.T << 24 | values * 0x010101, has_alpha=True)


def test_a_screenshot_loads_no_pillow(plexy_desktop, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "plexy._ctl", "screenshot", "a.png"]
    options = {"cwd": tmp_path, "env": plexy_desktop.environment, "text": True}
    imports = subprocess.run(command, check=True, capture_output=True, **options).stderr
    assert "plexy._ctl.png" in imports and "PIL" not in imports
    assert Image.open(tmp_path / "a.png").tobytes() == plexy_desktop.screenshot().tobytes()
