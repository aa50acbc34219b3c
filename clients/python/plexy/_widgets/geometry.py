"""Rectangles, and the way from a toolkit's coordinates to the layout's."""

from __future__ import annotations

from typing import NamedTuple

Point = tuple[float, float]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @classmethod
    def between(cls, left: float, top: float, right: float, bottom: float) -> Box:
        return cls(left, top, max(right - left, 0), max(bottom - top, 0))

    @classmethod
    def around(cls, boxes: list[Box]) -> Box:
        corners = [(box.x, box.y, box.right, box.bottom) for box in boxes]
        left, top, right, bottom = zip(*corners, strict=True)
        return cls.between(min(left), min(top), max(right), max(bottom))

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def center(self) -> Point:
        return self.at(0.5, 0.5)

    @property
    def is_empty(self) -> bool:
        return self.width <= 0 or self.height <= 0

    def at(self, across: float, down: float) -> Point:
        return self.x + self.width * across, self.y + self.height * down

    def holds(self, point: Point) -> bool:
        return self.x <= point[0] < self.right and self.y <= point[1] < self.bottom

    def __and__(self, other: Box) -> Box:
        return Box.between(
            max(self.x, other.x),
            max(self.y, other.y),
            min(self.right, other.right),
            min(self.bottom, other.bottom),
        )


class Transform(NamedTuple):
    """Multiplies by `scale`, and then adds `x` and `y`."""

    scale: float
    x: float
    y: float

    @classmethod
    def placing(cls, box: Box, x: float, y: float, scale: float) -> Transform:
        """The one that puts the box's corner at x, y."""
        return cls(scale, x - box.x * scale, y - box.y * scale)

    def apply(self, box: Box) -> Box:
        x, y, width, height = (value * self.scale for value in box)
        return Box(x + self.x, y + self.y, width, height)

    def undo(self, point: Point) -> tuple[int, int]:
        return int((point[0] - self.x) / self.scale), int((point[1] - self.y) / self.scale)
