"""A device that is read through evdev: its keys, buttons, wheels, fingers and switches.

A report takes effect as a whole at its SYN_REPORT: motion first, so that a click lands where the
same report has put the pointer.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from evdev import ecodes

from ....desktop.seat.buttons import WHEEL_STEP
from ....protocol.constants import Axis, PenAxis, PenTool
from .description import Description, dpi_from_hwdb
from .device import Device
from .kinds import MOUSE_BUTTONS, is_key
from .node import Node
from .reports import Accelerator, Reports
from .scrolling import ButtonScroll, Touchpad
from .settings import Settings
from .touchscreen import Touchscreen

if TYPE_CHECKING:
    from ...host import Host
    from ..session import Session

_AUTOREPEAT = 2
_LOCK_LIGHTS = frozenset((ecodes.LED_NUML, ecodes.LED_CAPSL, ecodes.LED_SCROLLL))
_OTHER_HAND = {ecodes.BTN_LEFT: ecodes.BTN_RIGHT, ecodes.BTN_RIGHT: ecodes.BTN_LEFT}
_PEN_TOOLS = {
    ecodes.BTN_TOOL_PEN: PenTool.PEN,
    ecodes.BTN_TOOL_RUBBER: PenTool.ERASER,
    ecodes.BTN_TOOL_BRUSH: PenTool.BRUSH,
    ecodes.BTN_TOOL_PENCIL: PenTool.PENCIL,
    ecodes.BTN_TOOL_AIRBRUSH: PenTool.AIRBRUSH,
    ecodes.BTN_TOOL_MOUSE: PenTool.MOUSE,
    ecodes.BTN_TOOL_LENS: PenTool.LENS,
}
_PEN_AXES = {
    ecodes.ABS_PRESSURE: PenAxis.PRESSURE,
    ecodes.ABS_TILT_X: PenAxis.TILT,
    ecodes.ABS_DISTANCE: PenAxis.DISTANCE,
}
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


class Reader(Device):
    """`on_gone` is called once the device is unplugged or revoked."""

    def __init__(
        self,
        host: Host,
        description: Description,
        on_lid: Callable[[], None],
        on_gone: Callable[[], None],
        session: Session,
    ) -> None:
        self._session = session
        with contextlib.ExitStack() as undo:
            fd = session.open_device(description.path)
            undo.callback(session.close_device, fd)
            self._node = Node(fd, description.path)
            undo.callback(self._node.close)
            super().__init__(host, description, on_lid)
            undo.callback(super().close)
            self._start(on_gone)
            undo.pop_all()
        host.loop.add_reader(fd, host.reactor.batch, self._reports.read)

    def _start(self, on_gone: Callable[[], None]) -> None:
        node, kind = self._node, self.description.kind
        accelerator = Accelerator(dpi_from_hwdb(self.description.udev.get("MOUSE_DPI", "")))
        self._reports = reports = Reports(
            node.fd, self.input, accelerator, self._report, self._resynchronize, on_gone
        )
        reports.placement = self.placement if kind.absolute_pointer else None
        reports.passes_axes = kind.touchscreen
        self._wheels = dict(_WHEELS)
        # Each code that is down, with what the seat was told it is; settings may change meanwhile.
        self._held: dict[int, int] = {}
        self._tools: list[int] = []
        self._button_scroll = ButtonScroll(self, reports)
        self._touchpad = Touchpad(self, reports, node) if kind.touchpad else None
        self._touchscreen = (
            Touchscreen(node, self.input, self.placement) if kind.touchscreen else None
        )
        self.calibrate()
        self._read_axes()
        self.lid_closed = kind.switch and ecodes.SW_LID in node.active_switches()
        if kind.pen:
            # The kernel does not repeat that a pen is near.
            self._set_tools([code for code in node.active_keys() if code in _PEN_TOOLS])

    def _read_axes(self) -> None:
        for code in self._node.absolute_axes:
            self._reports.set_axis(code, self._node.absinfo(code))

    def _apply(self, settings: Settings) -> None:
        self._reports.settings = settings
        self.placement.turned = self.description.kind.pen and settings.left_handed

    def show_lights(self, lit: int) -> None:
        with contextlib.suppress(OSError):  # Just unplugged.
            for light in self._node.lights & _LOCK_LIGHTS:
                self._node.set_led(light, lit >> light & 1)
            if self._node.lights:
                self._node.syn()

    def _report(self, events: list[tuple[int, int, int]]) -> None:
        keys = [
            (code, bool(value))
            for kind, code, value in events
            if kind == ecodes.EV_KEY and value != _AUTOREPEAT
        ]
        self._move(dict(keys))
        for code, pressed in keys:
            if self._node.fd >= 0:  # A key's binding may have closed the device.
                self._set_key(code, pressed)
        for kind, code, _ in events:
            # A fine wheel reports whole notches as well. Some devices only claim to have one.
            if kind == ecodes.EV_REL and code in _COARSE_TWINS:
                self._wheels.pop(_COARSE_TWINS[code], None)
        for kind, code, value in events:
            if kind == ecodes.EV_REL and code in self._wheels:
                axis, step = self._wheels[code]
                self.turn_wheel(axis, value * (-step if self.settings.natural_scroll else step))
            elif kind == ecodes.EV_ABS and self._touchscreen:
                self._touchscreen.axis(code, value)
            elif kind == ecodes.EV_SW and code == ecodes.SW_LID:
                self.set_lid_closed(bool(value))
        if self._touchscreen:
            self._touchscreen.end_frame()

    def _move(self, keys: dict[int, bool]) -> None:
        if self._touchpad:
            self._touchpad.follow(keys)
        tools = self._tools
        if self.description.kind.pen:
            near = dict.fromkeys(tools, True) | keys
            tools = [code for code in near if near[code] and code in _PEN_TOOLS]
        changed = tools != self._tools
        if changed:
            self._set_tools(tools)
        if changed and not tools:
            # Wacom's tablets report the place 0,0 as the pen leaves.
            self._reports.skip()
        self._reports.move(anyway=changed and bool(tools))

    def _set_tools(self, tools: list[int]) -> None:
        """Some pens stay near while their eraser is, so the latest counts."""
        self._tools = tools
        if tools:
            axes = sum(bit for code, bit in _PEN_AXES.items() if code in self._node.absolute_axes)
            self.bring_pen(_PEN_TOOLS[tools[-1]], axes, 0)
        else:
            self.input.set_pen(None)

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
            self.input.key(meant, pressed)
        elif self.description.kind.pen:
            self.pen_button(meant, pressed)
        elif meant in MOUSE_BUTTONS and not self._button_scroll.takes(meant, pressed):
            self.input.button(meant, pressed)

    def _meaning(self, code: int) -> int:
        swapped = self.settings.left_handed and not self.description.kind.pen
        return _OTHER_HAND.get(code, code) if swapped else code

    def _resynchronize(self) -> None:
        """The kernel's queue overflowed: what was left in it is dropped for the device's state."""
        self._read_axes()
        down = set(self._node.active_keys())
        self._move({code: code in down for code in sorted(self._node.keys)})
        if self._tools or not self.description.kind.pen:
            self._reports.move(anyway=True)
        for code in self._held.keys() - down:
            self._set_key(code, False)
        for code in sorted(down):
            self._set_key(code, True)
        if self._touchscreen:
            self._touchscreen.read_state()
            self._touchscreen.end_frame()
        if self.description.kind.switch:
            self.set_lid_closed(ecodes.SW_LID in self._node.active_switches())

    def close(self) -> None:
        fd = self._node.fd
        self._host.loop.remove_reader(fd)
        self._reports.close()
        self._node.close()
        super().close()
        self._session.close_device(fd)
