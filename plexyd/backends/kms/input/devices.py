"""The input devices that are plugged in, each with whatever reads it."""

from __future__ import annotations

import contextlib
import logging
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

import pyudev

from ....system.libraries import MissingLibraryError
from ..session import Session
from .kinds import classify
from .node import Node
from .reader import Reader
from .touchpads import Touchpads

if TYPE_CHECKING:
    from ...host import Host

log = logging.getLogger(__name__)

_UDEV_PROPERTIES = (
    "LIBINPUT_IGNORE_DEVICE",
    "LIBINPUT_CALIBRATION_MATRIX",
    "MOUSE_DPI",
    "WL_OUTPUT",
)


def _name(device: pyudev.Device) -> str:
    parent = device.parent
    name: bytes = (parent is not None and parent.attributes.get("name")) or b""
    return name.decode(errors="replace")


class InputDevices:
    def __init__(self, host: Host, session: Session) -> None:
        self._host = host
        self._session = session
        self._readers: dict[str, Reader] = {}
        self._touchpads: Touchpads | None = None
        host.seat.keyboard.leds_changed.connect(self._show_lights)

    def add(self, device: pyudev.Device) -> None:
        path = device.device_node
        if not os.path.basename(path or "").startswith("event") or path in self._readers:
            return
        udev = {key: device.properties.get(key, "") for key in _UDEV_PROPERTIES}
        if path in (self._touchpads or ()) or udev["LIBINPUT_IGNORE_DEVICE"] not in ("", "0"):
            return
        name = _name(device)
        try:
            self._open(path, name, udev)
        except (OSError, MissingLibraryError) as error:
            log.warning("cannot use the input device %r (%s): %s", name, path, error)

    def _open(self, path: str, name: str, udev: Mapping[str, str]) -> None:
        with contextlib.ExitStack() as undo:
            fd = self._session.open_device(path)
            undo.callback(self._session.close_device, fd)
            node = Node(fd, path)
            kind = classify(node.keys, node.relative_axes, node.absolute_axes, node.input_props())
            if not any(kind):
                return
            if not kind.touchpad:
                reader = self._readers[path] = Reader(self._host, node, name, kind, udev)
                undo.pop_all()
                self._host.loop.add_reader(fd, self._host.reactor.batch, self._read, path)
                if node.lights:
                    reader.show_lights(self._host.seat.keyboard.leds)
        if kind.touchpad:
            self._touchpads = self._touchpads or Touchpads(self._host, self._session)
            self._touchpads.add(path, name)
        roles = [role.replace("_", " ") for role, is_one in kind._asdict().items() if is_one]
        log.info("input device %r: %s", name, ", ".join(roles))

    def _read(self, path: str) -> None:
        try:
            self._readers[path].read()
        except OSError:
            self.remove(path)

    def remove(self, path: str) -> None:
        if reader := self._readers.pop(path, None):
            fd = reader.node.fd
            self._host.loop.remove_reader(fd)
            reader.close()
            self._session.close_device(fd)
        elif self._touchpads and path in self._touchpads:
            self._touchpads.remove(path)

    def remove_all(self) -> None:
        for path in list(self._readers):
            self.remove(path)
        if self._touchpads:
            self._touchpads.remove_all()

    def reconfigure(self) -> None:
        if self._touchpads:
            self._touchpads.reconfigure()

    def _show_lights(self) -> None:
        for reader in self._readers.values():
            reader.show_lights(self._host.seat.keyboard.leds)

    def close(self) -> None:
        self._host.seat.keyboard.leds_changed.disconnect(self._show_lights)
        self.remove_all()
        if self._touchpads:
            self._touchpads.close()
