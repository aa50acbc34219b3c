"""Touchpad gestures. One runs at a time, and stays with the surface where it began."""

from __future__ import annotations

from ...protocol.constants import Feature, Gesture
from ...protocol.messages import GestureBegin, GestureEnd, GestureUpdate
from ...render.pointer import Pointer
from ...render.surface import Surface
from ..base.context import Context
from ..lock import Lock
from .activity import Activity
from .capture import Capture

_WORKSPACE_FINGERS = 3
# In unaccelerated pixels, which is about 15 mm of any touchpad.
_WORKSPACE_DISTANCE = 150


class Gestures:
    """`source` is whatever tells one touchpad from another."""

    def __init__(
        self, context: Context, lock: Lock, pointer: Pointer, capture: Capture, activity: Activity
    ) -> None:
        self._context = context
        self._lock = lock
        self._pointer = pointer
        self._capture = capture
        self._activity = activity
        self._source: object = None
        self._surface: Surface | None = None
        self._scale = 1.0
        # How far a swipe has come that has yet to change the workspace.
        self._swiped: complex | None = None
        lock.toggled.connect(self._cancel)
        capture.toggled.connect(self._cancel)
        context.clients.surface_destroyed.connect(self._surface_destroyed)

    def begin(self, source: object, gesture: int, fingers: int) -> None:
        self._cancel()
        self._activity.note()
        if self._capture.active:
            return
        self._source, self._scale = source, 1.0
        if (gesture, fingers) == (Gesture.SWIPE, _WORKSPACE_FINGERS) and self._swipes_workspaces():
            self._swiped = 0j
            return
        self._pointer.use_pen(None)
        self._pointer.refresh()
        surface = self._pointer.focus
        if surface is not None and surface.client and surface.client.wants(Feature.GESTURES):
            self._surface = surface
            surface.client.send(GestureBegin(surface.id, gesture, fingers))

    def update(
        self, source: object, motion: complex, raw_motion: complex, scale: float, dangle: float
    ) -> None:
        self._activity.note()
        if source is not self._source:
            return
        if self._swiped is not None:
            self._follow_swipe(self._swiped + raw_motion)
        elif surface := self._surface:
            dscale, self._scale = scale - self._scale, scale
            surface.client.send(GestureUpdate(surface.id, motion.real, motion.imag, dscale, dangle))

    def end(self, source: object, cancelled: bool) -> None:
        if source is self._source:
            surface = self._surface
            self._source = self._surface = self._swiped = None
            if surface is not None:
                surface.client.send(GestureEnd(surface.id, cancelled))

    def _swipes_workspaces(self) -> bool:
        config = self._context.config
        return config.pointer.workspace_swipe and config.workspaces > 1 and not self._lock.locked

    def _follow_swipe(self, swiped: complex) -> None:
        self._swiped = swiped
        if abs(swiped.real) >= max(_WORKSPACE_DISTANCE, abs(swiped.imag)):
            self._swiped = None
            # The fingers push the workspace aside, as they would a page.
            self._context.actions["workspace"]("next" if swiped.real < 0 else "previous")

    def _cancel(self) -> None:
        self.end(self._source, cancelled=True)

    def _surface_destroyed(self, surface: Surface) -> None:
        if surface is self._surface:
            self._cancel()
