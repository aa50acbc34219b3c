"""Chooses the point at which a click reaches a widget and nothing else."""

from __future__ import annotations

from collections.abc import Iterator

from .atspi import Atspi, Ref
from .geometry import Box, Point
from .layout import Placed
from .reader import Reading
from .surfaces import Scene
from .widget import Widget

# Across and down, the middle first.
_SHARES = (0.5, 0.25, 0.75, 0.1, 0.9)
# Less than this of a widget is too little to aim at, with coordinates that were rounded twice.
_LEAST_PIXELS = 6
_MOST_UNLISTED = 8
# They draw nothing, and clicks pass through them or to their children.
_CONTAINERS = {"filler", "panel", "layered pane", "glass pane", "viewport", "grouping", "section"}
_MENU_ITEMS = {"menu", "menu item", "check menu item", "radio menu item"}


def area_of(target: Placed, scene: Scene) -> Box | None:
    """Its largest part on an output, unless that is only a sliver."""
    area = (shown := target.shown) and scene.on_screen(shown)
    return area if is_enough(area, target) else None


def is_enough(part: Box | None, target: Placed) -> bool:
    if not (part and (box := target.box)) or part.is_empty:
        return False
    return all(a >= min(b, _LEAST_PIXELS) - 0.5 for a, b in zip(part[2:], box[2:], strict=True))


def points_in(area: Box) -> Iterator[Point]:
    return (area.at(across, down) for down in _SHARES for across in _SHARES)


def blocker(target: Placed, reading: Reading) -> Placed | None:
    """A modal dialog or an open menu, which would swallow the click."""
    lineage = list(target.lineage())
    surface = target.place.surface
    for other in reading.placed:
        if other.tree is not target.tree or other in lineage or not other.shown:
            continue
        theirs = other.place.surface
        if theirs.is_popup:
            is_menu_bar = any(each.node.role == "menu bar" for each in lineage)
            if other.node.role in _MENU_ITEMS and not (surface.is_popup or is_menu_bar):
                return other
        elif _is_modal(other) and not surface.is_popup:
            is_over = theirs.parent == surface.id if other.parent is None else theirs == surface
            if is_over and not _is_inside(other, target):
                return other
    return None


def cover(target: Placed, point: Point, reading: Reading) -> Placed | None:
    """What is painted over it there. AT-SPI's rule is that later widgets lie on earlier ones."""
    if target.in_page:
        return None
    for other in reading.placed[reading.placed.index(target) + 1 :]:
        is_solid = other.node.role not in _CONTAINERS or "focusable" in other.node.states
        is_there = other.place.surface == target.place.surface and (shown := other.shown)
        if is_solid and is_there and shown and shown.holds(point) and not _is_inside(other, target):
            return other
    return None


async def cover_in_page(bus: Atspi, target: Placed, point: Point, reading: Reading) -> str | None:
    """A page's order says nothing, so the browser is asked. None if it has the target there."""
    if not target.in_page or target.place.surface.is_popup:
        return None
    document = [each for each in target.lineage() if each.in_page][-1]
    x, y = target.place.transform.undo(point)
    # Chromium answers at once with a guess, and has the truth by a later call.
    ref = await bus.at_point(document.node.ref, x, y, target.tree.toolkit.coordinates)
    known = {each.node.ref: each for each in reading.placed}
    # It may name the text in a button, which is not among the button's children.
    for _ in range(_MOST_UNLISTED):
        if ref and ref not in known:
            parent = await bus.get(ref, "Accessible.Parent", "(so)")
            ref = parent and Ref(*parent)
    hit = known.get(ref) if ref else None
    if hit and (_is_inside(hit, target) or (target.node.role == "static" and hit is target.parent)):
        return None
    return str(Widget._from(hit)) if hit else "something else on the page"


def _is_modal(placed: Placed) -> bool:
    # Qt does not say, but its message boxes nearly always are.
    return "modal" in placed.node.states or (placed.node.role == "alert" and not placed.parent)


def _is_inside(inner: Placed, outer: Placed) -> bool:
    return any(each is outer for each in inner.lineage())
