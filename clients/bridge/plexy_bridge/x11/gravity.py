"""ICCCM's window gravity: which point of the decorated window a program's position is about."""

from __future__ import annotations

from typing import NamedTuple

from xcffib.xproto import Gravity

Pair = tuple[int, int]


class Extents(NamedTuple):
    """What the host's decoration adds, in the order of _NET_FRAME_EXTENTS."""

    left: int = 0
    right: int = 0
    top: int = 0
    bottom: int = 0


def offset(gravity: int, extents: Extents, border: int = 0) -> Pair:
    """From the position that a program names to the corner of its content."""
    if gravity == Gravity.Static:
        return border, border
    left, right, top, bottom = extents
    across, down = _halves(gravity)
    return (
        left + (2 * border - left - right) * across // 2,
        top + (2 * border - top - bottom) * down // 2,
    )


def shift(gravity: int, old_size: Pair, new_size: Pair) -> Pair:
    """How far a resize moves the corner, if the reference point is to stay."""
    across, down = _halves(gravity)
    return (
        int((old_size[0] - new_size[0]) * across / 2),
        int((old_size[1] - new_size[1]) * down / 2),
    )


def _halves(gravity: int) -> Pair:
    """The reference point, in half widths and heights. The nine gravities go row by row."""
    if not Gravity.NorthWest <= gravity <= Gravity.SouthEast:
        return 0, 0
    down, across = divmod(gravity - Gravity.NorthWest, 3)
    return across, down
