"""A device that libinput reads."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from .description import Description
from .device import Device
from .libinput import Handle, Libinput
from .settings import Settings

if TYPE_CHECKING:
    from ...host import Host

# Flat motion is multiplied by 1 + speed, which at -1 would leave a mouse all but still.
_SLOWEST_FLAT = -0.75


class LibinputDevice(Device):
    def __init__(
        self,
        host: Host,
        description: Description,
        on_lid: Callable[[], None],
        libinput: Libinput,
        handle: Handle,
    ) -> None:
        super().__init__(host, description, on_lid)
        self._libinput = libinput
        self._handle = handle
        handle.listener = self
        if not handle.calibrates:
            self.calibrate()

    def show_lights(self, lit: int) -> None:
        self._handle.show_lights(lit)

    def _apply(self, settings: Settings) -> None:
        if settings.acceleration == "flat" and not self.description.kind.touchpad:
            settings = settings._replace(speed=max(settings.speed, _SLOWEST_FLAT))
        self._handle.configure(settings)
        # libinput turns only the tablets that libwacom knows.
        refused = not self._handle.set_left_handed(settings.left_handed)
        self.placement.turned = refused and settings.left_handed and self.description.kind.pen

    def close(self) -> None:
        self._libinput.remove(self._handle)
        super().close()
