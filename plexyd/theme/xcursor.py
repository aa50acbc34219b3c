"""Reads Xcursor files, and finds them in a theme or in the themes that it inherits."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from typing import NamedTuple

MAX_PIXELS_A_SIDE = 512
_MAX_ENTRIES = 4096
_MAX_THEMES = 16
_MAX_INDEX_BYTES = 1 << 16
_IMAGE = 0xFFFD0002
_FILE_HEADER = struct.Struct("<4sIII")
_ENTRY = struct.Struct("<III")
_IMAGE_HEADER = struct.Struct("<9I")


class Image(NamedTuple):
    nominal_size: int
    width: int
    height: int
    hotspot_x: int
    hotspot_y: int
    pixels: bytes  # premultiplied ARGB8888


def read_image(path: str, size: int) -> Image | None:
    """The first frame at the smallest size that reaches `size`; None for a bad or missing file."""
    try:
        fd = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            return _read_image(fd, size)
        finally:
            os.close(fd)
    except (OSError, struct.error):
        return None


def _read_image(fd: int, size: int) -> Image | None:
    magic, table_offset, _, count = _FILE_HEADER.unpack(os.pread(fd, _FILE_HEADER.size, 0))
    if magic != b"Xcur" or count > _MAX_ENTRIES:
        return None
    offsets: dict[int, int] = {}
    for kind, nominal, offset in _ENTRY.iter_unpack(
        os.pread(fd, count * _ENTRY.size, table_offset)
    ):
        if kind == _IMAGE and 0 < nominal <= MAX_PIXELS_A_SIDE:
            offsets.setdefault(nominal, offset)
    if not offsets:
        return None
    nominal = min((each for each in offsets if each >= size), default=max(offsets))
    header = _IMAGE_HEADER.unpack(os.pread(fd, _IMAGE_HEADER.size, offsets[nominal]))
    _, kind, _, _, width, height, x, y, _ = header
    if kind != _IMAGE or not (0 < width <= MAX_PIXELS_A_SIDE and 0 < height <= MAX_PIXELS_A_SIDE):
        return None
    pixels = os.pread(fd, 4 * width * height, offsets[nominal] + _IMAGE_HEADER.size)
    if len(pixels) < 4 * width * height:
        return None
    return Image(nominal, width, height, min(x, width - 1), min(y, height - 1), pixels)


def cursor_folders(theme: str) -> list[str]:
    """Where the theme's cursors may be, the first choice first."""
    roots = _search_path()
    themes, folders = [theme], []
    for name in themes:
        places = [os.path.join(root, name) for root in roots]
        folders += [f"{place}/cursors" for place in places if os.path.isdir(f"{place}/cursors")]
        for place in places:
            for parent in _inherited(f"{place}/index.theme"):
                if parent not in themes and len(themes) < _MAX_THEMES:
                    themes.append(parent)
    return folders


def _search_path() -> list[str]:
    if path := os.environ.get("XCURSOR_PATH"):
        roots = path.split(":")
    else:
        home = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
        shared = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
        roots = [f"{home}/icons", "~/.icons", *(f"{each}/icons" for each in shared)]
    return [os.path.expanduser(root) for root in roots if root]


def _inherited(index_path: str) -> Iterator[str]:
    if not os.path.isfile(index_path):
        return
    try:
        with open(index_path, encoding="utf-8", errors="replace") as index:
            lines = index.read(_MAX_INDEX_BYTES).replace("\0", "").splitlines()
    except OSError:
        return
    for line in lines:
        key, _, value = line.partition("=")
        if key.strip() == "Inherits":
            yield from filter(None, map(str.strip, value.replace(";", ",").split(",")))
