"""An image for each cursor shape: from the user's Xcursor theme, or else a built-in one."""

from __future__ import annotations

import math
import os
from typing import NamedTuple

from ..protocol.constants import CursorShape, Fourcc
from ..render.buffer import Buffer
from . import xcursor

_CSS_NAMES = {
    shape: name.lower().replace("_", "-")
    for name, shape in vars(CursorShape).items()
    if name.isupper()
}
# What themes from before the CSS names call them.
_OLDER_NAMES = {
    "default": "left_ptr",
    "help": "question_arrow",
    "pointer": "hand2",
    "progress": "left_ptr_watch",
    "wait": "watch",
    "cell": "plus",
    "crosshair": "cross",
    "text": "xterm",
    "alias": "dnd-link",
    "copy": "dnd-copy",
    "move": "fleur",
    "no-drop": "dnd-none",
    "not-allowed": "crossed_circle",
    "grab": "hand1",
    "grabbing": "fleur",
    "e-resize": "right_side",
    "n-resize": "top_side",
    "ne-resize": "top_right_corner",
    "nw-resize": "top_left_corner",
    "s-resize": "bottom_side",
    "se-resize": "bottom_right_corner",
    "sw-resize": "bottom_left_corner",
    "w-resize": "left_side",
    "ew-resize": "sb_h_double_arrow",
    "ns-resize": "sb_v_double_arrow",
    "nesw-resize": "fd_double_arrow",
    "nwse-resize": "bd_double_arrow",
    "col-resize": "sb_h_double_arrow",
    "row-resize": "sb_v_double_arrow",
    "all-scroll": "fleur",
}


class CursorImage(NamedTuple):
    """Sizes and the hotspot are logical."""

    buffer: Buffer
    width: int
    height: int
    hotspot_x: int
    hotspot_y: int


class CursorTheme:
    def __init__(self, name: str, size: int, scale: float) -> None:
        self.settings = name, size, scale
        self._size = size
        self._pixel_size = min(math.ceil(size * scale), xcursor.MAX_PIXELS_A_SIDE)
        self._folders = xcursor.cursor_folders(name or os.environ.get("XCURSOR_THEME") or "default")
        self._images: dict[int, CursorImage] = {}

    def image(self, shape: int) -> CursorImage:
        if shape not in self._images:
            found = self._find(_CSS_NAMES[shape])
            factor = self._size / found.nominal_size
            self._images[shape] = CursorImage(
                Buffer.from_pixels(found.pixels, found.width, found.height, Fourcc.ARGB8888),
                max(1, round(found.width * factor)),
                max(1, round(found.height * factor)),
                int(found.hotspot_x * factor),
                int(found.hotspot_y * factor),
            )
        return self._images[shape]

    def _find(self, name: str) -> xcursor.Image:
        for folder in self._folders:
            for file in filter(None, (name, _OLDER_NAMES.get(name))):
                if image := xcursor.read_image(f"{folder}/{file}", self._pixel_size):
                    return image
        from .builtin_cursors import draw

        return draw(name, self._pixel_size)
