"""Joins all input devices into one pointer, one keyboard and one set of fingers."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

from ...render.pointer import Pointer
from ...render.surface import Surface
from ..base.context import Context
from ..base.signals import Signal
from ..lock import Lock
from ..outputs.output import Output
from ..outputs.outputs import Outputs
from .activity import Activity
from .bindings import Bindings
from .buttons import Buttons
from .capture import Capture
from .constraints import Constraints
from .cursor import Cursor
from .device import InputDevice
from .hold import Holds
from .key_chain import KeyStage
from .keyboard import Keyboard
from .shortcuts import Inhibitors
from .touch import Touch
from .virtual import VirtualDevices

if TYPE_CHECKING:
    from collections.abc import Mapping

    from ..base.rects import Rect
    from .gestures import Gestures
    from .pointer_home import PointerHome
    from .tablets import Tablets
    from .typist import Typist


class Seat:
    def __init__(self, context: Context, outputs: Outputs, lock: Lock) -> None:
        self._context = context
        self._lock = lock
        self._clients = context.clients
        self._outputs = outputs
        self._has_had_pointer = False
        self.devices: list[InputDevice] = []
        self.paused = False
        self.paused_changed: Signal[[]] = Signal()
        self.pointer_focus_changed: Signal[[]] = Signal()
        # The first button or finger went down on this surface, which has not heard of it yet.
        self.pressed: Signal[[Surface | None]] = Signal()

        self.pointer = pointer = Pointer(context.scene)
        self.activity = activity = Activity(pointer)
        self.holds = holds = Holds()
        self.keyboard = keyboard = Keyboard(context)
        self.capture = capture = Capture(
            context, keyboard, holds, activity, is_barred=lambda: self.paused or lock.locked
        )
        self.inhibitors = Inhibitors(context.clients, keyboard)
        self._bindings = bindings = Bindings(context, lock, capture, self.inhibitors)
        self.cursor = cursor = Cursor(context, outputs, pointer, activity)
        self.buttons = Buttons(
            context.scene, pointer, keyboard, cursor, holds, capture, activity, bindings
        )
        self.touch = Touch(context.scene, cursor, holds, capture)
        self.constraints = Constraints(context.clients, pointer, keyboard, activity)
        self.virtual_devices = VirtualDevices(context.clients, self.add_device)

        keyboard.chain.add(KeyStage.GRAB, holds)
        keyboard.chain.add(KeyStage.BINDINGS, bindings)
        keyboard.chain.add(KeyStage.CAPTURE, capture)
        pointer.on_focus = self.pointer_focus_changed.emit
        self.pointer_focus_changed.connect(cursor.update)
        self.pointer_focus_changed.connect(self.constraints.update)
        self.buttons.pressed.connect(self.pressed.emit)
        self.touch.pressed.connect(self.pressed.emit)
        self.touch.pressed.connect(lambda _: bindings.interrupt())
        capture.toggled.connect(self._route_motion)
        capture.guard_changed.connect(self._route_motion)
        context.clients.surface_destroyed.connect(holds.surface_destroyed)
        outputs.settled.connect(self._follow_outputs)
        outputs.layout_changed.connect(self._center_unmoved_pointer)
        lock.toggled.connect(self._let_go_of_all)

    @property
    def current_output(self) -> Output | None:
        """Where new things appear: the output under the pointer."""
        return self._outputs.lit_or_other(self._outputs.at(self.pointer.x, self.pointer.y))

    @functools.cached_property
    def typist(self) -> Typist:
        from .typist import Typist

        return Typist(self.keyboard, self.capture, self._clients, self._bindings.would_take)

    @functools.cached_property
    def gestures(self) -> Gestures:
        from .gestures import Gestures

        return Gestures(self._context, self._lock, self.pointer, self.capture, self.activity)

    @functools.cached_property
    def tablets(self) -> Tablets:
        from .tablets import Tablets

        return Tablets(self._clients)

    def add_device(self, name: str, pointer: bool = False) -> InputDevice:
        """With `pointer` the cursor shows at once, and not only after the first motion."""
        device = InputDevice(
            name,
            self.pointer,
            self.keyboard,
            self.buttons,
            self.touch,
            self.capture,
            self.activity,
            on_removed=self.devices.remove,
        )
        self.devices.append(device)
        if pointer:
            self._has_had_pointer = True
            self._center_unmoved_pointer()
            self.cursor.reveal()
        return device

    @functools.cached_property
    def _pointer_home(self) -> PointerHome:
        from .pointer_home import PointerHome

        return PointerHome(self._outputs, self.pointer)

    def _follow_outputs(self, before: Mapping[Output, Rect]) -> None:
        if self.pointer.last_motion_ns:
            self._pointer_home.follow(before)
        else:
            self._center_unmoved_pointer()

    def _center_unmoved_pointer(self) -> None:
        """Only where a cursor shows: a script's relative motion starts from 0,0 at any size."""
        output = self._outputs.lit_or_other()
        if self._has_had_pointer and output is not None and not self.pointer.last_motion_ns:
            x, y, width, height = output.rect
            self.pointer.warp(x + width // 2, y + height // 2)

    def set_paused(self, paused: bool) -> None:
        """While another VT has the devices their releases go unseen, so all is released now."""
        if paused == self.paused:
            return
        self.paused = paused
        if paused:
            self._bindings.interrupt()
            self.capture.set(False)
            self.holds.cancel_all()
            for device in tuple(self.devices):
                device.release_all()
        else:
            self.activity.note()
            self.keyboard.refresh_leds()
        self.paused_changed.emit()

    def _route_motion(self) -> None:
        for device in self.devices:
            device.route_motion()

    def _let_go_of_all(self) -> None:
        """Nothing that was pressed on one side of the lock may act on the other."""
        self.capture.set(False)
        self.holds.cancel_all()
        self._bindings.interrupt()
        self.keyboard.withdraw_keys()
