"""The X Shape extension: which part of a window takes the pointer."""

from __future__ import annotations

from xcffib.shape import SK

from ..host.outputs import Rect
from .connection import XConnection

# A finer shape counts as the whole window.
_MAX_RECTANGLES = 1024


def is_shaped(x: XConnection, window: int) -> bool:
    extents = x.reply(x.shape.QueryExtents(window))
    return extents is not None and bool(extents.bounding_shaped)


def input_region(x: XConnection, window: int) -> list[Rect] | None:
    """From the outer corner of the window's border. None is the whole window."""
    geometry = x.reply(x.core.GetGeometry(window))
    for kind in (SK.Input, SK.Bounding):
        shape = x.reply(x.shape.GetRectangles(window, kind))
        if geometry is None or shape is None or len(shape.rectangles) > _MAX_RECTANGLES:
            return None
        border = geometry.border_width
        rects = [(r.x + border, r.y + border, r.width, r.height) for r in shape.rectangles]
        if not any(
            max(left, top) <= 0 and width >= geometry.width and height >= geometry.height
            for left, top, width, height in rects
        ):
            return rects
    return None
