"""Turns pen messages into `on_pen`, or into the pointer's messages for a surface without it."""

from __future__ import annotations

from collections.abc import Mapping

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button, PenAxis
from plexyd.protocol.pens import PEN_EVENTS, PenAsPointer

from ._events import PenEvent, PenPhase
from ._link import Link
from ._surface import Surface

_TOOLS = ("pen", "eraser", "brush", "pencil", "airbrush", "mouse", "lens")
_BARREL = {Button.MIDDLE: 1, Button.RIGHT: 2, 0x113: 3}


class Pens:
    def __init__(self, link: Link, surfaces: Mapping[int, Surface]) -> None:
        self._link = link
        self._surfaces = surfaces
        self._entered: m.PenEnter | None = None
        self._motion: m.PenMotion | None = None
        self._held: set[int] = set()
        self._as_pointer: PenAsPointer | None = None
        for kind in PEN_EVENTS:
            link.on(kind, self._received)
        link.lost.append(self._leave)

    def _received(self, event: Message) -> None:
        if isinstance(event, m.PenEnter):
            surface = self._surfaces.get(event.surface_id)
            self._as_pointer = None if surface and surface.on_pen else PenAsPointer()
            self._entered = None if self._as_pointer else event
            self._motion = None
            self._held.clear()
        if self._as_pointer:
            for translated in self._as_pointer.translate(event):
                self._link.dispatch(translated)
        elif isinstance(event, m.PenMotion):
            self._motion = event
            self._notify("motion")
        elif isinstance(event, m.PenButton):
            (self._held.add if event.state else self._held.discard)(event.button)
            tip: PenPhase = "down" if event.state else "up"
            self._notify(tip if event.button == Button.LEFT else "button")
        elif isinstance(event, m.PenLeave):
            self._leave()

    def _leave(self) -> None:
        was_down = Button.LEFT in self._held
        self._held.clear()
        if was_down:
            self._notify("up")
        self._notify("leave")
        self._entered = None

    def _notify(self, phase: PenPhase) -> None:
        pen, motion = self._entered, self._motion
        if pen is None or motion is None or pen.surface_id not in self._surfaces:
            return
        down = Button.LEFT in self._held
        pressure = motion.pressure if pen.axes & PenAxis.PRESSURE else 1.0
        event = PenEvent(
            x=motion.x,
            y=motion.y,
            phase=phase,
            tool=_TOOLS[pen.tool] if pen.tool < len(_TOOLS) else "pen",
            down=down,
            pressure=pressure if down else 0.0,
            tilt_x=motion.tilt_x,
            tilt_y=motion.tilt_y,
            rotation=motion.rotation,
            buttons=frozenset(_BARREL[code] for code in self._held if code in _BARREL),
        )
        self._surfaces[pen.surface_id]._notify("on_pen", event)
