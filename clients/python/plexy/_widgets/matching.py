"""Says which of a program's surfaces each of its top-level nodes and menus is."""

from __future__ import annotations

from typing import NamedTuple

from .geometry import Box, Transform
from .surfaces import Fit, Surface, fit
from .toolkits import Toolkit
from .tree import Node

# A node's own idea of its place may count the title bar in.
_NEAR_PIXELS = 48


class Place(NamedTuple):
    surface: Surface
    transform: Transform
    # Windows that it might as well be, this one first. Empty if it can be no other.
    alike: tuple[int, ...] = ()


def match_windows(
    tops: list[Node], windows: list[Surface], toolkit: Toolkit, scales: list[float]
) -> dict[Node, Place]:
    """By title, size, place and focus. Those that are alike in all four pair up by their age."""
    windows = sorted(windows, key=lambda window: window.id)
    pairs = [
        (_cost(top, window, fitted), top, Place(window, fitted.transform))
        for top in tops
        for window in windows
        if (fitted := _fit_window(top, window, toolkit, scales))
    ]
    pairs.sort(key=lambda pair: pair[0])
    places: dict[Node, Place] = {}
    taken: set[int] = set()
    for cost, top, place in pairs:
        if top not in places and place.surface.id not in taken:
            taken.add(place.surface.id)
            alike = [
                other.surface.id
                for other_cost, other_top, other in pairs
                if other_top is top and other_cost == cost and other is not place
            ]
            places[top] = place._replace(alike=(place.surface.id, *alike) if alike else ())
    return places


def _cost(top: Node, window: Surface, fitted: Fit) -> tuple[bool, int, bool, bool]:
    is_near = False
    if top.on_screen:
        x, y = (value * fitted.transform.scale for value in top.on_screen[:2])
        is_near = max(abs(x - window.box.x), abs(y - window.box.y)) <= _NEAR_PIXELS
    is_active = "active" in top.states
    return top.name != window.title, round(fitted.slack), is_active != window.focused, not is_near


def _fit_window(top: Node, window: Surface, toolkit: Toolkit, scales: list[float]) -> Fit | None:
    if not (box := top.box):
        return None
    if not toolkit.counts_from_surface:
        return fit(box, window, scales)
    # On X11 it includes the window manager's frame, which begins before its own origin.
    own = Box(0, 0, box.width + 2 * box.x, box.height + box.y + box.x)
    fitted = fit(own, window, scales)
    return fitted and fitted._replace(transform=window.from_corner(fitted.transform.scale))


def match_popup(
    box: Box, popups: list[Surface], toolkit: Toolkit, scales: list[float]
) -> Place | None:
    """`popups` are the unclaimed ones, oldest first, which is the order of menu and submenu."""
    fits = []
    for popup in popups:
        # A long menu scrolls.
        shown = [box._replace(height=min(box.height, popup.box.height / scale)) for scale in scales]
        if fitted := next(filter(None, (fit(each, popup, scales) for each in (box, *shown))), None):
            fits.append((fitted, popup))
    if not fits:
        return None
    fitted, popup = min(fits, key=lambda pair: round(pair[0].slack))
    if toolkit.counts_from_surface:
        return Place(popup, popup.from_corner(fitted.transform.scale))
    return Place(popup, fitted.transform)
