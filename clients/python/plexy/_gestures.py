"""Turns gesture messages into `on_gesture`."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, Literal

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Gesture

from ._events import GestureEvent
from ._link import Link
from ._surface import Surface

_KINDS: dict[int, Literal["swipe", "pinch", "hold"]] = {
    Gesture.SWIPE: "swipe",
    Gesture.PINCH: "pinch",
    Gesture.HOLD: "hold",
}


class Gestures:
    def __init__(self, link: Link, surfaces: Mapping[int, Surface]) -> None:
        self._surfaces = surfaces
        self._surface_id = 0
        self._last: GestureEvent | None = None
        link.on(m.GestureBegin, self._begin)
        link.on(m.GestureUpdate, self._update)
        link.on(m.GestureEnd, lambda event: self._end(bool(event.cancelled)))
        link.lost.append(lambda: self._end(cancelled=True))

    def _begin(self, event: m.GestureBegin) -> None:
        if kind := _KINDS.get(event.gesture):
            self._surface_id = event.surface_id
            self._last = GestureEvent(
                kind=kind, phase="begin", fingers=event.fingers, dx=0, dy=0, scale=1, angle=0
            )
            self._notify()

    def _update(self, event: m.GestureUpdate) -> None:
        if last := self._last:
            scale, angle = last.scale + event.dscale, last.angle + event.dangle
            self._notify(phase="update", dx=event.dx, dy=event.dy, scale=scale, angle=angle)

    def _end(self, cancelled: bool) -> None:
        self._notify(phase="cancel" if cancelled else "end", dx=0, dy=0)
        self._last = None

    def _notify(self, **changes: Any) -> None:
        if self._last and (surface := self._surfaces.get(self._surface_id)):
            self._last = dataclasses.replace(self._last, **changes)
            surface._notify("on_gesture", self._last)
