"""wl_seat. It always has all three kinds of device, because input can be injected at any time."""

from __future__ import annotations

from ..session import Session
from .keyboard import Keyboard, KeyboardResource
from .pointer import Pointer, PointerResource
from .resource import Resource
from .tables import WlSeat
from .touch import Touch, TouchResource


class Seat(Resource, WlSeat):
    def __init__(
        self,
        session: Session,
        id: int,
        version: int,
        pointer: Pointer,
        keyboard: Keyboard,
        touch: Touch,
    ) -> None:
        super().__init__(session, id, version)
        self._pointer = pointer
        self._keyboard = keyboard
        self._touch = touch
        self.send("name", "seat0")
        self.send(
            "capabilities",
            self.CAPABILITY_POINTER | self.CAPABILITY_KEYBOARD | self.CAPABILITY_TOUCH,
        )

    def on_get_pointer(self, pointer_id: int) -> None:
        PointerResource(self.session, pointer_id, self.version, self._pointer)

    def on_get_keyboard(self, keyboard_id: int) -> None:
        KeyboardResource(self.session, keyboard_id, self.version, self._keyboard)

    def on_get_touch(self, touch_id: int) -> None:
        TouchResource(self.session, touch_id, self.version, self._touch)
