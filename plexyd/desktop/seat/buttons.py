"""Buttons and scrolling. From the first press to the last release the pointer keeps its focus."""

from __future__ import annotations

import math

from ...protocol.clicks import ClickCounter, now_ms
from ...protocol.constants import Axis, Feature
from ...protocol.messages import ButtonDetails, PenButton, PointerAxis, PointerButton, PreciseAxis
from ...render.pointer import Pointer
from ...render.scene import Scene
from ...render.surface import Surface
from ..base.role import Role
from ..base.signals import Signal
from .activity import Activity
from .bindings import Bindings
from .capture import Capture
from .cursor import Cursor
from .hold import Grab, Hold, Holds, place_in, press_own_surface
from .keyboard import Keyboard

WHEEL_STEP = 120
PIXELS_PER_STEP = 15.0
_MAX_SCROLLED_PIXELS = 1e6
_MAX_BOUND_STEPS = 16


class Buttons(Hold):
    is_pointer = True

    def __init__(
        self,
        scene: Scene,
        pointer: Pointer,
        keyboard: Keyboard,
        cursor: Cursor,
        holds: Holds,
        capture: Capture,
        activity: Activity,
        bindings: Bindings,
    ) -> None:
        self._scene = scene
        self._pointer = pointer
        self._keyboard = keyboard
        self._cursor = cursor
        self._holds = holds
        self._capture = capture
        self._activity = activity
        self._bindings = bindings
        self.pressed: Signal[[Surface | None]] = Signal()
        self._holders: dict[int, int] = {}  # button -> how many devices hold it
        self._delivered: list[int] = []
        self._clicks = ClickCounter()
        self._counts: dict[int, int] = {}  # button -> which click in a row its last press was
        self._is_pen = False
        self._partial_steps = [0, 0]
        self._keyboard.focus_changed.connect(self._watch_for_menus)

    @property
    def position(self) -> tuple[float, float]:
        return self._pointer.x, self._pointer.y

    def press(self, button: int) -> None:
        first = not self._holders
        self._holders[button] = self._holders.get(button, 0) + 1
        if self._holders[button] > 1:
            return
        bound = self._bindings.button_pressed(self._keyboard.modifiers, button)
        if first:
            self.button = 0 if bound else button
            self._begin_hold()
        target = (button, id(self.surface))
        self._counts[button] = self._clicks.press(target, now_ms(), *self.position)
        if bound:
            bound()
        elif self._capture.active:
            self._capture.button(button, True)
        elif self.surface is None:
            return
        elif self.surface.client is None:
            press_own_surface(self.surface, button, *self.position)
        else:
            self._delivered.append(button)
            self._send(self.surface, button, True)

    def release(self, button: int) -> None:
        self._holders[button] -= 1
        if self._holders[button]:
            return
        del self._holders[button]
        self._capture.button(button, False)
        if self.surface is not None and button in self._delivered:
            self._delivered.remove(button)
            self._send(self.surface, button, False)
        if not self._holders:
            self._end_hold()
        self._bindings.end(button)

    def start_grab(self, grab: Grab, shape: int | None) -> None:
        self._cursor.override(shape)
        self._leave_surface()
        self.grab = grab
        self._activity.watch_motion(self._move_grab)

    def cancel(self) -> None:
        self._leave_surface()
        if grab := self._take_grab():
            grab.cancel()

    def scroll(self, axis: int, value: float, value120: int, source: int) -> None:
        self._bindings.interrupt()
        is_wheel = axis == Axis.VERTICAL and value120
        if is_wheel and (
            bound := self._bindings.wheel_turned(self._keyboard.modifiers, value120 > 0)
        ):
            for _ in range(min(abs(self._whole_steps(axis, value120)), _MAX_BOUND_STEPS)):
                bound()
            return
        self._pointer.refresh()
        surface = self._pointer.focus
        if surface is None or surface.client is None:
            return
        value = max(-_MAX_SCROLLED_PIXELS, min(value, _MAX_SCROLLED_PIXELS))
        if surface.client.wants(Feature.PRECISE_POINTER):
            surface.client.send(PreciseAxis(surface.id, axis, source, value, value120))
        elif value or value120:
            steps = self._whole_steps(axis, value120)
            surface.client.send(PointerAxis(surface.id, axis, round(value * 256), steps))

    def _whole_steps(self, axis: int, value120: int) -> int:
        earlier = self._partial_steps[axis]
        total = value120 + (earlier if earlier * value120 >= 0 else 0)
        steps = int(total / WHEEL_STEP)
        self._partial_steps[axis] = total - steps * WHEEL_STEP
        return steps

    def _begin_hold(self) -> None:
        self._pointer.refresh()
        captured = self._capture.active
        self.surface = None if captured else self._pointer.focus
        self._pointer.pin_focus(self.surface)
        self._is_pen = self._pointer.told_pen is not None
        self._holds.add(self)
        if not captured:
            self.pressed.emit(self.surface)
            self._watch_for_menus()

    def _watch_for_menus(self) -> None:
        """A button that is held while a menu has the keyboard may be let go on any of its items."""
        self._activity.watch_motion(self._enter_menu, self._is_own_menu(self._keyboard.focus))

    def _is_own_menu(self, surface: Surface | None) -> bool:
        if surface is None or self.surface is None:
            return False
        is_popup = isinstance(surface.role, Role) and surface.role.is_popup
        return is_popup and surface.client is self.surface.client

    def _enter_menu(self) -> None:
        under = self._scene.surface_at(*self.position)
        if under is not self.surface and self._is_own_menu(under):
            self.surface = under
            self._pointer.pin_focus(under)

    def _end_hold(self) -> None:
        self.surface = None
        self._holds.remove(self)
        self._watch_for_menus()
        try:
            if grab := self._take_grab():
                grab.finish()
        finally:
            self._pointer.unpin_focus()

    def _leave_surface(self) -> None:
        surface, self.surface = self.surface, None
        delivered, self._delivered = self._delivered, []
        self._pointer.pin_focus(None)
        # A client that knows only the core messages counts on a release for each press.
        if delivered and surface and not surface.client.wants(Feature.PRECISE_POINTER):
            for button in delivered:
                self._send(surface, button, False)

    def _take_grab(self) -> Grab | None:
        grab, self.grab = self.grab, None
        if grab is not None:
            self._activity.watch_motion(self._move_grab, False)
            self._cursor.end_override()
        return grab

    def _move_grab(self) -> None:
        if self.grab is not None:
            self.grab.motion(*self.position)

    def _send(self, surface: Surface, button: int, pressed: bool) -> None:
        if surface.client.surfaces.get(surface.id) is not surface:
            return
        if self._is_pen:
            if self._pointer.told_pen is not None:
                surface.client.send(PenButton(surface.id, button, pressed))
        else:
            if surface.client.wants(Feature.CLICKS):
                surface.client.send(ButtonDetails(surface.id, now_ms(), self._counts[button]))
            x, y = place_in(surface, *self.position)
            message = PointerButton(surface.id, button, pressed, math.floor(x), math.floor(y))
            surface.client.send(message)
