"""The X server's keyboard and pointer, as one device of the seat."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import xcffib
from xcffib import xkb, xproto
from xcffib.xproto import EventMask

from ...desktop.seat.buttons import PIXELS_PER_STEP, WHEEL_STEP
from ...protocol.constants import Axis, AxisSource, Button
from ...render.screen import Screen

if TYPE_CHECKING:
    from ..host import Host

EVENT_MASK: int = (
    EventMask.KeyPress
    | EventMask.KeyRelease
    | EventMask.ButtonPress
    | EventMask.ButtonRelease
    | EventMask.PointerMotion
    | EventMask.EnterWindow
    | EventMask.FocusChange
)
_KEYCODE_OFFSET = 8
_BTN_SIDE, _BTN_EXTRA = 0x113, 0x114
_BUTTONS = {1: Button.LEFT, 2: Button.MIDDLE, 3: Button.RIGHT, 8: _BTN_SIDE, 9: _BTN_EXTRA}
_WHEEL = {
    4: (Axis.VERTICAL, -1),
    5: (Axis.VERTICAL, 1),
    6: (Axis.HORIZONTAL, -1),
    7: (Axis.HORIZONTAL, 1),
}


def _send_no_release_between_repeats(connection: xcffib.Connection) -> None:
    """Clients repeat keys themselves, and the seat ignores a press of a key that is down."""
    if connection.core.QueryExtension(len("XKEYBOARD"), "XKEYBOARD").reply().present:
        extension, flag = connection(xkb.key), xkb.PerClientFlag.DetectableAutoRepeat
        extension.UseExtension(1, 0).reply()
        extension.PerClientFlags(xkb.ID.UseCoreKbd, flag, flag, 0, 0, 0).reply()


def _default_to_host_layout(connection: xcffib.Connection) -> None:
    """libxkbcommon reads these variables for whatever the config leaves open."""
    core, name = connection.core, "_XKB_RULES_NAMES"
    atom = core.InternAtom(False, len(name), name).reply().atom
    root = connection.get_setup().roots[connection.pref_screen].root
    names = core.GetProperty(False, root, atom, xproto.Atom.STRING, 0, 256).reply().value.buf()
    for key, value in zip(("LAYOUT", "VARIANT", "OPTIONS"), names.split(b"\0")[2:], strict=False):
        if value:
            os.environ.setdefault(f"XKB_DEFAULT_{key}", os.fsdecode(value))


class HostInput:
    def __init__(self, host: Host, connection: xcffib.Connection, screen: Screen) -> None:
        self._screen = screen
        _send_no_release_between_repeats(connection)
        if not (host.config.keyboard.layout or os.environ.get("XKB_DEFAULT_LAYOUT")):
            _default_to_host_layout(connection)
        self._device = host.seat.add_device("X11 window")
        # The pointer follows the host's, so unlike a mouse it does not start in the middle.
        host.seat.cursor.reveal()
        self.handlers: dict[type, Callable[[Any], object]] = {
            xproto.KeyPressEvent: lambda event: self._key(event, True),
            xproto.KeyReleaseEvent: lambda event: self._key(event, False),
            xproto.ButtonPressEvent: lambda event: self._button(event, True),
            xproto.ButtonReleaseEvent: lambda event: self._button(event, False),
            xproto.MotionNotifyEvent: self._move,
            xproto.EnterNotifyEvent: self._move,
            # The releases will go to another window.
            xproto.FocusOutEvent: lambda _: self._device.release_all(),
        }

    def _key(self, event: xproto.KeyPressEvent, pressed: bool) -> None:
        if event.detail > _KEYCODE_OFFSET:
            self._device.key(event.detail - _KEYCODE_OFFSET, pressed)

    def _move(self, event: Any) -> None:
        screen = self._screen
        across, down = event.event_x / screen.pixel_width, event.event_y / screen.pixel_height
        # Rounded, or the way through fractions could land just short of a whole pixel.
        x, y = screen.to_layout(across, down)
        self._device.move_to(round(x, 6), round(y, 6))

    def _button(self, event: xproto.ButtonPressEvent, pressed: bool) -> None:
        self._move(event)
        if event.detail in _BUTTONS:
            self._device.button(_BUTTONS[event.detail], pressed)
        elif event.detail in _WHEEL and pressed:
            axis, sign = _WHEEL[event.detail]
            self._device.scroll(axis, sign * PIXELS_PER_STEP, sign * WHEEL_STEP, AxisSource.WHEEL)

    def close(self) -> None:
        self._device.remove()
