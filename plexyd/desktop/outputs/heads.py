"""Every connected monitor and its settings, for the trusted clients that manage them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from ...config import OutputConfig, values
from ...protocol import messages as m
from ...protocol.constants import ErrorCode, HeadField, HeadFlag, HeadsResult
from ...protocol.errors import RequestError
from ..base.clients import Clients
from . import configuration
from .monitor import OutputError
from .output import Output
from .outputs import Outputs

if TYPE_CHECKING:
    from ..base.clients import Client

T = TypeVar("T")

# More would not fit into a message.
_MAX_MODES = 4096


def _describe(output: Output) -> m.Head:
    monitor = output.monitor
    return m.Head(
        output.head_id,
        HeadFlag.ENABLED * output.enabled | HeadFlag.POWERED * output.powered,
        output.source.head_id if output.source else 0,
        *output.mode,
        output.transform,
        *monitor.size_mm,
        output.rect.x,
        output.rect.y,
        output.scale,
        output.name,
        monitor.make,
        monitor.model,
        monitor.serial,
        list(monitor.modes[:_MAX_MODES]),
    )


def _checked(key: str, parse: Callable[[object], T], value: object) -> T:
    try:
        return parse(value)
    except ValueError as error:
        raise OutputError(f"{key}: {error}") from None


class Heads:
    def __init__(self, clients: Clients, outputs: Outputs) -> None:
        self._outputs = outputs
        self._watchers: set[Client] = set()
        self._heads = [_describe(output) for output in outputs.connected]
        self._serial = 1
        clients.left.connect(self._watchers.discard)
        outputs.settled.connect(lambda _: self._follow())

    def watch(self, client: Client) -> None:
        self._watchers.add(client)
        self._tell(client)

    def configure(self, client: Client, request: m.ConfigureHeads) -> None:
        if len({change[0] for change in request.changes}) < len(request.changes):
            raise RequestError(ErrorCode.INVALID_ARGUMENT, "a head is named twice")
        result, reason = HeadsResult.SUCCEEDED, ""
        known = {output.head_id: output for output in self._outputs.connected}
        if request.serial not in (0, self._serial) or any(
            change[0] not in known for change in request.changes
        ):
            result, reason = HeadsResult.OUTDATED, "the heads have changed"
        else:
            try:
                changes = {known[each[0]]: _settings(known, *each[1:]) for each in request.changes}
                act = configuration.test if request.test_only else configuration.apply
                act(self._outputs, changes)
            except OutputError as error:
                result, reason = HeadsResult.FAILED, str(error)
        client.send(m.HeadsConfigured(request.request_id, result, reason))

    def _follow(self) -> None:
        heads = [_describe(output) for output in self._outputs.connected]
        if heads != self._heads:
            self._heads = heads
            self._serial += 1
            for client in self._watchers:
                self._tell(client)

    def _tell(self, client: Client) -> None:
        for head in self._heads:
            client.send(head)
        client.send(m.HeadsDone(self._serial))


def _settings(
    known: dict[int, Output],
    fields: int,
    flags: int,
    source_id: int,
    width: int,
    height: int,
    refresh_mhz: int,
    transform: int,
    x: int,
    y: int,
    scale: float,
) -> OutputConfig:
    mode = position = factor = mirror = None
    if fields & HeadField.MODE:
        rate = f"@{refresh_mhz / 1000}" if refresh_mhz else ""
        mode = _checked("mode", values.mode, f"{width}x{height}{rate}")
    if fields & HeadField.POSITION:
        position = _checked("position", values.position, [x, y])
    if fields & HeadField.SCALE:
        # The wire's 32 bits make 1.39999998 of 1.4.
        factor = _checked("scale", values.scale, round(scale, 6))
    if fields & HeadField.TRANSFORM and transform >= len(values.TRANSFORMS):
        raise OutputError(f"there is no transform {transform}")
    if fields & HeadField.MIRROR:
        if source_id and source_id not in known:
            raise OutputError(f"mirror: there is no head {source_id}")
        mirror = known[source_id].name if source_id else ""
    return OutputConfig(
        mode,
        factor,
        position,
        transform if fields & HeadField.TRANSFORM else None,
        bool(flags & HeadFlag.POWERED) if fields & HeadField.POWERED else None,
        bool(flags & HeadFlag.ENABLED) if fields & HeadField.ENABLED else None,
        mirror,
    )
