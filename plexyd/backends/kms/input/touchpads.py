"""Touchpads, whose taps, palms and two-finger scrolling are libinput's work."""

from __future__ import annotations

import ctypes
import errno
import os
from ctypes import c_char_p, c_double, c_int, c_void_p
from typing import TYPE_CHECKING

from ....protocol.constants import Axis, AxisSource
from ....system.libraries import bind
from ..session import Session

if TYPE_CHECKING:
    from ....desktop.seat.device import InputDevice
    from ...host import Host

_MOTION, _BUTTON, _SCROLL_FINGER = 400, 402, 405
_PROFILES = {"flat": 1, "adaptive": 2}
_MOTION_PARTS = ("dx", "dy", "dx_unaccelerated", "dy_unaccelerated")
_Open = ctypes.CFUNCTYPE(c_int, c_char_p, c_int, c_void_p)
_Close = ctypes.CFUNCTYPE(None, c_int, c_void_p)

# Name: result, then the arguments after the first, which is always a pointer.
_CALLS: dict[str, tuple[type | None, ...]] = {
    "path_create_context": (c_void_p, c_void_p),
    "path_add_device": (c_void_p, c_char_p),
    "path_remove_device": (None,),
    "unref": (c_void_p,),
    "get_fd": (c_int,),
    "dispatch": (c_int,),
    "get_event": (c_void_p,),
    "event_destroy": (None,),
    "event_get_type": (c_int,),
    "event_get_device": (c_void_p,),
    "event_get_pointer_event": (c_void_p,),
    **{f"event_pointer_get_{part}": (c_double,) for part in _MOTION_PARTS},
    "event_pointer_get_button": (c_int,),
    "event_pointer_get_button_state": (c_int,),
    "event_pointer_has_axis": (c_int, c_int),
    "event_pointer_get_scroll_value": (c_double, c_int),
    "device_ref": (c_void_p,),
    "device_unref": (c_void_p,),
    "device_config_tap_set_enabled": (c_int, c_int),
    "device_config_left_handed_set": (c_int, c_int),
    "device_config_scroll_set_natural_scroll_enabled": (c_int, c_int),
    "device_config_accel_set_profile": (c_int, c_int),
    "device_config_accel_set_speed": (c_int, c_double),
}
SIGNATURES = {name: (result, c_void_p, *rest) for name, (result, *rest) in _CALLS.items()}


class _Interface(ctypes.Structure):
    _fields_ = (("open_restricted", _Open), ("close_restricted", _Close))


class Touchpads:
    def __init__(self, host: Host, session: Session) -> None:
        self._host = host
        self._session = session
        self._lib = bind("libinput.so.10", "libinput10", SIGNATURES, "libinput_")
        self._handles: dict[str, int] = {}
        self._devices: dict[int, InputDevice] = {}
        self._interface = _Interface(
            _Open(self._open), _Close(lambda fd, _data: session.close_device(fd))
        )
        self._context = self._lib.libinput_path_create_context(ctypes.byref(self._interface), None)
        if not self._context:
            raise OSError(errno.ENOMEM, "libinput cannot start")
        self._fd: int = self._lib.libinput_get_fd(self._context)
        host.loop.add_reader(self._fd, host.reactor.batch, self._dispatch)

    def __contains__(self, path: str) -> bool:
        return path in self._handles

    def _open(self, path: bytes, _flags: int, _data: int | None) -> int:
        try:
            return self._session.open_device(os.fsdecode(path))
        except OSError as error:
            return -(error.errno or errno.EIO)

    def add(self, path: str, name: str) -> None:
        handle = self._lib.libinput_path_add_device(self._context, os.fsencode(path))
        if not handle:
            raise OSError(errno.ENODEV, "libinput refuses it; is udev running?")
        self._handles[path] = self._lib.libinput_device_ref(handle)
        self._devices[handle] = self._host.seat.add_device(name, pointer=True)
        self.reconfigure()
        self._dispatch()

    def remove(self, path: str) -> None:
        handle = self._handles.pop(path)
        self._devices.pop(handle).remove()
        self._lib.libinput_path_remove_device(handle)
        self._lib.libinput_device_unref(handle)
        self._dispatch()

    def remove_all(self) -> None:
        for path in list(self._handles):
            self.remove(path)

    def reconfigure(self) -> None:
        lib, config = self._lib, self._host.config.pointer
        for pad in self._devices:
            lib.libinput_device_config_tap_set_enabled(pad, config.tap)
            lib.libinput_device_config_left_handed_set(pad, config.left_handed)
            lib.libinput_device_config_scroll_set_natural_scroll_enabled(pad, config.natural_scroll)
            lib.libinput_device_config_accel_set_profile(pad, _PROFILES[config.acceleration])
            lib.libinput_device_config_accel_set_speed(pad, config.speed)

    def _dispatch(self) -> None:
        lib = self._lib
        lib.libinput_dispatch(self._context)
        while event := lib.libinput_get_event(self._context):
            try:
                if device := self._devices.get(lib.libinput_event_get_device(event)):
                    self._deliver(device, event)
            finally:
                lib.libinput_event_destroy(event)

    def _deliver(self, device: InputDevice, event: int) -> None:
        lib = self._lib
        kind = lib.libinput_event_get_type(event)
        if kind not in (_MOTION, _BUTTON, _SCROLL_FINGER):
            return
        pointer = lib.libinput_event_get_pointer_event(event)
        if kind == _MOTION:
            getters = (getattr(lib, f"libinput_event_pointer_get_{each}") for each in _MOTION_PARTS)
            device.move_by(*(getter(pointer) for getter in getters))
        elif kind == _BUTTON:
            pressed = bool(lib.libinput_event_pointer_get_button_state(pointer))
            device.button(lib.libinput_event_pointer_get_button(pointer), pressed)
        else:
            for axis in (Axis.VERTICAL, Axis.HORIZONTAL):
                if lib.libinput_event_pointer_has_axis(pointer, axis):
                    value = lib.libinput_event_pointer_get_scroll_value(pointer, axis)
                    device.scroll(axis, value, 0, AxisSource.FINGER)

    def close(self) -> None:
        self.remove_all()
        self._host.loop.remove_reader(self._fd)
        self._lib.libinput_unref(self._context)
