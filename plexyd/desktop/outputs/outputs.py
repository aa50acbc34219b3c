"""The outputs: where each lies in the layout, and what clients are told about them."""

from __future__ import annotations

import contextlib
import functools
import itertools
import logging
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from ...config import OutputConfig
from ...protocol.constants import ErrorCode, Feature
from ...protocol.errors import RequestError
from ...protocol.messages import (
    OutputRemoved,
    OutputScale,
)
from ..base.context import Context
from ..base.rects import Insets, Rect
from ..base.signals import Signal
from .monitor import Monitor, OutputError
from .output import Output

if TYPE_CHECKING:
    from ..base.clients import Client
    from .settings import Settings

log = logging.getLogger(__name__)

_COUNTERS = ("frames_composed", "frames_scanned_out", "pixels_painted")


class Outputs:
    """As a collection, the outputs in the layout. `connected` has the others too."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._last_id = 0
        self._head_ids = itertools.count(1)
        # A replugged monitor takes its old place in the row, and answers to its old names.
        self._ranks: dict[str, int] = {}
        self._identities: dict[str, str] = {}
        self._counts_of_removed = dict.fromkeys(_COUNTERS, 0)
        self._reported: dict[Output, dict[str, object]] = {}
        self._told: list[tuple[object, ...]] = []
        self._lit: dict[Output, Rect] = {}
        self._holds = 0
        self._retry = False
        self._asleep = False
        self._hidden_by_lid = False
        self.lid_closed = False
        self.connected: list[Output] = []
        self.by_id: dict[int, Output] = {}
        # These two are about the layout.
        self.added: Signal[[Output]] = Signal()
        self.removed: Signal[[Output]] = Signal()
        # After any change, with where the lit outputs lay until then. It precedes the others.
        self.settled: Signal[[Mapping[Output, Rect]]] = Signal()
        self.layout_changed: Signal[[]] = Signal()
        self.usable_changed: Signal[[Output]] = Signal()
        self.choices_changed: Signal[[]] = Signal()
        context.clients.joined.connect(self._tell)
        context.clients.features_enabled.connect(self._features_enabled)
        context.config_changed.connect(self.reconsider)

    def __iter__(self) -> Iterator[Output]:
        return iter(tuple(self.by_id.values()))

    def __len__(self) -> int:
        return len(self.by_id)

    def __contains__(self, output: Output | None) -> bool:
        return output is not None and self.by_id.get(output.id) is output

    @functools.cached_property
    def settings(self) -> Settings:
        from .settings import Settings

        return Settings(self._context, self.choices_changed.emit)

    @property
    def has_settings(self) -> bool:
        """Until there are any, their code stays unloaded."""
        return bool(self._context.config.outputs) or "settings" in vars(self)

    @property
    def first(self) -> Output | None:
        return next(iter(self.by_id.values()), None)

    def lit_or_other(self, output: Output | None = None) -> Output | None:
        """The output if it is lit, or else one that is. With all dark, any will do."""
        if output in self._lit:
            return output
        return next(iter(self._lit), output or self.first)

    def named(self, name: str) -> Output | None:
        output = self.find(name)
        return output if output in self else None

    def find(self, name: str) -> Output | None:
        """Also outside the layout."""
        matches = [output for output in self.connected if output.answers_to(name)]
        identity = self._identities.get(name.lower())
        matches += [output for output in self.connected if output.identity == identity]
        return matches[0] if matches else None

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
            name: count + sum(getattr(output.screen, name) for output in self.connected)
            for name, count in self._counts_of_removed.items()
        }

    def add(self, monitor: Monitor, scale: float | None = None) -> Output:
        """`scale` beats the config's, before any client or window meets the output."""
        output = Output(next(self._head_ids), monitor)
        # Many monitors of one model have one serial number.
        if any(each.identity == output.identity for each in self.connected):
            output.identity = output.name
        self._identities[output.name.lower()] = output.identity
        self._ranks.setdefault(output.identity, len(self._ranks))
        self.connected.append(output)
        self.connected.sort(key=lambda each: self._ranks[each.identity])
        output.asleep = self._asleep
        if scale is not None:
            self.settings.choose(output, OutputConfig(scale=scale))
        self._look_up(output)
        self.settle()
        return output

    def remove(self, monitor: Monitor) -> None:
        output = self.of(monitor)
        self.connected.remove(output)
        for name in _COUNTERS:
            self._counts_of_removed[name] += getattr(output.screen, name)
        if self.has_settings:
            self.settings.unplugged(output)
        self.settle(retry=True)

    def changed(self, monitor: Monitor) -> None:
        """The backend has changed the monitor's mode."""
        self.settle()

    def fail(self, monitor: Monitor) -> None:
        """The backend cannot light it any more. It leaves the layout, so that no window is lost."""
        output = self.of(monitor)
        output.failed, output.requested_power = True, None
        self.settle()

    def of(self, monitor: Monitor) -> Output:
        return next(output for output in self.connected if output.monitor is monitor)

    def set_lid_closed(self, closed: bool) -> None:
        if closed != self.lid_closed:
            self.lid_closed = closed
            self.settle(retry=True)

    def set_asleep(self, asleep: bool) -> None:
        """Darkens all outputs, and those that come meanwhile. Their settings stay."""
        self._asleep = asleep
        for output in self.connected:
            output.asleep = asleep
        self.settle()

    def reconsider(self) -> None:
        """Takes up changed settings, as far as each monitor can."""
        for output in self.connected:
            self._look_up(output)
        self.settle(retry=True)

    def reserve(self, output: Output, edges: Insets) -> None:
        if edges == output.reserved:
            return
        output.reserved = edges
        for client in self._context.clients:
            if client.wants(Feature.OUTPUTS):
                output.tell(client)
        self.usable_changed.emit(output)
        self._report("output-changed", output)

    @contextlib.contextmanager
    def batch(self, retry: bool = False) -> Iterator[None]:
        """Clients and windows see only the end of what happens inside."""
        self._holds += 1
        try:
            yield
        finally:
            self._holds -= 1
            self.settle(retry)

    def plan(self) -> dict[Output, Output | None]:
        """The outputs that should be enabled, each with the one that it should mirror."""
        working = [output for output in self.connected if not output.failed]
        wanted = [output for output in working if is_wanted(output)]
        external = [output for output in wanted if not output.monitor.built_in]
        # Once hidden, the panel stays so while the others sleep: their windows must not move.
        if self.lid_closed and any(each.wants_power or self._hidden_by_lid for each in external):
            wanted = external
        if working and not wanted:
            wanted = [min(working, key=self._as_last_resort)]
        plan: dict[Output, Output | None] = dict.fromkeys(wanted)
        # From the last, so that of a circle of mirrors the first stays in the layout.
        for output in reversed(wanted):
            source = self.find(output.settings.mirror) if output.settings.mirror else None
            if source is not None and source in plan:
                source = plan[source] or source
                if source is not output:
                    plan |= {each: source for each in plan if output in (each, plan[each])}
        return plan

    def _as_last_resort(self, output: Output) -> tuple[bool, ...]:
        monitor = output.monitor
        return monitor.doubtful, monitor.built_in == self.lid_closed, not output.enabled

    def lighting(self) -> dict[Output, bool]:
        """Whether each output should be lit. The dark come first: they make room for the rest."""
        plan = self.plan()
        lit = {
            output: output in plan and output.wants_power and (plan[output] or output).wants_power
            for output in self.connected
        }
        return dict(sorted(lit.items(), key=lambda item: item[1]))

    def settle(self, retry: bool = False) -> None:
        """Brings monitors and layout in line with the settings. `retry` tries failed ones again."""
        self._retry |= retry
        if self._holds:
            return
        for output in self.connected if self._retry else ():
            output.failed = False
        self._retry = False
        self._holds += 1
        try:
            done = None
            while done != (lighting := self.lighting()):
                done = lighting
                for output, lit in lighting.items():
                    _drive(output, lit)
        finally:
            self._holds -= 1
        self._lay_out()

    def _look_up(self, output: Output) -> None:
        output.settings = self.settings.of(output) if self.has_settings else OutputConfig()

    def _lay_out(self) -> None:
        plan, before = self.plan(), list(self)
        layout = [output for output in plan if plan[output] is None]
        entering = [output for output in layout if output not in before]
        leaving = [output for output in before if output not in layout]
        self._hidden_by_lid = self.lid_closed and not any(each.monitor.built_in for each in plan)
        for output in entering:
            self._last_id = output.id = output.screen.id = self._last_id + 1
            output.reserved = Insets()
        self.by_id = {output.id: output for output in layout}
        for output in self.connected:
            self._take_settings(output, announce=output in layout and output in before)
            output.enabled, output.source = output in plan, plan.get(output)
        _place(layout)
        for output in self.connected:
            if output.source is not None:
                output.rect = output.source.rect
            if output not in layout:
                shown = output.source.screen if output.source else None
                output.screen.withdraw(output.transform, shown)
        lit, self._lit = self._lit, {output: output.rect for output in layout if output.powered}
        self.settled.emit(lit)
        self._announce(entering, leaving)

    def _take_settings(self, output: Output, announce: bool) -> None:
        settings = output.settings
        turned = settings.transform
        output.transform = output.monitor.orientation if turned is None else turned
        scale = float(settings.scale or self._context.config.scale)
        if announce and scale != output.scale:
            for client in self._context.clients:
                client.send(OutputScale(output.id, scale))
        output.scale = scale

    def _announce(self, entering: list[Output], leaving: list[Output]) -> None:
        told = [(each.id, each.rect, each.scale, each.transform, each.mode) for each in self]
        if told != self._told:
            self._told = [*told]
            for client in self._context.clients:
                self._tell(client)
            self.layout_changed.emit()
        for output in self:
            if output not in entering and output.describe() != self._reported.get(output):
                self._report("output-changed", output)
        for output in leaving:
            for client in self._context.clients:
                if client.wants(Feature.OUTPUTS):
                    client.send(OutputRemoved(output.id))
            self.removed.emit(output)
            self._report("output-removed", output)
            del self._reported[output]
        for output in entering:
            self.added.emit(output)
            self._report("output-added", output)

    def _tell(self, client: Client) -> None:
        for output in self:
            output.tell(client)

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & (Feature.OUTPUTS | Feature.GAMMA):
            self._tell(client)

    def _report(self, event: str, output: Output) -> None:
        self._reported[output] = described = output.describe()
        self._context.publish({"event": event, "output": described})


def is_wanted(output: Output) -> bool:
    enabled = output.settings.enabled
    return not output.monitor.doubtful if enabled is None else enabled


def _drive(output: Output, lit: bool) -> None:
    """A mode that the monitor lacks does not cost the other settings."""
    if not lit:
        output.apply_power(False)
    try:
        output.apply_mode()
    except OutputError as error:
        log.warning("output %s: %s", output.name, error)
    try:
        output.apply_power(lit)
    except OutputError as error:
        log.warning("%s stays dark: %s", output.name, error)
        output.failed = True


def _place(layout: list[Output]) -> None:
    """Outputs with no position of their own form a row."""
    placed: list[Rect] = []
    for output in layout:
        if output.settings.position:
            output.place(*output.settings.position)
            placed.append(output.rect)
    rightmost: Rect | None = None
    for output in layout:
        if not output.settings.position:
            x, y = (rightmost.right, rightmost.y) if rightmost else (0, 0)
            output.place(x, y)
            while in_the_way := next(filter(output.rect.touches, placed), None):
                output.place(in_the_way.right, output.rect.y)
        if rightmost is None or output.rect.right > rightmost.right:
            rightmost = output.rect
