"""One output: a monitor with its name, its settings and its place in the layout."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...config import OutputConfig
from ...config.values import TRANSFORMS
from ...protocol.constants import Feature, Transform
from ...protocol.messages import (
    OutputDetails,
    OutputDone,
    OutputGamma,
    OutputInfo,
)
from ..base.rects import Insets, Rect
from .monitor import Mode, ModeRequest, Monitor

if TYPE_CHECKING:
    from ..base.clients import Client


class Output:
    """A connected monitor. It is in the layout, mirrors one that is, or is disabled."""

    def __init__(self, head_id: int, monitor: Monitor) -> None:
        self.head_id = head_id
        # Clients know it by this. It is new each time that the output enters the layout.
        self.id = 0
        self.name = monitor.name
        self.monitor = monitor
        self.screen = monitor.screen
        # Its settings are remembered under this.
        self.identity = self.description if monitor.serial else self.name
        # What is asked of it. The rest is what it does.
        self.settings = OutputConfig()
        self.asleep = False
        self.failed = False
        self.enabled = False
        self.source: Output | None = None
        self.powered = False
        self.scale = 1.0
        self.transform = Transform.NORMAL
        self.rect = Rect(0, 0, 0, 0)
        # The edges that panels keep for themselves.
        self.reserved = Insets()
        self.requested_mode: ModeRequest | None = None
        self.requested_power: bool | None = None

    @property
    def description(self) -> str:
        monitor = self.monitor
        return f"{monitor.make} {monitor.model} {monitor.serial}".strip()

    @property
    def mode(self) -> Mode:
        return Mode(self.screen.pixel_width, self.screen.pixel_height, self.screen.refresh_mhz)

    @property
    def wants_power(self) -> bool:
        return self.settings.power is not False and not self.asleep

    def answers_to(self, name: str) -> bool:
        """In any letter case."""
        monitor = self.monitor
        names = self.name, monitor.connector, self.description, f"{monitor.make} {monitor.model}"
        return any(each and each.lower() == name.lower() for each in names)

    def apply_mode(self) -> None:
        """Asks the monitor once for each change of the setting."""
        wanted = self.settings.mode
        if wanted != self.requested_mode:
            self.requested_mode = wanted
            self.monitor.set_mode(*wanted or self.monitor.modes[0])

    def apply_power(self, on: bool) -> None:
        if on != self.requested_power:
            self.monitor.set_power(on)
            self.requested_power = self.powered = on

    @property
    def usable(self) -> Rect:
        return self.rect.shrunk(self.reserved)

    def describe(self) -> dict[str, object]:
        return {
            "id": self.id,
            "name": self.name,
            **self.rect._asdict(),
            "scale": self.scale,
            "transform": TRANSFORMS[self.transform],
            "pixel_width": self.screen.pixel_width,
            "pixel_height": self.screen.pixel_height,
            "refresh": self.screen.refresh_mhz / 1000,
            "power": self.powered,
            "make": self.monitor.make,
            "model": self.monitor.model,
            "serial": self.monitor.serial,
            "connector": self.monitor.connector or self.name,
            "enabled": self.enabled,
            "mirror": self.source and self.source.name,
            "usable": self.usable._asdict(),
            "modes": [
                {"width": width, "height": height, "refresh": refresh_mhz / 1000}
                for width, height, refresh_mhz in self.monitor.modes
            ],
        }

    def place(self, x: int, y: int) -> None:
        screen = self.screen
        wanted = (x, y, self.scale, self.transform)
        if wanted != (screen.x, screen.y, screen.scale, screen.transform):
            screen.place(*wanted)
        self.rect = Rect(x, y, screen.width, screen.height)

    def tell(self, client: Client) -> None:
        screen, monitor = self.screen, self.monitor
        client.send(
            OutputInfo(
                self.id,
                self.rect.x,
                self.rect.y,
                *monitor.size_mm,
                screen.pixel_width,
                screen.pixel_height,
                self.scale,
                monitor.subpixel,
                self.transform,
                monitor.make,
                monitor.model,
            )
        )
        if client.wants(Feature.OUTPUTS):
            client.send(
                OutputDetails(self.id, *self.rect.size, screen.refresh_mhz, *self.usable, self.name)
            )
        if monitor.gamma_size and client.wants(Feature.GAMMA):
            client.send(OutputGamma(self.id, monitor.gamma_size))
        client.send(OutputDone(self.id))
