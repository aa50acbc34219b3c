"""Outputs that exist only in memory. Frames are composed all the same."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from ...desktop.outputs.monitor import Mode, Monitor, OutputError
from ...render.screen import Screen
from .. import Backend, BackendError, check_size

if TYPE_CHECKING:
    from ...render.renderer import Framebuffer
    from ...render.scene import Scene
    from ..host import Host

_MAX_OUTPUTS = 32


def _framebuffer(scene: Scene, width: int, height: int) -> Framebuffer:
    """Made before anything changes, since an output without one could never finish a frame."""
    check_size(width, height)
    try:
        return scene.renderer.create_framebuffer(width, height)
    except (MemoryError, OSError):
        raise OutputError(f"there is no memory for {width}x{height} pixels") from None


class VirtualMonitor(Monitor):
    make = "plexyd"
    model = "Virtual output"

    def __init__(self, name: str, scene: Scene, screen: Screen) -> None:
        self.name = name
        self._scene = scene
        self.screen = screen

    @property
    def modes(self) -> list[Mode]:
        return [Mode(self.screen.pixel_width, self.screen.pixel_height, self.screen.refresh_mhz)]

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        if refresh_mhz is None:
            refresh_mhz = self.screen.refresh_mhz
        self.screen.set_mode(width, height, refresh_mhz, _framebuffer(self._scene, width, height))

    def set_power(self, on: bool) -> None:
        self.screen.set_active(on)


class HeadlessBackend(Backend):
    name = "headless"

    def __init__(self, host: Host) -> None:
        self._host = host
        self._monitors: dict[str, Monitor] = {}
        try:
            self.add_output(*host.config.size)
        except OutputError as error:
            raise BackendError(f"{error}: choose a smaller --size") from None

    def add_output(self, width: int, height: int, scale: float | None = None) -> Monitor:
        if len(self._monitors) >= _MAX_OUTPUTS:
            raise OutputError(f"there can be {_MAX_OUTPUTS} virtual outputs")
        # The lowest free name, so that an output added again gets its windows back.
        names = (f"HEADLESS-{number}" for number in itertools.count(1))
        name = next(name for name in names if name not in self._monitors)
        refresh_mhz = round(self._host.config.refresh * 1000)
        scene = self._host.scene
        framebuffer = _framebuffer(scene, width, height)
        monitor = VirtualMonitor(name, scene, Screen(scene, width, height, refresh_mhz))
        monitor.screen.set_mode(width, height, refresh_mhz, framebuffer)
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
