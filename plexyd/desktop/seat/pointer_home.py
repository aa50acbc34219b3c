"""Keeps the pointer's place on its output, as outputs move, go dark and come back."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...render.pointer import Pointer
from ..base.rects import Rect
from ..outputs.output import Output
from ..outputs.outputs import Outputs


class _Home(NamedTuple):
    identity: str
    x: float
    y: float
    last_motion_ns: int


class PointerHome:
    def __init__(self, outputs: Outputs, pointer: Pointer) -> None:
        self._outputs = outputs
        self._pointer = pointer
        self._home: _Home | None = None

    def follow(self, before: Mapping[Output, Rect]) -> None:
        """`before` is where the lit outputs lay until now."""
        pointer = self._pointer
        if before == {each: each.rect for each in self._outputs if each.powered}:
            return
        x, y, moved = pointer.x, pointer.y, pointer.last_motion_ns
        if self._home is None or self._home.last_motion_ns != moved:
            homes = (
                _Home(output.identity, x - rect.x, y - rect.y, moved)
                for output, rect in before.items()
                if rect.contains(x, y)
            )
            self._home = next(homes, None)
        home = self._home
        for output in self._outputs:
            if home is not None and output.identity == home.identity and output.powered:
                rect, self._home = output.rect, None
                x = rect.x + (home.x if home.x < rect.width else rect.width - 1)
                y = rect.y + (home.y if home.y < rect.height else rect.height - 1)
        if (x, y) != (pointer.x, pointer.y):
            pointer.warp(x, y)
        pointer.refresh()
