"""Where a pointer barrier may lie: along one output's edge, with no output beyond it."""

from collections.abc import Sequence
from typing import NamedTuple


class Zone(NamedTuple):
    """In the order of the D-Bus interface."""

    width: int
    height: int
    x: int
    y: int


def is_outer_edge(zones: Sequence[Zone], x1: int, y1: int, x2: int, y2: int) -> bool:
    """Both ends are included, and the first is the top or left one."""
    if x1 != x2:
        mirrored = [Zone(zone.height, zone.width, zone.y, zone.x) for zone in zones]
        return y1 == y2 and is_outer_edge(mirrored, y1, x1, y2, x2)
    beside = [zone for zone in zones if zone.y <= y2 and y1 < zone.y + zone.height]
    left = [zone for zone in beside if zone.x < x1 <= zone.x + zone.width]
    right = [zone for zone in beside if zone.x <= x1 < zone.x + zone.width]
    return not (left and right) and any(
        zone.y <= y1 <= y2 < zone.y + zone.height for zone in left + right
    )
