"""The outer desktop's keyboard, pointer and fingers, as one device of the seat."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..._wire import Descriptor
from ...desktop.seat.buttons import PIXELS_PER_STEP, WHEEL_STEP
from ...desktop.seat.device import LAST_CODE
from ...protocol.constants import AxisSource
from ...protocol.objects import Object
from ...system.libraries import MissingLibraryError
from ...system.xkb import Keymap, KeymapError
from .connection import Connection
from .tables import WlKeyboard, WlPointer, WlSeat, WlTouch
from .window import OuterWindow

if TYPE_CHECKING:
    from ..host import Host

log = logging.getLogger(__name__)

_SOURCES = {
    WlPointer.AXIS_SOURCE_FINGER: AxisSource.FINGER,
    WlPointer.AXIS_SOURCE_CONTINUOUS: AxisSource.CONTINUOUS,
}


class OuterInput:
    def __init__(self, host: Host, connection: Connection, window: OuterWindow) -> None:
        self._host = host
        self._connection = connection
        self._window = window
        # Two, so that the keyboard's leaving lets go of no button.
        self._keyboard = host.seat.add_device("Wayland keyboard")
        self._pointer = host.seat.add_device("Wayland pointer")
        self._has_outer_keymap = False
        self._source: int = AxisSource.WHEEL
        self._steps = [0, 0]
        self._objects: dict[int, Object] = {}
        self._seat = connection.bind(WlSeat, capabilities=self._follow_capabilities)

    def close(self) -> None:
        self._keyboard.remove()
        self._pointer.remove()

    def _follow_capabilities(self, capabilities: int) -> None:
        assert self._seat is not None
        for bit, kind, handlers in (
            (WlSeat.CAPABILITY_KEYBOARD, WlKeyboard, self._keyboard_handlers()),
            (WlSeat.CAPABILITY_POINTER, WlPointer, self._pointer_handlers()),
            (WlSeat.CAPABILITY_TOUCH, WlTouch, self._touch_handlers()),
        ):
            if capabilities & bit and bit not in self._objects:
                self._objects[bit] = self._connection.make(kind, self._seat.version, **handlers)
                self._seat.send(kind.interface.replace("wl_", "get_"), self._objects[bit])
            elif not capabilities & bit and bit in self._objects:
                self._objects.pop(bit).send("release")
                (self._keyboard if kind is WlKeyboard else self._pointer).release_all()

    def _to_layout(self, x: float, y: float) -> tuple[float, float]:
        width, height = self._window.outer_size
        x, y = self._window.screen.to_layout(x / width, y / height)
        # Rounded, or the way through fractions could land just short of a whole pixel.
        return round(x, 6), round(y, 6)

    def _keyboard_handlers(self) -> dict[str, Callable[..., object]]:
        device = self._keyboard

        def key(serial: int, time_ms: int, code: int, state: int) -> None:
            if code <= LAST_CODE:
                device.key(code, bool(state))

        def modifiers(serial: int, depressed: int, latched: int, locked: int, group: int) -> None:
            if self._has_outer_keymap:
                device.set_modifiers((depressed, latched, locked, group))

        def leave(serial: int, surface: Object | None) -> None:
            device.release_all()  # The releases will go to another window.
            modifiers(serial, 0, 0, 0, 0)

        return {"keymap": self._take_keymap, "key": key, "modifiers": modifiers, "leave": leave}

    def _take_keymap(self, keymap_format: int, file: Descriptor, size: int) -> None:
        if (
            keymap_format == WlKeyboard.KEYMAP_FORMAT_XKB_V1
            and not self._host.config.keyboard.layout
        ):
            try:
                self._keyboard.set_keymap(Keymap.from_file(file.fileno(), size))
                self._has_outer_keymap = True
            except (KeymapError, MissingLibraryError, OSError) as error:
                log.warning("cannot use the Wayland desktop's keymap: %s", error)

    def _pointer_handlers(self) -> dict[str, Callable[..., object]]:
        device = self._pointer

        def enter(serial: int, surface: Object | None, x: float, y: float) -> None:
            # The desktop draws its own cursor.
            self._objects[WlSeat.CAPABILITY_POINTER].send("set_cursor", serial, None, 0, 0)
            self._host.seat.cursor.reveal()
            device.move_to(*self._to_layout(x, y))

        def set_source(source: int) -> None:
            self._source = _SOURCES.get(source, AxisSource.WHEEL)

        def scroll(time_ms: int, axis: int, value: float) -> None:
            steps, self._steps[axis] = self._steps[axis], 0
            pixels = steps * PIXELS_PER_STEP if steps else value
            device.scroll(axis, pixels, steps * WHEEL_STEP, self._source)

        return {
            "enter": enter,
            "leave": lambda serial, surface: device.release_all(),
            "motion": lambda time_ms, x, y: device.move_to(*self._to_layout(x, y)),
            "button": lambda serial, time_ms, code, state: device.button(code, bool(state)),
            "axis_source": set_source,
            "axis_discrete": self._steps.__setitem__,
            "axis": scroll,
            "axis_stop": lambda time_ms, axis: scroll(time_ms, axis, 0),
        }

    def _touch_handlers(self) -> dict[str, Callable[..., object]]:
        device, place = self._pointer, self._to_layout
        return {
            "down": lambda serial, ms, surface, id, x, y: device.touch_down(id, *place(x, y)),
            "motion": lambda time_ms, id, x, y: device.touch_motion(id, *place(x, y)),
            "up": lambda serial, time_ms, id: device.touch_up(id),
            "frame": device.touch_frame,
            "cancel": device.touch_cancel,
        }
