"""What an open device has and does, whoever reads it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

from evdev import ecodes

from ....desktop.seat.buttons import PIXELS_PER_STEP, WHEEL_STEP
from ....protocol.constants import AxisSource
from ....render.pointer import Pen
from .description import Description
from .kinds import MOUSE_BUTTONS
from .placement import Placement
from .settings import Settings, settings_for

if TYPE_CHECKING:
    from ....desktop.seat.gestures import Gestures
    from ...host import Host

_PEN_BUTTONS = {
    ecodes.BTN_TOUCH: ecodes.BTN_LEFT,
    ecodes.BTN_STYLUS: ecodes.BTN_MIDDLE,
    ecodes.BTN_STYLUS2: ecodes.BTN_RIGHT,
    ecodes.BTN_STYLUS3: ecodes.BTN_SIDE,
}


class Device(ABC):
    def __init__(self, host: Host, description: Description, on_lid: Callable[[], None]) -> None:
        self._host = host
        self._on_lid = on_lid
        self.description = description
        self.settings = settings_for(host.config, description)
        self.placement = Placement()
        self.lid_closed = False
        self.input = host.seat.add_device(description.name, pointer=description.moves_pointer)
        # The source of each axis that is scrolling, and whose end a program waits for.
        self._scrolling: dict[int, int] = {}
        self._tablet_id = 0
        if description.kind.pen:
            identity = description.name, description.vendor, description.product
            self._tablet_id = host.seat.tablets.add(*identity)

    @property
    def gestures(self) -> Gestures:
        return self._host.seat.gestures

    @abstractmethod
    def show_lights(self, lit: int) -> None: ...

    @abstractmethod
    def _apply(self, settings: Settings) -> None: ...

    def configure(self) -> None:
        self.settings = settings_for(self._host.config, self.description)
        self._apply(self.settings)
        self.aim()

    def aim(self) -> None:
        device, host = self.description, self._host
        names = self.settings.output, device.udev.get("WL_OUTPUT", "")
        self.placement.aim(
            host.outputs, (*names, host.config.pointer.touch_output), device.on_screen
        )

    def calibrate(self) -> None:
        self.placement.calibrate(self.description.udev.get("LIBINPUT_CALIBRATION_MATRIX", ""))

    def turn_wheel(self, axis: int, value120: int) -> None:
        self.input.scroll(axis, value120 * PIXELS_PER_STEP / WHEEL_STEP, value120, AxisSource.WHEEL)

    def scroll(self, axis: int, pixels: float, source: int) -> None:
        """0 pixels end the scrolling."""
        if pixels:
            self._scrolling[axis] = source
        else:
            self._scrolling.pop(axis, None)
        self.input.scroll(axis, pixels, 0, source)

    def stop_scrolling(self) -> None:
        for axis, source in tuple(self._scrolling.items()):
            self.scroll(axis, 0, source)

    def bring_pen(self, tool: int, axes: int, serial: int) -> None:
        self.input.set_pen(Pen(self._tablet_id, tool, axes, serial))

    def pen_button(self, code: int, pressed: bool) -> None:
        if (button := _PEN_BUTTONS.get(code, code)) in MOUSE_BUTTONS:
            self.input.button(button, pressed)

    def set_lid_closed(self, closed: bool) -> None:
        self.lid_closed = closed
        self._on_lid()

    def close(self) -> None:
        self.stop_scrolling()
        if self.description.kind.touchpad:
            self.gestures.end(self, cancelled=True)
        self.input.remove()
        if self._tablet_id:
            self._host.seat.tablets.remove(self._tablet_id)
