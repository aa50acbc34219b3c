"""The outputs as libei sees them. Its offsets are unsigned, so a negative layout is shifted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from ...desktop.base.rects import Rect

if TYPE_CHECKING:
    from ...desktop.outputs.output import Output


class Area(NamedTuple):
    name: str
    rect: Rect  # in the layout
    scale: float


class Regions(NamedTuple):
    areas: tuple[Area, ...] = ()
    origin_x: int = 0
    origin_y: int = 0

    @classmethod
    def of(cls, outputs: Iterable[Output], only: frozenset[str] | None = None) -> Regions:
        areas = tuple(Area(output.name, output.rect, output.scale) for output in outputs)
        left = min([0, *(area.rect.x for area in areas)])
        top = min([0, *(area.rect.y for area in areas)])
        return cls(tuple(area for area in areas if only is None or area.name in only), left, top)

    def from_layout(self, x: float, y: float) -> tuple[float, float]:
        return x - self.origin_x, y - self.origin_y
