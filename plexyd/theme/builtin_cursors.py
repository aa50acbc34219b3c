"""Cursors for machines with no theme: dark shapes with a white edge, drawn at any size."""

from __future__ import annotations

import math

from .xcursor import Image

Point = tuple[float, float]

# Outlines are on a grid of this size.
_GRID = 24
_CENTER = (12.0, 12.0)
_EDGE = 1.1
_INK = 24
# Drawing takes time by the pixel; larger cursors are stretched.
_LARGEST = 96


def _points(text: str) -> list[Point]:
    return [(float(x), float(y)) for x, y in (pair.split(",") for pair in text.split())]


def _turned(points: list[Point], degrees: float) -> list[Point]:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    offsets = [(x - _CENTER[0], y - _CENTER[1]) for x, y in points]
    return [(_CENTER[0] + x * cos - y * sin, _CENTER[1] + x * sin + y * cos) for x, y in offsets]


def _repeated(arm: str, count: int) -> list[Point]:
    return [point for n in range(count) for point in _turned(_points(arm), n * 360 / count)]


_ARROW = _points("4,3 4,19 7.8,15.6 10.3,21.2 12.8,20.1 10.4,14.6 15.6,14.6")
_HAND = _points(
    "8,4 8.7,3 10.3,3 11,4 11,10 14,10 16.5,10.7 19,12 "
    "19,17 17.5,21 9.5,21 4,14.5 4.3,13 6,12.8 8,15"
)
_BEAM = _repeated("11,6 10.5,5.5 8.5,5.5 8.5,4 15.5,4 15.5,5.5 13.5,5.5 13,6", 2)
_CROSS = _repeated("11,11 11,3 13,3", 4)
_HOURGLASS = _repeated("10.8,12 7,7 7,4 17,4 17,7", 2)
_TWO_WAY = _repeated("11,8 7.5,8 12,2.5 16.5,8 13,8", 2)
_FOUR_WAY = _repeated("11,11 11,6.5 8.8,6.5 12,2 15.2,6.5 13,6.5", 4)
_CENTERED = {
    "text": _BEAM,
    "vertical-text": _turned(_BEAM, 90),
    "crosshair cell": _CROSS,
    "not-allowed no-drop": _turned(_repeated("10.3,10.3 10.3,3.5 13.7,3.5", 4), 45),
    "wait": _HOURGLASS,
    "move all-scroll grabbing": _FOUR_WAY,
    "n-resize s-resize ns-resize row-resize": _TWO_WAY,
    "ne-resize sw-resize nesw-resize": _turned(_TWO_WAY, 45),
    "e-resize w-resize ew-resize col-resize": _turned(_TWO_WAY, 90),
    "nw-resize se-resize nwse-resize": _turned(_TWO_WAY, 135),
}
_SHAPES = {name: (each, _CENTER) for names, each in _CENTERED.items() for name in names.split()}
_SHAPES |= {"pointer": (_HAND, (9.0, 3.0)), "grab": (_HAND, _CENTER)}


def _signed_distance(edges: list[tuple[Point, Point]], x: float, y: float) -> float:
    """How far a point is from the outline; negative inside."""
    nearest, inside = math.inf, False
    for (x1, y1), (x2, y2) in edges:
        dx, dy = x2 - x1, y2 - y1
        along = max(0.0, min(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy), 1.0))
        nearest = min(nearest, math.hypot(x - x1 - along * dx, y - y1 - along * dy))
        if (y1 > y) != (y2 > y) and x < x1 + (y - y1) * dx / dy:
            inside = not inside
    return -nearest if inside else nearest


def draw(name: str, size: int) -> Image:
    outline, hotspot = _SHAPES.get(name, (_ARROW, _ARROW[0]))
    size = min(size, _LARGEST)
    zoom = size / _GRID
    points = [(x * zoom, y * zoom) for x, y in outline]
    edges = list(zip(points, [*points[1:], points[0]], strict=True))
    pixels = bytearray(4 * size * size)
    for y in range(size):
        x = 0
        while x < size:
            distance = _signed_distance(edges, x + 0.5, y + 0.5)
            beyond_edge = distance - _EDGE * zoom
            alpha = max(0.0, min(0.5 - beyond_edge, 1.0))
            ink = max(0.0, min(0.5 - distance, 1.0))
            grey = round(alpha * (255 - ink * (255 - _INK)))
            start = 4 * (y * size + x)
            pixels[start : start + 4] = (grey, grey, grey, round(alpha * 255))
            x += max(1, int(beyond_edge - 0.5))
    return Image(size, size, size, int(hotspot[0] * zoom), int(hotspot[1] * zoom), bytes(pixels))
