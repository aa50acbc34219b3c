"""Trusted clients' virtual keyboards, pointers and touchscreens."""

from __future__ import annotations

import functools
import math
import os
from asyncio import Future
from typing import TYPE_CHECKING

from ...._wire import Descriptor
from ....desktop.base.context import Context
from ....desktop.seat.device import LAST_CODE, InputDevice
from ....desktop.seat.seat import Seat
from ....protocol import messages as m
from ....protocol.constants import Axis, AxisSource, ErrorCode, TouchPhase
from ....protocol.errors import RequestError
from ....system import linux
from ....system.xkb import Keymap, KeymapError
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client

LARGEST_KEYMAP = 1 << 20


def _invalid(text: str) -> RequestError:
    return RequestError(ErrorCode.INVALID_ARGUMENT, text)


def _device(seat: Seat, client: Client, device_id: int) -> InputDevice:
    client.require_trust()
    return seat.virtual_devices.get(client, device_id)


def _checked_code(code: int) -> int:
    if code > LAST_CODE:
        raise _invalid(f"{code} is not a Linux key or button code")
    return code


def _require_finite(*values: float) -> None:
    if not all(map(math.isfinite, values)):
        raise _invalid("an amount or position is not a finite number")


def _read_keymap(fd: Descriptor, size: int) -> bytes:
    try:
        return os.pread(fd.fileno(), size, 0)
    except OSError as error:
        raise _invalid(f"the keymap cannot be read: {error.strerror}") from None


def _check_keymap_size(size: int) -> None:
    if size > LARGEST_KEYMAP:
        raise RequestError(ErrorCode.LIMIT, f"a keymap may be {LARGEST_KEYMAP} bytes long")


def _compile(text: bytes) -> Keymap:
    try:
        return Keymap.from_text(text)
    except KeymapError as error:
        raise _invalid(str(error)) from None


def _keymap_read(client: Client, device: InputDevice, reading: Future[bytes]) -> None:
    if client.connection.closed or reading.cancelled():
        return
    try:
        device.set_keymap(_compile(reading.result()))
    except RequestError as error:
        client.send(m.ErrorMsg(error.code, str(error)))
    finally:
        client.connection.resume_reading()


@handles(m.InjectKeymap)
def inject_keymap(client: Client, request: m.InjectKeymap, *, context: Context, seat: Seat) -> None:
    device = _device(seat, client, request.device_id)
    _check_keymap_size(request.size)
    if linux.is_in_memory(request.fd.fileno()):
        device.set_keymap(_compile(_read_keymap(request.fd, request.size)))
        return
    # Any other file may take its time, and then only its sender waits.
    client.connection.pause_reading()
    reading = context.loop.run_in_executor(None, _read_keymap, request.fd, request.size)
    reading.add_done_callback(functools.partial(_keymap_read, client, device))


@handles(m.KeymapAnswer)
def keymap_answer(client: Client, request: m.KeymapAnswer, *, seat: Seat) -> None:
    client.require_trust()
    seat.typist.own_keymaps.answer(client, request.serial)
    _check_keymap_size(request.size)
    if not linux.is_in_memory(request.fd.fileno()):
        raise _invalid("the keymap is not in a memory file")
    if request.size:
        seat.keyboard.adopt_keymap(client, _compile(_read_keymap(request.fd, request.size)))


@handles(m.InjectKey)
def inject_key(client: Client, request: m.InjectKey, *, seat: Seat) -> None:
    device = _device(seat, client, request.device_id)
    device.key(_checked_code(request.keycode), bool(request.state))


@handles(m.InjectModifiers)
def inject_modifiers(client: Client, request: m.InjectModifiers, *, seat: Seat) -> None:
    masks = request.depressed, request.latched, request.locked, request.group
    _device(seat, client, request.device_id).set_modifiers(masks)


@handles(m.InjectMotion)
def inject_motion(client: Client, request: m.InjectMotion, *, seat: Seat) -> None:
    device = _device(seat, client, request.device_id)
    _require_finite(request.dx, request.dy)
    device.move_by(request.dx, request.dy, request.dx, request.dy)


@handles(m.InjectPosition)
def inject_position(client: Client, request: m.InjectPosition, *, seat: Seat) -> None:
    device = _device(seat, client, request.device_id)
    _require_finite(request.x, request.y)
    device.move_to(request.x, request.y)


@handles(m.InjectButton)
def inject_button(client: Client, request: m.InjectButton, *, seat: Seat) -> None:
    device = _device(seat, client, request.device_id)
    device.button(_checked_code(request.button), bool(request.state))


@handles(m.InjectAxis)
def inject_axis(client: Client, request: m.InjectAxis, *, seat: Seat) -> None:
    device = _device(seat, client, request.device_id)
    _require_finite(request.value)
    if request.axis > Axis.HORIZONTAL or request.source > AxisSource.CONTINUOUS:
        raise _invalid(f"no axis {request.axis} with source {request.source}")
    device.scroll(request.axis, request.value, request.value120, request.source)


@handles(m.InjectTouch)
def inject_touch(client: Client, request: m.InjectTouch, *, seat: Seat) -> None:
    device = _device(seat, client, request.device_id)
    _require_finite(request.x, request.y)
    if request.phase == TouchPhase.DOWN:
        device.touch_down(request.touch_id, request.x, request.y)
    elif request.phase == TouchPhase.MOTION:
        device.touch_motion(request.touch_id, request.x, request.y)
    elif request.phase == TouchPhase.UP:
        device.touch_up(request.touch_id)
    else:
        raise _invalid(f"no touch phase {request.phase}")
    device.touch_frame()


@handles(m.RemoveDevice)
def remove_device(client: Client, request: m.RemoveDevice, *, seat: Seat) -> None:
    client.require_trust()
    seat.virtual_devices.remove(client, request.device_id)
