"""What makes a trackpoint or a touchpad usable without libinput."""

from __future__ import annotations

from evdev import ecodes

from ....protocol.constants import Axis, AxisSource
from .device import Device
from .node import Node
from .reports import Reports

# A button or finger that has moved fewer counts than this has only clicked.
_STILL = 8
_TAP_MS = 180
_COUNTS_PER_MM = 10
_USUAL_PAD_MM = 100
_FINGERS = {
    ecodes.BTN_TOOL_FINGER: 1,
    ecodes.BTN_TOOL_DOUBLETAP: 2,
    ecodes.BTN_TOOL_TRIPLETAP: 3,
    ecodes.BTN_TOOL_QUADTAP: 4,
    ecodes.BTN_TOOL_QUINTTAP: 5,
}
_TAPS = {1: ecodes.BTN_LEFT, 2: ecodes.BTN_RIGHT, 3: ecodes.BTN_MIDDLE}


def _scroll_by_motion(device: Device, reports: Reports, source: int) -> None:
    def scroll(dx: float, dy: float) -> None:
        sign = -1 if device.settings.natural_scroll else 1
        for axis, counts in ((Axis.VERTICAL, dy), (Axis.HORIZONTAL, dx)):
            if counts and reports.travel >= _STILL:
                device.scroll(axis, sign * counts, source)

    reports.on_scroll = scroll


def _click(device: Device, button: int) -> None:
    device.input.button(button, True)
    device.input.button(button, False)


class ButtonScroll:
    """Motion scrolls while the middle button is held. That clicks only if nothing has moved."""

    def __init__(self, device: Device, reports: Reports) -> None:
        self._device = device
        self._reports = reports
        self._held = False

    def takes(self, button: int, pressed: bool) -> bool:
        device, reports = self._device, self._reports
        if button != ecodes.BTN_MIDDLE or not (self._is_wanted() if pressed else self._held):
            return False
        self._held = pressed
        if pressed:
            reports.travel = 0
            _scroll_by_motion(device, reports, AxisSource.CONTINUOUS)
        else:
            reports.on_scroll = None
            device.stop_scrolling()
            if reports.travel < _STILL:
                _click(device, button)
        return True

    def _is_wanted(self) -> bool:
        kind, method = self._device.description.kind, self._device.settings.scroll_method
        return (kind.trackpoint and method != "none") or (kind.mouse and method == "button")


class Touchpad:
    """One finger moves, two scroll and a tap clicks. It follows the kernel's oldest finger."""

    def __init__(self, device: Device, reports: Reports, node: Node) -> None:
        self._device = device
        self._reports = reports
        across = node.absinfo(ecodes.ABS_X)
        per_mm = across.resolution or max(across.max - across.min, 1) / _USUAL_PAD_MM
        self._scale = _COUNTS_PER_MM / per_mm
        self._down: set[int] = set()
        self._fingers = self._most_fingers = 0
        self._landed_ms = 0.0

    def follow(self, keys: dict[int, bool]) -> None:
        """Takes a report's keys, before its motion."""
        device, reports = self._device, self._reports
        self._down = {code for code in self._down | keys.keys() if keys.get(code, True)}
        fingers = max((_FINGERS.get(code, 1) for code in self._down), default=0)
        if ecodes.BTN_TOUCH not in self._down:
            fingers = 0
        if any(keys.get(button) for button in _TAPS.values()):
            self._landed_ms = 0.0  # A press of the pad is no tap as well.
        if fingers == self._fingers:
            return
        if not self._fingers:
            self._landed_ms, self._most_fingers, reports.travel = reports.time_ms, 0, 0
        self._fingers, self._most_fingers = fingers, max(fingers, self._most_fingers)
        # The place may now be another finger's.
        reports.skip()
        reports.pad_scale = self._scale if fingers in (1, 2) else 0
        reports.on_scroll = None
        device.stop_scrolling()
        if fingers == 2 and device.settings.scroll_method != "none":
            _scroll_by_motion(device, reports, AxisSource.FINGER)
        tapped = reports.time_ms - self._landed_ms < _TAP_MS and reports.travel < _STILL
        if not fingers and tapped and device.settings.tap and self._most_fingers in _TAPS:
            _click(device, _TAPS[self._most_fingers])
