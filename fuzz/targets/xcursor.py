"""Cursor files, and the index files that chain themes together."""

import os
import struct
import tempfile
from pathlib import Path
from unittest import mock

from plexyd.theme.xcursor import MAX_PIXELS_A_SIDE, cursor_folders, read_image

_IMAGE = 0xFFFD0002
SEEDS = [
    struct.pack(
        "<4s3I3I9I", b"Xcur", 16, 1 << 16, 1, _IMAGE, 24, 28, 36, _IMAGE, 24, 1, 2, 2, 1, 1, 0
    )
    + b"\x80" * 16,
    b"[Icon Theme]\nInherits=other,theme;../theme\n",
]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as root, mock.patch.dict(os.environ, XCURSOR_PATH=root):
        Path(root, "theme/cursors").mkdir(parents=True)
        file = Path(root, "theme/index.theme")
        file.write_bytes(data)
        assert cursor_folders("theme")[0] == f"{root}/theme/cursors"
        for size in (1, 24, 1000):
            if image := read_image(str(file), size):
                assert len(image.pixels) == 4 * image.width * image.height
                assert 0 <= image.hotspot_x < image.width <= MAX_PIXELS_A_SIDE
                assert 0 <= image.hotspot_y < image.height <= MAX_PIXELS_A_SIDE
                assert image.nominal_size > 0
