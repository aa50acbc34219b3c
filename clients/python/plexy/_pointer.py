"""Turns pointer and touch messages into a surface's callbacks."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import Literal

from plexyd.protocol import messages as m
from plexyd.protocol.clicks import ClickCounter, now_ms
from plexyd.protocol.constants import Axis, Button

from ._events import ButtonEvent, Modifier, MotionEvent, ScrollEvent, TouchEvent
from ._link import Link
from ._surface import Surface

# Mice send BTN_SIDE and BTN_EXTRA for back and forward.
_BUTTON_NAMES = {
    Button.LEFT: "left",
    Button.RIGHT: "right",
    Button.MIDDLE: "middle",
    0x113: "back",
    0x114: "forward",
}
_WHEEL_STEP = 120


def _monotonic_seconds(time_ms: int) -> float:
    """The wire's milliseconds wrap around after 49 days."""
    now = time.monotonic_ns() // 1_000_000
    age = (now - time_ms + (1 << 31)) % (1 << 32) - (1 << 31)
    return (now - age) / 1000


class Pointer:
    def __init__(
        self,
        link: Link,
        surfaces: Mapping[int, Surface],
        modifiers: Callable[[], frozenset[Modifier]],
    ) -> None:
        self._surfaces = surfaces
        self._modifiers = modifiers
        self._over = 0
        self._place = (0.0, 0.0)
        self._fingers: dict[int, tuple[int, float, float]] = {}
        self._pointing_finger: int | None = None
        self._details: m.ButtonDetails | None = None
        self._counter = ClickCounter()
        self._clicks = 1
        link.on(m.PreciseEnter, lambda e: self._moved(e.surface_id, e.x, e.y))
        link.on(m.PreciseMotion, lambda e: self._moved(e.surface_id, e.x, e.y))
        link.on(m.PointerLeave, lambda e: self._left(e.window_id))
        link.on(m.ButtonDetails, self._note_details)
        link.on(m.PointerButton, self._button)
        link.on(m.PreciseAxis, self._scrolled)
        link.on(m.TouchDown, lambda e: self._placed("down", e))
        link.on(m.TouchMotion, lambda e: self._placed("motion", e))
        link.on(m.TouchUp, lambda e: self._lifted("up", e.touch_id, e.time_ms))
        link.on(m.TouchCancel, lambda e: self._cancel_fingers(e.window_id))
        link.lost.append(self._lost)

    def _notify(self, surface_id: int, name: str, *arguments: object) -> None:
        if surface := self._surfaces.get(surface_id):
            surface._notify(name, *arguments)

    def _moved(self, surface_id: int, x: float, y: float) -> None:
        self._over, self._place = surface_id, (x, y)
        self._notify(surface_id, "on_motion", MotionEvent(x=x, y=y))

    def _left(self, surface_id: int) -> None:
        self._over = 0
        self._notify(surface_id, "on_leave")

    def _note_details(self, details: m.ButtonDetails) -> None:
        self._details = details

    def _button(self, event: m.PointerButton) -> None:
        x, y = self._place if self._over == event.window_id else (event.x, event.y)
        details, self._details = self._details, None
        button = (event.window_id, event.button, bool(event.state))
        if details is None:
            self._count_click(*button, now_ms(), x, y)
        else:
            self._click(*button, details.time_ms, x, y, details.clicks)

    def _count_click(
        self, surface_id: int, code: int, pressed: bool, time_ms: int, x: float, y: float
    ) -> None:
        """For a finger, and for the buttons of a server that does not count them."""
        if pressed:
            self._clicks = self._counter.press((surface_id, code), time_ms, x, y)
        self._click(surface_id, code, pressed, time_ms, x, y, self._clicks)

    def _click(
        self,
        surface_id: int,
        code: int,
        pressed: bool,
        time_ms: int,
        x: float,
        y: float,
        count: int,
    ) -> None:
        event = ButtonEvent(
            x=x,
            y=y,
            button=_BUTTON_NAMES.get(code, "other"),
            code=code,
            modifiers=self._modifiers(),
            time=_monotonic_seconds(time_ms),
            clicks=count,
        )
        self._notify(surface_id, "on_button" if pressed else "on_button_release", event)

    def _scrolled(self, event: m.PreciseAxis) -> None:
        dx, dy = (0.0, event.value) if event.axis == Axis.VERTICAL else (event.value, 0.0)
        x, y = self._place
        steps = event.value120 / _WHEEL_STEP
        scroll = ScrollEvent(x=x, y=y, dx=dx, dy=dy, steps=steps, modifiers=self._modifiers())
        self._notify(event.surface_id, "on_scroll", scroll)

    def _placed(self, phase: Literal["down", "motion"], event: m.TouchDown | m.TouchMotion) -> None:
        self._touched(phase, event.touch_id, event.time_ms, event.window_id, event.x, event.y)

    def _touched(
        self,
        phase: Literal["down", "motion", "up", "cancel"],
        finger: int,
        time_ms: int,
        surface_id: int,
        x: float,
        y: float,
    ) -> None:
        ends = phase in ("up", "cancel")
        if not ends:
            self._fingers[finger] = (surface_id, x, y)
        surface = self._surfaces.get(surface_id)
        if surface is not None and surface.on_touch is not None:
            surface._notify("on_touch", TouchEvent(x=x, y=y, finger=finger, phase=phase))
        elif phase == "down" and self._pointing_finger is None:
            self._pointing_finger = finger
            self._notify(surface_id, "on_motion", MotionEvent(x=x, y=y))
            self._count_click(surface_id, Button.LEFT, True, time_ms, x, y)
        elif finger == self._pointing_finger:
            if phase == "up":
                self._count_click(surface_id, Button.LEFT, False, time_ms, x, y)
            if ends:
                self._notify(surface_id, "on_leave")
            else:
                self._notify(surface_id, "on_motion", MotionEvent(x=x, y=y))
        if ends and finger == self._pointing_finger:
            self._pointing_finger = None

    def _lifted(self, phase: Literal["up", "cancel"], finger: int, time_ms: int) -> None:
        if place := self._fingers.pop(finger, None):
            self._touched(phase, finger, time_ms, *place)

    def _cancel_fingers(self, surface_id: int | None) -> None:
        for finger, place in list(self._fingers.items()):
            if surface_id in (None, place[0]):
                self._lifted("cancel", finger, now_ms())

    def _lost(self) -> None:
        self._left(self._over)
        self._cancel_fingers(None)
