"""Fingers. Each stays with the surface that it landed on."""

from __future__ import annotations

import itertools
import math

from ...protocol.clicks import now_ms
from ...protocol.constants import Button
from ...protocol.messages import TouchCancel, TouchDown, TouchFrame, TouchMotion, TouchUp
from ...render.scene import Scene
from ...render.surface import Surface
from ..base.signals import Signal
from .capture import Capture
from .cursor import Cursor
from .hold import Grab, Hold, Holds, place_in, press_own_surface

_FARTHEST = 1e8


class Finger(Hold):
    def __init__(self, touch: Touch, finger_id: int) -> None:
        self._touch = touch
        self.id = finger_id
        self.x = self.y = 0.0

    @property
    def position(self) -> tuple[float, float]:
        return self.x, self.y

    def place(self, x: float, y: float) -> None:
        self.x, self.y = (max(-_FARTHEST, min(value, _FARTHEST)) for value in (x, y))

    def start_grab(self, grab: Grab, shape: int | None) -> None:
        self._touch.leave(self.surface)
        self.grab = grab

    def cancel(self) -> None:
        self._touch.leave(self.surface)
        grab, self.grab = self.grab, None
        if grab is not None:
            grab.cancel()


class Touch:
    def __init__(self, scene: Scene, cursor: Cursor, holds: Holds, capture: Capture) -> None:
        self._scene = scene
        self._cursor = cursor
        self._holds = holds
        self._capture = capture
        self.pressed: Signal[[Surface | None]] = Signal()
        self._fingers: dict[int, Finger] = {}
        self._unframed: dict[Surface, None] = {}

    def down(self, x: float, y: float) -> Finger:
        """The finger gets an id of the seat's, because two devices may use the same one."""
        finger = Finger(self, next(n for n in itertools.count() if n not in self._fingers))
        finger.place(x, y)
        first = not self._fingers
        self._fingers[finger.id] = finger
        self._holds.add(finger)
        if self._capture.active:
            self._capture.touch_down(finger.id, finger.x, finger.y)
            return finger
        self._cursor.conceal()
        finger.surface = self._scene.surface_at(finger.x, finger.y)
        if first:
            self.pressed.emit(finger.surface)
        if finger.surface is not None and finger.surface.client is None:
            press_own_surface(finger.surface, Button.LEFT, finger.x, finger.y)
        else:
            self._send_place(finger, TouchDown)
        return finger

    def motion(self, finger: Finger, x: float, y: float) -> None:
        finger.place(x, y)
        self._capture.touch_motion(finger.id, finger.x, finger.y)
        if finger.grab is not None:
            finger.grab.motion(finger.x, finger.y)
        else:
            self._send_place(finger, TouchMotion)

    def up(self, finger: Finger) -> None:
        del self._fingers[finger.id]
        self._holds.remove(finger)
        self._capture.touch_up(finger.id)
        if finger.grab is not None:
            finger.grab.finish()
        elif (surface := finger.surface) is not None and surface.client is not None:
            surface.client.send(TouchUp(surface.id, finger.id, now_ms()))
            self._unframed[surface] = None

    def frame(self) -> None:
        surfaces, self._unframed = self._unframed, {}
        for surface in surfaces:
            if not surface.destroyed:
                surface.client.send(TouchFrame(surface.id))

    def leave(self, surface: Surface | None) -> None:
        """Takes all fingers from a surface."""
        if surface is None:
            return
        for finger in self._fingers.values():
            if finger.surface is surface:
                finger.surface = None
        self._unframed.pop(surface, None)
        if surface.client is not None:
            surface.client.send(TouchCancel(surface.id))

    def _send_place(self, finger: Finger, event: type[TouchDown | TouchMotion]) -> None:
        surface = finger.surface
        if surface is not None and surface.client is not None:
            x, y = place_in(surface, finger.x, finger.y)
            message = event(surface.id, finger.id, math.floor(x), math.floor(y), now_ms())
            surface.client.send(message)
            self._unframed[surface] = None
