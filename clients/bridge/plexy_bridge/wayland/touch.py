"""wl_touch."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .resource import Resource, now_ms
from .surface import Surface, Surfaces
from .tables import WlTouch


class Touch:
    def __init__(self, session: Session, surfaces: Surfaces) -> None:
        self._session = session
        self._surfaces = surfaces
        self._fingers: dict[int, Surface] = {}
        self.resources: list[TouchResource] = []
        host = session.host
        host.on(m.TouchDown, self._down)
        host.on(m.TouchMotion, self._motion)
        host.on(m.TouchUp, lambda event: self._lift(event.touch_id, event.time_ms))
        host.on(m.TouchFrame, lambda _: self._send("frame"))
        host.on(m.TouchCancel, lambda _: self._cancel())
        host.lost.append(self._cancel)
        surfaces.destroyed.append(self._forget)

    def _send(self, name: str, *arguments: object) -> None:
        for resource in self.resources:
            resource.send(name, *arguments)

    def _down(self, event: m.TouchDown) -> None:
        session = self._session
        if surface := self._surfaces.get(event.window_id):
            self._fingers[event.touch_id] = surface
            place = surface.input_position(event.x, event.y)
            self._send(
                "down", session.next_serial(), event.time_ms, surface, event.touch_id, *place
            )

    def _motion(self, event: m.TouchMotion) -> None:
        if surface := self._fingers.get(event.touch_id):
            place = surface.input_position(event.x, event.y)
            self._send("motion", event.time_ms, event.touch_id, *place)

    def _lift(self, touch_id: int, time_ms: int) -> None:
        if self._fingers.pop(touch_id, None):
            self._send("up", self._session.next_serial(), time_ms, touch_id)

    def _cancel(self) -> None:
        if self._fingers:
            self._fingers.clear()
            self._send("cancel")

    def _forget(self, surface: Surface) -> None:
        for touch_id in [finger for finger, on in self._fingers.items() if on is surface]:
            self._lift(touch_id, now_ms())
            self._send("frame")


class TouchResource(Resource, WlTouch):
    def __init__(self, session: Session, id: int, version: int, touch: Touch) -> None:
        super().__init__(session, id, version)
        self._touch = touch
        touch.resources.append(self)

    def destroyed(self) -> None:
        self._touch.resources.remove(self)
