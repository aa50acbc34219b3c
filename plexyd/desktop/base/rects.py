"""Rectangles in logical coordinates."""

from __future__ import annotations

from typing import NamedTuple

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError

# Keeps sums of offsets, at the largest scale, well inside the scene's 32-bit arithmetic.
MAX_COORDINATE = 1 << 20


class Insets(NamedTuple):
    left: int = 0
    top: int = 0
    right: int = 0
    bottom: int = 0


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def bottom(self) -> int:
        return self.y + self.height

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def contains(self, x: float, y: float) -> bool:
        return self.x <= x < self.right and self.y <= y < self.bottom

    def touches(self, other: Rect) -> bool:
        """Whether they share any area. Neither may be empty."""
        x, y, width, height = self
        left, top, across, down = other
        return x < left + across and left < x + width and y < top + down and top < y + height

    def overlap(self, other: Rect) -> int:
        """The area that both cover."""
        width = min(self.right, other.right) - max(self.x, other.x)
        height = min(self.bottom, other.bottom) - max(self.y, other.y)
        return width * height if width > 0 and height > 0 else 0

    def distance(self, other: Rect) -> int:
        across = max(other.x - self.right, self.x - other.right, 0)
        down = max(other.y - self.bottom, self.y - other.bottom, 0)
        return across + down

    def shrunk(self, by: Insets) -> Rect:
        """Never empty, however large the insets."""
        return Rect(
            self.x + by.left,
            self.y + by.top,
            max(self.width - by.left - by.right, 1),
            max(self.height - by.top - by.bottom, 1),
        )

    def grown(self, by: Insets) -> Rect:
        return self.shrunk(Insets(-by.left, -by.top, -by.right, -by.bottom))

    def centered_in(self, area: Rect) -> Rect:
        x = area.x + (area.width - self.width) // 2
        y = area.y + (area.height - self.height) // 2
        return Rect(x, y, self.width, self.height)

    def slid_into(self, area: Rect) -> Rect:
        """The nearest place inside `area`. If it is too large, its top left corner shows."""
        x = max(min(self.x, area.right - self.width), area.x)
        y = max(min(self.y, area.bottom - self.height), area.y)
        return Rect(x, y, self.width, self.height)

    def without(self, hole: Rect) -> list[Rect]:
        if not self.overlap(hole):
            return [self]
        top, bottom = max(self.y, hole.y), min(self.bottom, hole.bottom)
        parts = (
            Rect(self.x, self.y, self.width, top - self.y),
            Rect(self.x, top, hole.x - self.x, bottom - top),
            Rect(hole.right, top, self.right - hole.right, bottom - top),
            Rect(self.x, bottom, self.width, self.bottom - bottom),
        )
        return [part for part in parts if part.width > 0 and part.height > 0]


def check_coordinates(*values: int) -> None:
    for value in values:
        if abs(value) > MAX_COORDINATE:
            raise RequestError(
                ErrorCode.INVALID_ARGUMENT, f"coordinate {value} is beyond ±{MAX_COORDINATE}"
            )
