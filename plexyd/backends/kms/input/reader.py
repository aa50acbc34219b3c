"""Turns one event device's reports into the seat's keys, buttons, motion, scrolling and touches.

A report takes effect as a whole at its SYN_REPORT: motion first, so that a click lands where the
same report has put the pointer.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import TYPE_CHECKING

from evdev import InputEvent, ecodes

from ....desktop.seat.buttons import PIXELS_PER_STEP, WHEEL_STEP
from ....protocol.constants import Axis, AxisSource
from .acceleration import Accelerator, dpi_from_hwdb
from .kinds import MOUSE_BUTTONS, Kind, is_key
from .node import Node
from .placement import Placement
from .touchscreen import Touchscreen

if TYPE_CHECKING:
    from ...host import Host

_AUTOREPEAT = 2
_MAX_READS_TO_DRAIN = 256
_LOCK_LIGHTS = frozenset((ecodes.LED_NUML, ecodes.LED_CAPSL, ecodes.LED_SCROLLL))
_PEN_BUTTONS = {
    ecodes.BTN_TOUCH: ecodes.BTN_LEFT,
    ecodes.BTN_STYLUS: ecodes.BTN_MIDDLE,
    ecodes.BTN_STYLUS2: ecodes.BTN_RIGHT,
}
_OTHER_HAND = {ecodes.BTN_LEFT: ecodes.BTN_RIGHT, ecodes.BTN_RIGHT: ecodes.BTN_LEFT}
_PEN_TOOLS = range(ecodes.BTN_TOOL_PEN, ecodes.BTN_TOOL_LENS + 1)
# By event code: the axis, and a count in 120ths of a notch.
_WHEELS = {
    ecodes.REL_WHEEL: (Axis.VERTICAL, -WHEEL_STEP),
    ecodes.REL_WHEEL_HI_RES: (Axis.VERTICAL, -1),
    ecodes.REL_HWHEEL: (Axis.HORIZONTAL, WHEEL_STEP),
    ecodes.REL_HWHEEL_HI_RES: (Axis.HORIZONTAL, 1),
}
_COARSE_TWINS = {
    ecodes.REL_WHEEL_HI_RES: ecodes.REL_WHEEL,
    ecodes.REL_HWHEEL_HI_RES: ecodes.REL_HWHEEL,
}


def _pen_leaves(report: list[InputEvent]) -> bool:
    """Wacom's tablets then report the place 0,0."""
    return any(
        event.type == ecodes.EV_KEY and event.code in _PEN_TOOLS and not event.value
        for event in report
    )


class Reader:
    def __init__(
        self, host: Host, node: Node, name: str, kind: Kind, udev: Mapping[str, str]
    ) -> None:
        self._host = host
        self.node = node
        self._kind = kind
        self._accelerator = Accelerator(dpi_from_hwdb(udev.get("MOUSE_DPI", "")))
        self._wheels = dict(_WHEELS)
        self._report: list[InputEvent] = []
        # Each code that is down, with what the seat was told it is; settings may change meanwhile.
        self._held: dict[int, int] = {}
        self._placement: Placement | None = None
        self._touchscreen: Touchscreen | None = None
        if kind.absolute_pointer:
            on_screen = ecodes.INPUT_PROP_DIRECT in node.input_props()
            self._placement = Placement(host, node, (ecodes.ABS_X, ecodes.ABS_Y), udev, on_screen)
            self._place = self._read_place()
        moves_pointer = kind.absolute_pointer or ecodes.REL_X in node.relative_axes
        self._device = host.seat.add_device(name, pointer=moves_pointer)
        if kind.touchscreen:
            try:
                self._touchscreen = Touchscreen(host, node, self._device, udev)
            except OSError:
                self._device.remove()
                raise

    def _read_place(self) -> list[int]:
        return [self.node.absinfo(axis).value for axis in (ecodes.ABS_X, ecodes.ABS_Y)]

    def show_lights(self, lit: int) -> None:
        with contextlib.suppress(OSError):  # Just unplugged.
            for light in self.node.lights & _LOCK_LIGHTS:
                self.node.set_led(light, lit >> light & 1)
            if self.node.lights:
                self.node.syn()

    def read(self) -> None:
        """Raises OSError once the device is unplugged or revoked."""
        try:
            events = list(self.node.read())
        except BlockingIOError:
            return
        for event in events:
            if event.type != ecodes.EV_SYN:
                self._report.append(event)
            elif event.code == ecodes.SYN_REPORT:
                report, self._report = self._report, []
                self._apply(report, event.sec * 1e3 + event.usec / 1e3)
            elif event.code == ecodes.SYN_DROPPED:
                self._resynchronize()
                return

    def _apply(self, report: list[InputEvent], time_ms: float) -> None:
        dx = dy = 0
        placed = False
        others = []
        for event in report:
            if event.type == ecodes.EV_REL and event.code == ecodes.REL_X:
                dx += event.value
            elif event.type == ecodes.EV_REL and event.code == ecodes.REL_Y:
                dy += event.value
            elif event.type != ecodes.EV_ABS:
                others.append(event)
                # A fine wheel reports whole notches as well. Some devices only claim to have one.
                if event.type == ecodes.EV_REL and event.code in _COARSE_TWINS:
                    self._wheels.pop(_COARSE_TWINS[event.code], None)
            elif self._touchscreen:
                self._touchscreen.axis(event.code, event.value)
            elif self._placement and event.code in (ecodes.ABS_X, ecodes.ABS_Y):
                self._place[event.code] = event.value
                placed = True
        if dx or dy:
            gain = self._accelerator.gain(dx, dy, time_ms, self._host.config.pointer)
            self._device.move_by(dx * gain, dy * gain, dx, dy)
        if placed and not _pen_leaves(others):
            self._move_to_place()
        for event in others:
            if event.type == ecodes.EV_KEY and event.value != _AUTOREPEAT:
                self._set_key(event.code, bool(event.value))
            elif event.type == ecodes.EV_REL and event.code in self._wheels:
                self._scroll(event)
        if self._touchscreen:
            self._touchscreen.end_frame()

    def _move_to_place(self) -> None:
        if self._placement and (place := self._placement.to_layout(*self._place)):
            self._device.move_to(*place)

    def _scroll(self, event: InputEvent) -> None:
        axis, step = self._wheels[event.code]
        value120 = event.value * (-step if self._host.config.pointer.natural_scroll else step)
        pixels = value120 * PIXELS_PER_STEP / WHEEL_STEP
        self._device.scroll(axis, pixels, value120, AxisSource.WHEEL)

    def _set_key(self, code: int, pressed: bool) -> None:
        if code == ecodes.BTN_TOUCH and self._touchscreen:
            self._touchscreen.contact(pressed)
            return
        if pressed == (code in self._held):
            return
        meant = (
            self._held.setdefault(code, self._meaning(code)) if pressed else self._held.pop(code)
        )
        if is_key(meant):
            self._device.key(meant, pressed)
        elif meant in MOUSE_BUTTONS:
            self._device.button(meant, pressed)

    def _meaning(self, code: int) -> int:
        if self._kind.pen:
            return _PEN_BUTTONS.get(code, code)
        return _OTHER_HAND.get(code, code) if self._host.config.pointer.left_handed else code

    def _resynchronize(self) -> None:
        """The kernel's queue overflowed: what is left in it is dropped for the device's state."""
        self._report = []
        with contextlib.suppress(BlockingIOError):
            for _ in range(_MAX_READS_TO_DRAIN):
                list(self.node.read())
        if self._placement:
            self._place = self._read_place()
            self._move_to_place()
        down = set(self.node.active_keys())
        for code in self._held.keys() - down:
            self._set_key(code, False)
        for code in sorted(down):
            self._set_key(code, True)
        if self._touchscreen:
            self._touchscreen.read_state()
            self._touchscreen.end_frame()

    def close(self) -> None:
        self._device.remove()
        self.node.close()
