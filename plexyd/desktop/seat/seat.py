"""Joins all input devices into one pointer, one keyboard and one set of fingers."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...render.pointer import Pointer
from ...render.surface import Surface
from ..base.signals import Signal
from .buttons import Buttons
from .capture import Capture
from .constraints import Constraints
from .cursor import Cursor
from .device import InputDevice
from .keyboard import Keyboard
from .touch import Touch
from .virtual import VirtualDevices

if TYPE_CHECKING:
    from ..desktop import Desktop
    from .hold import Grab, Hold
    from .typist import Typist


class Seat:
    def __init__(self, desktop: Desktop) -> None:
        self.desktop = desktop
        self.devices: list[InputDevice] = []
        self.paused = False
        self.paused_changed: Signal[[]] = Signal()
        self.pointer_focus_changed: Signal[[]] = Signal()
        # Any input but motion, which watch_motion() reports.
        self.activity: Signal[[]] = Signal()
        self._last_activity_ns = time.monotonic_ns()
        self._motion_watchers: list[Callable[[], object]] = []
        self._holds: list[Hold] = []
        self._has_had_pointer = False

        self.pointer = Pointer(desktop.scene)
        self.pointer.on_focus = self.pointer_focus_changed.emit
        self.capture = Capture(self)
        self.keyboard = Keyboard(self)
        self.buttons = Buttons(self)
        self.touch = Touch(self)
        self.cursor = Cursor(self)
        self.constraints = Constraints(self)
        self.virtual_devices: VirtualDevices = VirtualDevices(self)
        desktop.clients.surface_destroyed.connect(self._surface_destroyed)
        desktop.outputs.layout_changed.connect(self._center_unmoved_pointer)

    @functools.cached_property
    def typist(self) -> Typist:
        from .typist import Typist

        return Typist(self.keyboard)

    def add_device(self, name: str, pointer: bool = False) -> InputDevice:
        """With `pointer` the cursor shows at once, and not only after the first motion."""
        device = InputDevice(self, name)
        self.devices.append(device)
        if pointer:
            self._has_had_pointer = True
            self._center_unmoved_pointer()
            self.cursor.reveal()
        return device

    def _center_unmoved_pointer(self) -> None:
        """Only where a cursor shows: a script's relative motion starts from 0,0 at any size."""
        output = self.desktop.outputs.first
        if self._has_had_pointer and output is not None and not self.pointer.last_motion_ns:
            x, y, width, height = output.rect
            self.pointer.warp(x + width // 2, y + height // 2)

    def set_paused(self, paused: bool) -> None:
        """While another VT has the devices their releases go unseen, so all is released now."""
        if paused == self.paused:
            return
        self.paused = paused
        if paused:
            self.capture.set(False)
            self.cancel_holds()
            for device in tuple(self.devices):
                device.release_all()
        else:
            self.note_activity()
            self.keyboard.leds_changed.emit()
        self.paused_changed.emit()

    # Activity.

    @property
    def last_input_ns(self) -> int:
        return max(self._last_activity_ns, self.pointer.last_motion_ns)

    def note_activity(self) -> None:
        self._last_activity_ns = time.monotonic_ns()
        self.activity.emit()

    def watch_motion(self, watcher: Callable[[], object], watching: bool = True) -> None:
        """Motion calls into Python only while something watches it."""
        if watching and watcher not in self._motion_watchers:
            self._motion_watchers.append(watcher)
        elif not watching and watcher in self._motion_watchers:
            self._motion_watchers.remove(watcher)
        self.pointer.on_motion = self._report_motion if self._motion_watchers else None

    def _report_motion(self) -> None:
        for watcher in tuple(self._motion_watchers):
            watcher()

    # Held buttons and fingers, and the grabs that take them over.

    def add_hold(self, hold: Hold) -> None:
        self._holds.append(hold)

    def remove_hold(self, hold: Hold) -> None:
        self._holds.remove(hold)

    @property
    def grabbed(self) -> bool:
        return any(hold.grab is not None for hold in self._holds)

    def held_surface(self) -> Surface | None:
        """Where the latest button or finger went down, if it is still down and free to grab."""
        hold = self._leading_hold()
        return hold.surface if hold else None

    def held_position(self) -> tuple[float, float] | None:
        hold = self._leading_hold()
        return hold.position if hold else None

    def start_grab(self, grab: Grab, shape: int | None = None) -> bool:
        """Takes the held button or finger from its surface. `shape` is the cursor meanwhile."""
        hold = self._leading_hold()
        if hold is None or hold.surface is None:
            return False
        hold.start_grab(grab, shape)
        return True

    def _leading_hold(self) -> Hold | None:
        """The one with the grab, or the latest. On one surface, a button comes before a finger."""
        for hold in self._holds:
            if hold.grab is not None:
                return hold
        if self.buttons.surface is not None and self._holds[-1].surface is self.buttons.surface:
            return self.buttons
        return self._holds[-1] if self._holds else None

    def cancel_grab(self, grab: Grab | None = None) -> None:
        """Cancels the running grab; if one is named, only that one."""
        for hold in tuple(self._holds):
            if hold.grab is not None and grab in (None, hold.grab):
                hold.cancel()

    def cancel_holds(self) -> None:
        """What is down now reaches nobody any more."""
        for hold in tuple(self._holds):
            hold.cancel()

    def _surface_destroyed(self, surface: Surface) -> None:
        for hold in tuple(self._holds):
            if hold.surface is surface:
                hold.cancel()
