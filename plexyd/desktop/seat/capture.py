"""While capture is on, input goes to receivers, such as a KVM sharer, and not to the desktop."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from ..base.context import Context
from ..base.signals import Signal
from . import InputError
from .activity import Activity
from .hold import Holds
from .key_chain import KeyHandler, KeyPress
from .keyboard import Keyboard

if TYPE_CHECKING:
    from .keys import Keys


class Receiver(Protocol):
    @property
    def takes_text(self) -> bool: ...
    def capture_changed(self) -> None: ...
    def move_by(self, dx: float, dy: float) -> None: ...
    def move_to(self, x: float, y: float) -> None: ...
    def button(self, code: int, pressed: bool) -> None: ...
    def scroll(self, axis: int, value: float, value120: int) -> None: ...
    def key(self, code: int | None, keysym: int, pressed: bool) -> None: ...
    def text(self, text: str) -> None: ...
    def touch_down(self, touch_id: int, x: float, y: float) -> None: ...
    def touch_motion(self, touch_id: int, x: float, y: float) -> None: ...
    def touch_up(self, touch_id: int) -> None: ...
    def touch_cancel(self, touch_id: int) -> None: ...


class Capture(KeyHandler):
    """Receivers see the release of all that they saw pressed, and of nothing else."""

    def __init__(
        self,
        context: Context,
        keyboard: Keyboard,
        holds: Holds,
        activity: Activity,
        is_barred: Callable[[], bool],
    ) -> None:
        self._context = context
        self._keyboard = keyboard
        self._holds = holds
        self._activity = activity
        self._is_barred = is_barred
        self.active = False
        self.toggled: Signal[[]] = Signal()
        self.guard: Callable[[float, float, float, float], None] | None = None
        self.guard_changed: Signal[[]] = Signal()
        self._waiting: list[Receiver] = []
        # Those that get the input now.
        self._receivers: list[Receiver] = []
        self._is_for_all = False
        # Each held key's code in the configured keymap, if it has one there, and its keysym.
        self._keys: dict[tuple[Keys, int], tuple[int | None, int]] = {}
        self._buttons: set[int] = set()
        self._fingers: set[int] = set()

    def add_receiver(self, receiver: Receiver) -> None:
        """One that takes the input when the user switches capture on."""
        if receiver not in self._waiting:
            self._waiting.append(receiver)
            if self.active and self._is_for_all:
                self._receivers.append(receiver)

    def remove_receiver(self, receiver: Receiver) -> None:
        if receiver in self._waiting:
            self._waiting.remove(receiver)
        if receiver in self._receivers:
            self._receivers.remove(receiver)
            if not self._receivers:
                self.set(False)

    def feeds(self, receiver: Receiver) -> bool:
        return self.active and receiver in self._receivers

    def guard_motion(self, guard: Callable[[float, float, float, float], None] | None) -> None:
        """While capture is off, relative motion goes to `guard` in place of the pointer."""
        self.guard = guard
        self.guard_changed.emit()

    def set(self, active: bool) -> None:
        if active == self.active:
            return
        if not active:
            self._release_all()
            self._switch(False)
            self._receivers = []
        elif self._waiting:
            self.begin(self._waiting)
        else:
            raise InputError("no libei receiver is connected to take the input")

    def begin(self, receivers: list[Receiver]) -> None:
        """Switches capture on, for these alone."""
        if self._is_barred():
            raise InputError("input cannot be captured while the screen is locked or away")
        self._receivers, self._is_for_all = list(receivers), receivers is self._waiting
        self._holds.cancel_all()
        self._keyboard.withdraw_keys()
        self._switch(True)

    def _switch(self, active: bool) -> None:
        self.active = active
        self._keyboard.hide_modifiers(active)
        self.toggled.emit()
        for receiver in tuple(self._receivers):
            receiver.capture_changed()
        self._context.publish({"event": "capture-changed", "capture": active})

    def move_by(self, dx: float, dy: float, raw_dx: float, raw_dy: float) -> None:
        self._activity.note()
        for receiver in self._receivers:
            receiver.move_by(dx, dy)

    def move_to(self, x: float, y: float) -> None:
        self._activity.note()
        for receiver in self._receivers:
            receiver.move_to(x, y)

    def move_pen(self, pen: object, x: float, y: float, *axes: float) -> None:
        self.move_to(x, y)

    def scroll(self, axis: int, value: float, value120: int, source: int) -> None:
        for receiver in self._receivers:
            receiver.scroll(axis, value, value120)

    def button(self, code: int, pressed: bool) -> None:
        if pressed != (code in self._buttons):
            self._buttons ^= {code}
            for receiver in self._receivers:
                receiver.button(code, pressed)

    def key_pressed(self, press: KeyPress) -> bool:
        if self.active:
            meaning = self._configured_code(press), press.keysym
            self._keys[press.keys, press.code] = meaning
            self._send_key(*meaning, True)
        return self.active

    def key_released(self, press: KeyPress) -> None:
        self._release_key(press.keys, press.code)

    @property
    def takes_text(self) -> bool:
        """Whether a receiver can be sent what the keymap has no key for."""
        return any(receiver.takes_text for receiver in self._receivers)

    def text(self, text: str) -> None:
        for receiver in self._receivers:
            receiver.text(text)

    def strike_keysym(self, keysym: int) -> None:
        self._send_key(None, keysym, True)
        self._send_key(None, keysym, False)

    def _release_key(self, keys: Keys, code: int) -> None:
        if meaning := self._keys.pop((keys, code), None):
            self._send_key(*meaning, False)

    def _send_key(self, code: int | None, keysym: int, pressed: bool) -> None:
        for receiver in self._receivers:
            receiver.key(code, keysym, pressed)

    def touch_down(self, touch_id: int, x: float, y: float) -> None:
        self._fingers.add(touch_id)
        for receiver in self._receivers:
            receiver.touch_down(touch_id, x, y)

    def touch_motion(self, touch_id: int, x: float, y: float) -> None:
        if touch_id in self._fingers:
            for receiver in self._receivers:
                receiver.touch_motion(touch_id, x, y)

    def touch_up(self, touch_id: int) -> None:
        if touch_id in self._fingers:
            self._fingers.remove(touch_id)
            for receiver in self._receivers:
                receiver.touch_up(touch_id)

    def touch_cancel(self, touch_id: int) -> None:
        if touch_id in self._fingers:
            self._fingers.remove(touch_id)
            for receiver in self._receivers:
                receiver.touch_cancel(touch_id)

    def _configured_code(self, press: KeyPress) -> int | None:
        """Receivers know only the configured keymap, not a virtual keyboard's."""
        configured = self._keyboard.keys
        if press.keys is configured:
            return press.code
        stroke = configured.strokes.by_keysym.get(press.keysym)
        return stroke.code if stroke else None

    def _release_all(self) -> None:
        for keys, code in list(self._keys)[::-1]:
            self._release_key(keys, code)
        for code in tuple(self._buttons):
            self.button(code, False)
        for touch_id in tuple(self._fingers):
            self.touch_cancel(touch_id)
