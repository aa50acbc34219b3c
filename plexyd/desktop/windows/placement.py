"""Where windows go when nobody says, and how they keep their places as outputs change."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import State, WindowType
from ..base.rects import Rect
from ..shell.shell_surface import NO_OUTPUT

if TYPE_CHECKING:
    from ..outputs.outputs import Output
    from .window import Window

_GAP = 16
_CASCADE = 32
# Only the topmost windows are avoided, which bounds the search.
_NEIGHBOURS = 12


class Home(NamedTuple):
    """A place on an output, which may be unplugged or have another size by now."""

    output: str
    output_size: tuple[int, int]
    offset: tuple[int, int] | None


def tile_area(usable: Rect, layout: int) -> Rect:
    half = usable.width // 2
    if layout == State.TILED_LEFT:
        return usable._replace(width=half)
    if layout == State.TILED_RIGHT:
        return usable._replace(x=usable.x + half, width=usable.width - half)
    return usable


def place_new(window: Window, size: tuple[int, int]) -> tuple[int, int]:
    """Over its parent; else in free space near the middle; else in a cascade."""
    area = window.output.usable if window.output else NO_OUTPUT
    insets = window.insets()
    outer = Rect(0, 0, *size).grown(insets).centered_in(area)
    if window.parent is not None and window.parent.mapped:
        outer = outer.centered_in(window.parent.rect)
    elif window.type == WindowType.NOTIFICATION:
        outer = outer._replace(x=area.right - outer.width - _GAP, y=area.y + _GAP)
    elif window.type == WindowType.NORMAL:
        outer = _clear_of_others(window, outer, area)
    outer = outer.slid_into(area)
    return outer.x + insets.left, outer.y + insets.top


def _clear_of_others(window: Window, middle: Rect, area: Rect) -> Rect:
    rivals = (
        other.rect.grown(other.insets())
        for other in reversed(window.desktop.windows.stacking.order)
        if other.output is window.output
        and other.workspace == window.workspace
        and other.is_ordinary
        and not (other.minimized or other.geometry.shown_layout or other is window)
    )
    others = list(itertools.islice(rivals, _NEIGHBOURS))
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


def home_on(output: Output, rect: Rect, position: tuple[int, int] | None) -> Home:
    """`rect` is where the output lay when the window was at `position`."""
    offset = (position[0] - rect.x, position[1] - rect.y) if position else None
    return Home(output.name, rect.size, offset)


def go_home(window: Window, home: Home, stand_in: Output | None) -> None:
    """Puts the window there, or as near as can be and remembers."""
    geometry = window.geometry
    window.output = output = window.desktop.outputs.named(home.output) or stand_in
    arrived = output is not None and (output.name, output.rect.size) == home[:2]
    geometry.home = None if arrived else home
    if output is None or home.offset is None:
        return
    rect = Rect(output.rect.x + home.offset[0], output.rect.y + home.offset[1], *geometry.size)
    if not arrived:
        rect = rect.slid_into(output.usable.shrunk(window.insets()))
    geometry.move(rect.x, rect.y)


def send_to_output(window: Window, output: Output) -> None:
    """Takes the window's floating place along, so that it is restored where the user looks."""
    old = window.output
    if old is not None and old is not output:
        home = home_on(old, old.rect, window.geometry.position)
        go_home(window, home._replace(output=output.name), output)
    window.output, window.geometry.home = output, None
