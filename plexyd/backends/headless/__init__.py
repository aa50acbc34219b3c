"""Outputs that exist only in memory. Frames are composed all the same."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from ...desktop.outputs.monitor import Mode, Monitor, OutputError
from ...render.screen import Screen
from .. import Backend, check_size

if TYPE_CHECKING:
    from ..host import Host

_MAX_OUTPUTS = 32


class VirtualMonitor:
    make = "plexyd"
    model = "Virtual output"
    size_mm = (0, 0)
    subpixel = 0

    def __init__(self, name: str, screen: Screen) -> None:
        self.name = name
        self.screen = screen

    @property
    def modes(self) -> list[Mode]:
        return [Mode(self.screen.pixel_width, self.screen.pixel_height, self.screen.refresh_mhz)]

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        check_size(width, height)
        unchanged = self.screen.refresh_mhz
        self.screen.set_mode(width, height, unchanged if refresh_mhz is None else refresh_mhz)

    def set_power(self, on: bool) -> None:
        self.screen.set_active(on)


class HeadlessBackend(Backend):
    name = "headless"

    def __init__(self, host: Host) -> None:
        self._host = host
        self._monitors: dict[str, Monitor] = {}
        self.add_output(*host.config.size)

    def add_output(self, width: int, height: int, scale: float | None = None) -> Monitor:
        check_size(width, height)
        if len(self._monitors) >= _MAX_OUTPUTS:
            raise OutputError(f"there can be {_MAX_OUTPUTS} virtual outputs")
        # The lowest free name, so that an output added again gets its windows back.
        names = (f"HEADLESS-{number}" for number in itertools.count(1))
        name = next(name for name in names if name not in self._monitors)
        refresh_mhz = round(self._host.config.refresh * 1000)
        monitor = VirtualMonitor(name, Screen(self._host.scene, width, height, refresh_mhz))
        self._monitors[name] = monitor
        self._host.outputs.add(monitor, scale)
        return monitor

    def remove_output(self, monitor: Monitor) -> None:
        self._host.outputs.remove(self._monitors.pop(monitor.name))
        monitor.screen.close()

    def close(self) -> None:
        for monitor in self._monitors.values():
            monitor.screen.close()


create = HeadlessBackend
