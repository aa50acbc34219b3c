"""pointer-gestures: swipes, pinches and holds on a touchpad."""

from __future__ import annotations

from typing import ClassVar

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, Gesture

from ..session import Session
from .resource import Lazy, Resource, now_ms
from .surface import Surfaces
from .tables import (
    ZwpPointerGestureHoldV1,
    ZwpPointerGesturePinchV1,
    ZwpPointerGesturesV1,
    ZwpPointerGestureSwipeV1,
)


class Gestures:
    def __init__(self, session: Session, surfaces: Surfaces) -> None:
        self._session = session
        self._surfaces = surfaces
        self._scale = 1.0
        self.resources: list[GestureResource] = []
        # Those that have heard the running gesture begin.
        self.begun: list[GestureResource] = []
        host = session.host
        host.on(m.GestureBegin, self._begin)
        host.on(m.GestureUpdate, self._update)
        host.on(m.GestureEnd, lambda event: self._end(event.cancelled))
        host.lost.append(lambda: self._end(cancelled=1))
        host.enable(Feature.GESTURES)

    def _begin(self, event: m.GestureBegin) -> None:
        if surface := self._surfaces.get(event.surface_id):
            self._scale = 1.0
            self.begun = [each for each in self.resources if each.gesture == event.gesture]
            for each in self.begun:
                each.send("begin", self._session.next_serial(), now_ms(), surface, event.fingers)

    def _update(self, event: m.GestureUpdate) -> None:
        self._scale += event.dscale
        motion = event.dx * self._session.scale, event.dy * self._session.scale
        for each in self.begun:
            pinch = (self._scale, event.dangle) if each.gesture == Gesture.PINCH else ()
            each.send("update", now_ms(), *motion, *pinch)

    def _end(self, cancelled: int) -> None:
        begun, self.begun = self.begun, []
        for each in begun:
            each.send("end", self._session.next_serial(), now_ms(), cancelled)


class GestureResource(Resource):
    gesture: ClassVar[int]

    def __init__(self, session: Session, id: int, version: int, gestures: Gestures) -> None:
        super().__init__(session, id, version)
        self._gestures = gestures
        gestures.resources.append(self)

    def destroyed(self) -> None:
        self._gestures.resources.remove(self)
        if self in self._gestures.begun:
            self._gestures.begun.remove(self)


class Swipe(GestureResource, ZwpPointerGestureSwipeV1):
    gesture = Gesture.SWIPE


class Pinch(GestureResource, ZwpPointerGesturePinchV1):
    gesture = Gesture.PINCH


class Hold(GestureResource, ZwpPointerGestureHoldV1):
    gesture = Gesture.HOLD


class PointerGestures(Resource, ZwpPointerGesturesV1):
    def __init__(self, session: Session, id: int, version: int, gestures: Lazy[Gestures]) -> None:
        super().__init__(session, id, version)
        self._gestures = gestures

    def on_get_swipe_gesture(self, gesture_id: int, pointer: Resource) -> None:
        Swipe(self.session, gesture_id, self.version, self._gestures.get())

    def on_get_pinch_gesture(self, gesture_id: int, pointer: Resource) -> None:
        Pinch(self.session, gesture_id, self.version, self._gestures.get())

    def on_get_hold_gesture(self, gesture_id: int, pointer: Resource) -> None:
        Hold(self.session, gesture_id, self.version, self._gestures.get())
