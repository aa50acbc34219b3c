"""The server's screens."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from plexyd.protocol import messages as m
from plexyd.protocol.client import OutputTable

from ._link import Link


def exact_scale(wire_value: float) -> float:
    """Undoes the rounding to 32 bits, so that 1.1 is 1.1 again."""
    return round(wire_value, 6) if wire_value > 0 else 1.0


class Output:
    """A screen. Its place and size are in logical pixels, and follow the server's changes."""

    name: str
    x: int
    y: int
    width: int
    height: int
    scale: float
    refresh: float
    """In hertz."""

    def __init__(self) -> None:
        self._id = 0
        self._pixel_size = (0, 0)  # upright, as a capture has it

    def __repr__(self) -> str:
        return f"<Output {self.name!r} {self.width}x{self.height} at scale {self.scale:g}>"


class Outputs:
    """Keeps the `Output` objects current. `listeners` are called only while connected."""

    def __init__(self, link: Link) -> None:
        self.listeners: list[Callable[[], object]] = []
        self._link = link
        self._table = OutputTable(Output, self._described, self._removed)
        for kind in OutputTable.MESSAGES:
            link.on(kind, self._table.receive)
        link.lost.append(self._forget_ids)

    def __iter__(self) -> Iterator[Output]:
        return iter(self._table.by_name.values())

    def drop_unannounced(self) -> None:
        self._table.drop_unannounced()

    def changed(self) -> None:
        if self._link.ready:
            for listener in list(self.listeners):
                listener()

    def _described(self, output: Output, info: m.OutputInfo, details: m.OutputDetails) -> None:
        before = dict(vars(output))
        output._id, output.name = info.output_id, details.name
        output.x, output.y = info.x, info.y
        output.width, output.height = details.width, details.height
        output.scale = exact_scale(info.scale_factor)
        size = info.pixel_width, info.pixel_height
        output._pixel_size = size[::-1] if info.transform & 1 else size
        output.refresh = details.refresh_mhz / 1000
        if vars(output) != before:
            self.changed()

    def _removed(self, output: Output) -> None:
        # One without an id went during a reconnect, which the display reports once for all.
        if output._id:
            output._id = 0
            self.changed()

    def _forget_ids(self) -> None:
        self._table.forget_ids()
        for output in self:
            output._id = 0
