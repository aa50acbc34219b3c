"""The input devices that are plugged in, each with whatever reads it."""

from __future__ import annotations

import functools
import logging
from collections.abc import Collection
from typing import TYPE_CHECKING

import pyudev

from ..session import Session
from .description import Description, describe
from .device import Device
from .drivers import Choice, choose
from .libinput import Libinput
from .libinput_device import LibinputDevice
from .reader import Reader

if TYPE_CHECKING:
    from ...host import Host

log = logging.getLogger(__name__)


class InputDevices:
    """`disabled` is what PLEXYD_KMS_DISABLE names."""

    def __init__(self, host: Host, session: Session, disabled: Collection[str]) -> None:
        self._host = host
        self._session = session
        self._disabled = disabled
        self._present: dict[str, Description] = {}
        # Also for a device that could not be opened, so that it is not tried at each change.
        self._drivers: dict[str, str] = {}
        self._open: dict[str, Device] = {}
        self._libinput: Libinput | None = None
        self._arranging = False
        host.seat.keyboard.leds_changed.connect(self._show_lights)
        host.outputs.layout_changed.connect(self._aim)

    def add(self, *devices: pyudev.Device) -> None:
        for description in filter(None, map(describe, devices)):
            # One that was there before udev had looked at it is announced again afterwards.
            if self._present.get(description.path) != description:
                self._close(description.path)
                self._present[description.path] = description
        self._arrange()

    def remove(self, path: str) -> None:
        self._present.pop(path, None)
        self._close(path)
        self._tell_lid()

    def remove_all(self) -> None:
        """The lid stays as it was, until the devices are back and say otherwise."""
        self._present.clear()
        for path in list(self._drivers):
            self._close(path)

    def reconfigure(self) -> None:
        for device in self._open.values():
            device.configure()
        if self._present:
            self._arrange()

    def _arrange(self) -> None:
        self._arranging = True
        try:
            for choice in choose(self._present.values(), self._host.config, self._disabled):
                self._follow(choice)
            if self._libinput:
                self._libinput.read()
        finally:
            self._arranging = False
        self._tell_lid()

    def _follow(self, choice: Choice) -> None:
        path = choice.device.path
        # A keyboard that libinput no longer needs stays there: a move would release its keys.
        if (had := self._drivers.get(path)) == choice.driver or (
            (had, choice.driver) == ("libinput", "evdev")
        ):
            return
        self._close(path)
        self._drivers[path] = choice.driver
        if choice.driver == "nobody":
            return
        device = self._open_in_libinput(choice.device) if choice.driver == "libinput" else None
        if device is None:
            if choice.driver == "libinput":
                choice = Choice(choice.device, "evdev", "libinput refuses it")
            gone = functools.partial(self._close_gone, path)
            try:
                device = Reader(self._host, choice.device, self._tell_lid, gone, self._session)
            except OSError as error:
                name = choice.device.name
                log.warning("cannot use the input device %r (%s): %s", name, path, error)
                return
        self._open[path] = device
        device.configure()
        device.show_lights(self._host.seat.keyboard.leds)
        log.info("input device %s", choice)

    def _open_in_libinput(self, description: Description) -> Device | None:
        host = self._host
        if self._libinput is None:
            self._libinput = Libinput(self._session)
            host.loop.add_reader(self._libinput.fd, host.reactor.batch, self._libinput.read)
        handle = self._libinput.add(description.path)
        if handle is None:
            return None
        return LibinputDevice(host, description, self._tell_lid, self._libinput, handle)

    def _close_gone(self, path: str) -> None:
        """The lid is left alone, since a console switch also revokes devices."""
        self._present.pop(path, None)
        self._close(path)

    def _close(self, path: str) -> None:
        self._drivers.pop(path, None)
        if device := self._open.pop(path, None):
            device.close()

    def _tell_lid(self) -> None:
        closed = any(device.lid_closed for device in self._open.values())
        outputs = self._host.outputs
        if self._session.active and not self._arranging and closed != outputs.lid_closed:
            log.info("the lid is %s", "closed" if closed else "open")
            outputs.set_lid_closed(closed)

    def _aim(self) -> None:
        for device in self._open.values():
            device.aim()

    def _show_lights(self) -> None:
        for device in self._open.values():
            device.show_lights(self._host.seat.keyboard.leds)

    def close(self) -> None:
        self._host.seat.keyboard.leds_changed.disconnect(self._show_lights)
        self._host.outputs.layout_changed.disconnect(self._aim)
        self.remove_all()
        if self._libinput:
            self._host.loop.remove_reader(self._libinput.fd)
            self._libinput.close()
