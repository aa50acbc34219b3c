"""Where windows go, as pure functions of rectangles in the layout."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ...protocol.constants import Edge, State, WindowType
from ...theme import BORDER, TITLE_HEIGHT
from ..base.rects import Insets, Rect

Point = tuple[int, int]

_GAP = 16
_CASCADE = 32
# Only the topmost windows are avoided, which bounds the search.
_NEIGHBOURS = 12


class Home(NamedTuple):
    """A place on an output, which may be unplugged or have another size by now."""

    output: str
    output_size: tuple[int, int]
    offset: Point | None


def decoration_insets(sizing: int) -> Insets:
    if sizing == State.FULLSCREEN:
        return Insets()
    if sizing:
        return Insets(top=TITLE_HEIGHT)
    return Insets(BORDER, TITLE_HEIGHT, BORDER, BORDER)


def tile_area(usable: Rect, sizing: int) -> Rect:
    half = usable.width // 2
    if sizing == State.TILED_LEFT:
        return usable._replace(width=half)
    if sizing == State.TILED_RIGHT:
        return usable._replace(x=usable.x + half, width=usable.width - half)
    return usable


def place_in_area(size: tuple[int, int], area: Rect, sizing: int) -> Rect:
    """For a window that does not float. Its client may have drawn another size than the area's."""
    if sizing == State.FULLSCREEN:
        return Rect(0, 0, *size).centered_in(area).slid_into(area)
    return Rect(area.x, area.y, *size)


def place_resized(rect: Rect, start: Rect, edges: int) -> Rect:
    """Keeps the edges that are not being dragged where they were in `start`."""
    x = start.right - rect.width if edges & Edge.LEFT else rect.x
    y = start.bottom - rect.height if edges & Edge.TOP else rect.y
    return Rect(x, y, *rect.size)


def place_new(
    size: tuple[int, int],
    insets: Insets,
    area: Rect,
    window_type: int,
    parent: Rect | None,
    others: Iterable[Rect],
) -> Point:
    """Over its parent; else in free space near the middle; else in a cascade.

    `others` are the outlines of the windows to avoid, the topmost first.
    """
    outer = Rect(0, 0, *size).grown(insets).centered_in(area)
    if parent is not None:
        outer = outer.centered_in(parent)
    elif window_type == WindowType.NOTIFICATION:
        outer = outer._replace(x=area.right - outer.width - _GAP, y=area.y + _GAP)
    elif window_type == WindowType.NORMAL:
        outer = _clear_of(list(islice(others, _NEIGHBOURS)), outer, area)
    outer = outer.slid_into(area)
    return outer.x + insets.left, outer.y + insets.top


def _clear_of(others: list[Rect], middle: Rect, area: Rect) -> Rect:
    width, height = middle.size
    candidates = [middle]
    for other in others:
        candidates += (
            Rect(other.right + _GAP, other.y, width, height),
            Rect(other.x - _GAP - width, other.y, width, height),
            Rect(other.x, other.bottom + _GAP, width, height),
            Rect(other.x, other.y - _GAP - height, width, height),
        )
    candidates.sort(key=lambda each: abs(each.x - middle.x) + abs(each.y - middle.y))
    for candidate in candidates:
        candidate = candidate.slid_into(area)
        if not any(map(candidate.touches, others)):
            return candidate
    x, y = others[0].x + _CASCADE, others[0].y + _CASCADE
    return Rect(
        x if x + width <= area.right else area.x + _GAP,
        y if y + height <= area.bottom else area.y + _GAP,
        width,
        height,
    )


def home_on(output_name: str, output_rect: Rect, position: Point | None) -> Home:
    offset = (position[0] - output_rect.x, position[1] - output_rect.y) if position else None
    return Home(output_name, output_rect.size, offset)
