"""The outputs: where each lies in the layout, and what clients are told about them."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...config import OutputConfig
from ...config.values import TRANSFORMS
from ...protocol.constants import ErrorCode, Feature, Transform
from ...protocol.errors import RequestError
from ...protocol.messages import OutputDetails, OutputDone, OutputInfo, OutputRemoved, OutputScale
from ..base.context import Context
from ..base.rects import Insets, Rect
from ..base.signals import Signal
from .monitor import Monitor, OutputError

if TYPE_CHECKING:
    from ..base.clients import Client

log = logging.getLogger(__name__)

_COUNTERS = ("frames_composed", "frames_scanned_out", "pixels_painted")


class Output:
    def __init__(self, output_id: int, monitor: Monitor) -> None:
        self.id = output_id
        self.name = monitor.name
        self.monitor = monitor
        self.screen = monitor.screen
        self.scale = 1.0
        self.transform = Transform.NORMAL
        self.powered = True
        self.chosen_position: tuple[int, int] | None = None
        self.rect = Rect(0, 0, 0, 0)
        # The edges that panels keep for themselves.
        self.reserved = Insets()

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
        client.send(OutputDone(self.id))


class Outputs:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._config = context.config
        self._last_id = 0
        # A replugged monitor takes its old place in the row.
        self._ranks: dict[str, int] = {}
        self._counts_of_removed = dict.fromkeys(_COUNTERS, 0)
        self.lid_closed = False
        self.by_id: dict[int, Output] = {}
        self.added: Signal[[Output]] = Signal()
        self.removed: Signal[[Output]] = Signal()
        self.layout_changed: Signal[[]] = Signal()
        self.usable_changed: Signal[[Output]] = Signal()
        context.clients.joined.connect(self._tell)
        context.clients.features_enabled.connect(self._features_enabled)
        context.config_changed.connect(self._follow_config)

    def __iter__(self) -> Iterator[Output]:
        return iter(tuple(self.by_id.values()))

    def __len__(self) -> int:
        return len(self.by_id)

    def __contains__(self, output: Output | None) -> bool:
        return output is not None and output.id in self.by_id

    @property
    def first(self) -> Output | None:
        return next(iter(self.by_id.values()), None)

    def named(self, name: str) -> Output | None:
        """In any letter case."""
        return next((output for output in self if output.name.lower() == name.lower()), None)

    def requested(self, output_id: int) -> Output | None:
        """The output that a client names; None if it has gone, which the client may not know."""
        if not 0 < output_id <= self._last_id:
            raise RequestError(ErrorCode.INVALID_OBJECT, f"there is no output {output_id}")
        return self.by_id.get(output_id)

    def at(self, x: float, y: float) -> Output | None:
        return next((output for output in self.by_id.values() if output.rect.contains(x, y)), None)

    def touching(self, rect: Rect) -> list[Output]:
        return [output for output in self.by_id.values() if rect.touches(output.rect)]

    def main_for(self, rect: Rect) -> Output | None:
        """The output that shows most of `rect`, or else the nearest."""
        if len(self.by_id) < 2:
            return self.first

        def closeness(output: Output) -> int:
            return output.rect.overlap(rect) or -output.rect.distance(rect)

        return max(self, key=closeness)

    def frame_counts(self) -> dict[str, int]:
        """Since the start, so also of the outputs that have gone."""
        return {
            name: count + sum(getattr(output.screen, name) for output in self)
            for name, count in self._counts_of_removed.items()
        }

    def add(self, monitor: Monitor, scale: float | None = None) -> Output:
        """`scale` beats the config's, before any client or window meets the output."""
        self._last_id = monitor.screen.id = self._last_id + 1
        output = Output(self._last_id, monitor)
        self._ranks.setdefault(output.name, len(self._ranks))
        in_order = sorted([*self, output], key=lambda each: self._ranks[each.name])
        self.by_id = {each.id: each for each in in_order}
        self._apply_config(output, scale)
        self._lay_out(unreported=output)
        self.added.emit(output)
        self._report("output-added", output)
        return output

    def remove(self, monitor: Monitor) -> None:
        output = self._of(monitor)
        del self.by_id[output.id]
        for name in _COUNTERS:
            self._counts_of_removed[name] += getattr(output.screen, name)
        self._lay_out()
        for client in self._context.clients:
            if client.wants(Feature.OUTPUTS):
                client.send(OutputRemoved(output.id))
        self.removed.emit(output)
        self._report("output-removed", output)

    def changed(self, monitor: Monitor) -> None:
        """The backend has changed the monitor's mode."""
        self._follow_change(self._of(monitor))

    def configure(
        self,
        output: Output,
        scale: float | None = None,
        position: tuple[int, int] | None = None,
        mode: tuple[int, int, int | None] | None = None,
        transform: int | None = None,
        power: bool | None = None,
    ) -> None:
        """Takes values that config.values has checked. None leaves a setting as it is."""
        try:
            self._set(output, OutputConfig(mode, scale, position, transform, power))
        finally:
            if (scale, position, mode, transform) != (None, None, None, None):
                self._follow_change(output)
            else:
                self._report("output-changed", output)

    def set_lid_closed(self, closed: bool) -> None:
        self.lid_closed = closed

    def reserve(self, output: Output, edges: Insets) -> None:
        if edges == output.reserved:
            return
        output.reserved = edges
        for client in self._context.clients:
            if client.wants(Feature.OUTPUTS):
                output.tell(client)
        self.usable_changed.emit(output)
        self._report("output-changed", output)

    def _of(self, monitor: Monitor) -> Output:
        return next(output for output in self if output.monitor is monitor)

    def _set(self, output: Output, settings: OutputConfig) -> None:
        mode, scale, position, transform, power = settings
        if mode is not None:
            output.monitor.set_mode(*mode)
        if power is not None and power != output.powered:
            output.monitor.set_power(power)
            output.powered = power
        if position is not None:
            output.chosen_position = position
        if transform is not None:
            output.transform = transform
        if scale is not None and scale != output.scale:
            output.scale = float(scale)
            if output.rect.width:
                for client in self._context.clients:
                    client.send(OutputScale(output.id, scale))

    def _apply_config(self, output: Output, scale: float | None = None) -> None:
        config = self._context.config
        wanted = config.outputs.get(output.name, OutputConfig())
        output.chosen_position = None
        # One by one, so that a mode that the monitor lacks does not cost the other settings.
        for settings in (
            OutputConfig(mode=wanted.mode),
            OutputConfig(scale=scale or wanted.scale or config.scale),
            OutputConfig(position=wanted.position, transform=wanted.transform or Transform.NORMAL),
            OutputConfig(power=wanted.power is not False),
        ):
            try:
                self._set(output, settings)
            except OutputError as error:
                log.warning("output %s: %s", output.name, error)

    def _follow_config(self) -> None:
        """What `plexyctl output set` did stays until the output's own settings change."""
        old, new = self._config, self._context.config
        self._config = new
        for output in self:
            before = old.outputs.get(output.name, OutputConfig())
            now = new.outputs.get(output.name, OutputConfig())
            if (before, before.scale or old.scale) == (now, now.scale or new.scale):
                continue
            if before.mode and not now.mode and output.monitor.modes:
                try:
                    output.monitor.set_mode(*output.monitor.modes[0])
                except OutputError as error:
                    log.warning("output %s: %s", output.name, error)
            self._apply_config(output)
            self._follow_change(output)

    def _follow_change(self, output: Output) -> None:
        self._lay_out(unreported=output)
        self._report("output-changed", output)

    def _lay_out(self, unreported: Output | None = None) -> None:
        """Outputs with no position of their own form a row. Those that move are reported."""
        before = {output: output.rect for output in self}
        placed: list[Rect] = []
        for output in self:
            if output.chosen_position:
                output.place(*output.chosen_position)
                placed.append(output.rect)
        rightmost: Rect | None = None
        for output in self:
            if not output.chosen_position:
                x, y = (rightmost.right, rightmost.y) if rightmost else (0, 0)
                output.place(x, y)
                while in_the_way := next(filter(output.rect.touches, placed), None):
                    output.place(in_the_way.right, output.rect.y)
            if rightmost is None or output.rect.right > rightmost.right:
                rightmost = output.rect
        for client in self._context.clients:
            self._tell(client)
        self.layout_changed.emit()
        for output, rect in before.items():
            if output is not unreported and output.rect != rect:
                self._report("output-changed", output)

    def _tell(self, client: Client) -> None:
        for output in self:
            output.tell(client)

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.OUTPUTS:
            self._tell(client)

    def _report(self, event: str, output: Output) -> None:
        self._context.publish({"event": event, "output": output.describe()})
