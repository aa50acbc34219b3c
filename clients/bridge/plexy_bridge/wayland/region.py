"""wl_region, and the arithmetic of rectangles (x, y, width, height)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from ..host.outputs import Rect
from ..session import Session
from .resource import Resource, over_limit
from .tables import WlRegion

# As many as fit in one message to the host.
MAX_RECTANGLES = 4000
PLANE: Rect = (-(1 << 24), -(1 << 24), 1 << 25, 1 << 25)


def intersection(a: Rect, b: Rect) -> Rect | None:
    left, top = max(a[0], b[0]), max(a[1], b[1])
    right, bottom = min(a[0] + a[2], b[0] + b[2]), min(a[1] + a[3], b[1] + b[3])
    return (left, top, right - left, bottom - top) if left < right and top < bottom else None


def bounds(rects: Iterable[Rect]) -> Rect:
    edges = [(x, y, x + width, y + height) for x, y, width, height in rects]
    lefts, tops, rights, bottoms = zip(*edges, strict=True)
    left, top = min(lefts), min(tops)
    return left, top, max(rights) - left, max(bottoms) - top


def difference(rect: Rect, hole: Rect) -> Iterator[Rect]:
    cut = intersection(rect, hole)
    if cut is None:
        yield rect
        return
    x, y, width, height = rect
    cut_x, cut_y, cut_width, cut_height = cut
    pieces = (
        (x, y, width, cut_y - y),
        (x, cut_y, cut_x - x, cut_height),
        (cut_x + cut_width, cut_y, x + width - cut_x - cut_width, cut_height),
        (x, cut_y + cut_height, width, y + height - cut_y - cut_height),
    )
    yield from (piece for piece in pieces if piece[2] and piece[3])


def to_host(rects: Iterable[Rect], scale: float, inward: bool = False) -> list[Rect]:
    """Edges between logical pixels move outward, or with `inward` the other way."""
    near, far = (math.ceil, math.floor) if inward else (math.floor, math.ceil)
    scaled = []
    for x, y, width, height in rects:
        left, top = near(x / scale), near(y / scale)
        right, bottom = far((x + width) / scale), far((y + height) / scale)
        if rect := intersection((left, top, right - left, bottom - top), PLANE):
            scaled.append(rect)
    return scaled


class Region(Resource, WlRegion):
    def __init__(self, session: Session, id: int) -> None:
        super().__init__(session, id)
        self.rects: list[Rect] = []

    def on_add(self, x: int, y: int, width: int, height: int) -> None:
        if width > 0 and height > 0:
            self.rects.append((x, y, width, height))
            self._check_size()

    def on_subtract(self, x: int, y: int, width: int, height: int) -> None:
        hole = (x, y, width, height)
        self.rects = [piece for rect in self.rects for piece in difference(rect, hole)]
        self._check_size()

    def _check_size(self) -> None:
        if len(self.rects) > MAX_RECTANGLES:
            raise over_limit(f"a region may have {MAX_RECTANGLES} rectangles")
