"""A client's seat, which keeps its devices in step with what is bound and with the desktop."""

from __future__ import annotations

import itertools
from collections.abc import Callable

from ...desktop.lock import Lock
from ...desktop.outputs.outputs import Outputs
from ...desktop.seat.seat import Seat
from ...protocol.constants import GrantedDevice
from . import tables
from .device import PARTS, Device, Plan
from .errors import BadValue
from .link import Link
from .parts import AbsolutePointer, Button, Keyboard, Part, Pointer, Scroll, Touchscreen
from .receiver import Receiver
from .regions import Regions
from .text import Text

MAX_REQUESTED_DEVICES = 32
_MASKS = {part: 1 << index for index, part in enumerate(PARTS)}
_KINDS = dict.fromkeys(PARTS, GrantedDevice.POINTER) | {
    Keyboard: GrantedDevice.KEYBOARD,
    Text: GrantedDevice.KEYBOARD,
    Touchscreen: GrantedDevice.TOUCHSCREEN,
}


class ClientSeat(tables.EiSeat):
    def __init__(
        self, client: Link, outputs: Outputs, lock: Lock, seat: Seat, ping: Callable[[], None]
    ) -> None:
        super().__init__(client.channel, None, client.versions[self.interface])
        self._client = client
        self._outputs = outputs
        self._lock = lock
        self._seat = seat
        rights = client.rights
        granted = [part for part in PARTS if rights is None or rights.devices & _KINDS[part]]
        self._offered = [part for part in granted if part.interface in client.versions]
        self._output_names = None if rights is None else rights.outputs
        self._bound = 0
        # A released device stays here, dead, so that only the next bind brings it back.
        self.devices: dict[str, Device] = {}
        # A sender's further devices by name, each with its kind and the capabilities asked for.
        self._requested: dict[str, tuple[str, int]] = {}
        self._numbers = itertools.count(2)
        self.receiver: Receiver | None = None
        if not client.is_sender:
            self.receiver = Receiver(
                seat.capture,
                self.devices,
                self.send_modifiers,
                ping,
                has_barriers=rights is not None,
            )

    def describe(self) -> None:
        self.send("name", "default")
        for part in self._offered:
            self.send("capability", _MASKS[part], part.interface)
        self.send("done")

    def on_bind(self, capabilities: int) -> None:
        if unknown := capabilities & ~sum(_MASKS[part] for part in self._offered):
            self.on_release()
            raise BadValue(f"the seat has no capabilities {unknown:#x}")
        self._bound = capabilities
        self._forget_released_requests()
        for name, device in tuple(self.devices.items()):
            if not device.alive:
                del self.devices[name]
        self.update_devices()

    def on_request_device(self, capabilities: int) -> None:
        if unbound := capabilities & ~self._bound:
            self.on_release()
            raise BadValue(f"the capabilities {unbound:#x} are not bound")
        self._forget_released_requests()
        for kind in self._plans(capabilities):
            usual = self.devices.get(kind)
            # Captured input goes to one device of each kind, so a receiver has no use for more.
            if usual is not None and not (
                usual.alive if self._client.is_sender else usual.is_whole
            ):
                self.devices.pop(kind).remove()
            elif self._client.is_sender and len(self._requested) < MAX_REQUESTED_DEVICES:
                self._requested[f"{kind} {next(self._numbers)}"] = kind, capabilities
        self.update_devices()

    def _forget_released_requests(self) -> None:
        for name in tuple(self._requested):
            if name not in self.devices or not self.devices[name].alive:
                del self._requested[name]
                self.devices.pop(name, None)

    def on_release(self) -> None:
        self._bound = 0
        self.update_devices()
        self.send("destroyed", self._client.next_serial())

    def destroyed(self) -> None:
        if self.receiver is not None:
            self._seat.capture.remove_receiver(self.receiver)

    def update_devices(self) -> None:
        """A device's regions and keymap never change, so a change replaces the device."""
        plans = self._plans(self._bound)
        for name, (kind, capabilities) in self._requested.items():
            if plan := self._plans(capabilities & self._bound).get(kind):
                plans[name] = plan
        for name, device in tuple(self.devices.items()):
            if device.alive and device.plan != plans.get(name):
                del self.devices[name]
                device.remove()
        for name, plan in plans.items():
            if name not in self.devices:
                self.devices[name] = device = Device(
                    self._client, self._seat, plan, self.update_receiver
                )
                self.send("device", device, device.version)
                device.describe(name)
        for device in self.devices.values():
            device.set_barred(self._lock.locked or self._seat.paused)
        self.update_receiver()

    def update_receiver(self) -> None:
        if self.receiver is not None:
            self.receiver.devices_changed()
        self.send_modifiers()

    def send_modifiers(self) -> None:
        for device in self.devices.values():
            device.send_modifiers()

    def _plans(self, capabilities: int) -> dict[str, Plan]:
        def bound(*parts: type[Part]) -> tuple[type[Part], ...]:
            return tuple(part for part in parts if capabilities & _MASKS[part])

        plans: dict[str, Plan] = {}
        regions = Regions.of(self._outputs, self._output_names)
        absolute = bool(bound(AbsolutePointer) and regions.areas)
        if bound(Pointer) or (bound(Button, Scroll) and not absolute):
            plans["pointer"] = Plan(bound(Pointer, Button, Scroll))
        if absolute:
            plans["absolute pointer"] = Plan(bound(AbsolutePointer, Button, Scroll), regions)
        if bound(Keyboard):
            plans["keyboard"] = Plan(
                bound(Keyboard, Text), keymap=self._seat.keyboard.keys.keymap.text
            )
        elif bound(Text):
            plans["keyboard"] = Plan((Text,))
        if bound(Touchscreen) and regions.areas:
            plans["touchscreen"] = Plan((Touchscreen,), regions)
        return plans
