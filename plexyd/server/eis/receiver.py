"""Passes captured input to a receiver context, each event in a frame of its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ...desktop.seat.capture import Capture
from ...protocol.constants import Axis
from .device import PARTS, Device
from .parts import AbsolutePointer, Button, Keyboard, Part, Pointer, Scroll, Touchscreen
from .text import Text


class Receiver:
    def __init__(
        self,
        capture: Capture,
        devices: Mapping[str, Device],
        send_modifiers: Callable[[], None],
        ping: Callable[[], None],
        has_barriers: bool,
    ) -> None:
        """With `has_barriers` only those give it the input, and never the user's switch."""
        self._has_barriers = has_barriers
        # For start_emulating, where it must match a number that the program hears elsewhere.
        self.sequence: int | None = None
        self._capture = capture
        self._devices = devices
        self._send_modifiers = send_modifiers
        self._ping = ping

    @property
    def has_devices(self) -> bool:
        return any(map(self._device_with, PARTS))

    @property
    def takes_text(self) -> bool:
        return self._device_with(Text) is not None

    def devices_changed(self) -> None:
        if self.has_devices:
            if not self._has_barriers:
                self._capture.add_receiver(self)
            self._follow_capture()
        else:
            self._capture.remove_receiver(self)

    def capture_changed(self) -> None:
        self._follow_capture()
        if self._capture.active:
            # A hung receiver must not swallow the user's input.
            self._ping()

    def move_by(self, dx: float, dy: float) -> None:
        self._send(Pointer, "motion_relative", dx, dy)

    def move_to(self, x: float, y: float) -> None:
        self._send_place(AbsolutePointer, "motion_absolute", x, y)

    def button(self, code: int, pressed: bool) -> None:
        self._send(Button, "button", code, int(pressed))

    def scroll(self, axis: int, value: float, value120: int) -> None:
        def along(amount: float) -> tuple[float, float]:
            return (amount, 0) if axis == Axis.HORIZONTAL else (0, amount)

        if value120:
            self._send(Scroll, "scroll_discrete", *along(value120))
        elif value:
            self._send(Scroll, "scroll", *along(value))
        else:
            self._send(Scroll, "scroll_stop", *along(1), 0)

    def key(self, code: int | None, keysym: int, pressed: bool) -> None:
        if code is not None and self._device_with(Keyboard):
            self._send(Keyboard, "key", code, int(pressed))
        elif keysym:
            self._send(Text, "keysym", keysym, int(pressed))

    def text(self, text: str) -> None:
        self._send(Text, "utf8", text)

    def touch_down(self, touch_id: int, x: float, y: float) -> None:
        self._send_place(Touchscreen, "down", x, y, touch_id)

    def touch_motion(self, touch_id: int, x: float, y: float) -> None:
        self._send_place(Touchscreen, "motion", x, y, touch_id)

    def touch_up(self, touch_id: int) -> None:
        self._send(Touchscreen, "up", touch_id)

    def touch_cancel(self, touch_id: int) -> None:
        device = self._device_with(Touchscreen)
        can_cancel = device is not None and device.parts[Touchscreen].version >= 2
        self._send(Touchscreen, "cancel" if can_cancel else "up", touch_id)

    def _follow_capture(self) -> None:
        for device in self._devices.values():
            device.set_receiving(self._capture.feeds(self), self.sequence)
        self._send_modifiers()

    def _device_with(self, kind: type[Part]) -> Device | None:
        devices = self._devices.values()
        return next((d for d in devices if kind in d.parts and d.parts[kind].alive), None)

    def _send_place(self, kind: type[Part], event: str, x: float, y: float, *first: int) -> None:
        if device := self._device_with(kind):
            self._send(kind, event, *first, *device.plan.regions.from_layout(x, y))

    def _send(self, kind: type[Part], event: str, *arguments: object) -> None:
        device = self._device_with(kind)
        if device is not None and device.receiving:
            device.parts[kind].send(event, *arguments)
            device.send_frame()
