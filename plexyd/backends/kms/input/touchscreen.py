"""Fingers on a touchscreen: the kernel's slots, or the one finger of a single-touch panel."""

from __future__ import annotations

from typing import TYPE_CHECKING

from evdev import ecodes

from .node import Node
from .placement import Placement

if TYPE_CHECKING:
    from ....desktop.seat.device import InputDevice

_NO_FINGER = -1
_MAX_SLOTS = 64


class _Slot:
    def __init__(self) -> None:
        self.finger = _NO_FINGER
        self.x = self.y = 0
        # What the seat has been told.
        self.told_finger = _NO_FINGER
        self.told_place = (0, 0)


class Touchscreen:
    def __init__(self, node: Node, device: InputDevice, placement: Placement) -> None:
        self._node = node
        self._device = device
        self._has_slots = ecodes.ABS_MT_SLOT in node.absolute_axes
        if self._has_slots:
            self._axes = ecodes.ABS_MT_POSITION_X, ecodes.ABS_MT_POSITION_Y
            count = min(node.absinfo(ecodes.ABS_MT_SLOT).max + 1, _MAX_SLOTS)
        else:
            self._axes, count = (ecodes.ABS_X, ecodes.ABS_Y), 1
        self._placement = placement
        self._ranges = [
            (info.min, max(info.max - info.min + 1, 1)) for info in map(node.absinfo, self._axes)
        ]
        self._slots = [_Slot() for _ in range(count)]
        self._current = 0
        # The kernel leaves out a value that equals the slot's last, even for a new finger.
        self.read_state()
        for slot in self._slots:
            slot.finger = _NO_FINGER

    def read_state(self) -> None:
        node, count = self._node, len(self._slots)
        if self._has_slots:
            self._current = node.absinfo(ecodes.ABS_MT_SLOT).value
            fingers = node.slot_values(ecodes.ABS_MT_TRACKING_ID, count)
            xs, ys = (node.slot_values(axis, count) for axis in self._axes)
        else:
            fingers = [0 if ecodes.BTN_TOUCH in node.active_keys() else _NO_FINGER]
            xs, ys = ([node.absinfo(axis).value] for axis in self._axes)
        for slot, finger, x, y in zip(self._slots, fingers, xs, ys, strict=True):
            slot.finger, slot.x, slot.y = finger, x, y

    def contact(self, touching: bool) -> None:
        if not self._has_slots:
            self._slots[0].finger = 0 if touching else _NO_FINGER

    def axis(self, code: int, value: int) -> None:
        if code == ecodes.ABS_MT_SLOT:
            self._current = value
        elif 0 <= self._current < len(self._slots):
            slot = self._slots[self._current]
            if code == ecodes.ABS_MT_TRACKING_ID and self._has_slots:
                slot.finger = value
            elif code == self._axes[0]:
                slot.x = value
            elif code == self._axes[1]:
                slot.y = value

    def end_frame(self) -> None:
        changed = [self._tell(number, slot) for number, slot in enumerate(self._slots)]
        if any(changed):
            self._device.touch_frame()

    def _tell(self, number: int, slot: _Slot) -> bool:
        lifted = slot.told_finger not in (_NO_FINGER, slot.finger)
        if lifted:
            slot.told_finger = _NO_FINGER
            self._device.touch_up(number)
        landed = slot.finger != slot.told_finger
        if slot.finger == _NO_FINGER or not (landed or slot.told_place != (slot.x, slot.y)):
            return lifted
        (left, width), (top, height) = self._ranges
        place = self._placement.to_layout((slot.x - left) / width, (slot.y - top) / height)
        if place is None:
            return lifted
        slot.told_finger, slot.told_place = slot.finger, (slot.x, slot.y)
        if landed:
            self._device.touch_down(number, *place)
        else:
            self._device.touch_motion(number, *place)
        return True
