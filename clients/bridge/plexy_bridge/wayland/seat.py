"""wl_seat. It always has all three kinds of device, because input can be injected at any time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .keyboard import KeyboardResource
from .pointer import PointerResource
from .resource import Resource
from .tables import WlSeat
from .touch import TouchResource

if TYPE_CHECKING:
    from ..session import Session


class Seat(Resource, WlSeat):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        self.send("name", "seat0")
        self.send(
            "capabilities",
            self.CAPABILITY_POINTER | self.CAPABILITY_KEYBOARD | self.CAPABILITY_TOUCH,
        )

    def on_get_pointer(self, pointer_id: int) -> None:
        PointerResource(self.session, pointer_id, self.version)

    def on_get_keyboard(self, keyboard_id: int) -> None:
        KeyboardResource(self.session, keyboard_id, self.version)

    def on_get_touch(self, touch_id: int) -> None:
        TouchResource(self.session, touch_id, self.version)
