"""The host's outputs, in its logical coordinates."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from plexyd.protocol import messages as m
from plexyd.protocol.client import OutputTable

from .host import Host

Rect = tuple[int, int, int, int]

# An id that no output has. 0 would leave the choice to the host.
GONE = 0xFFFFFFFF


class Output:
    """It keeps its identity when the host restarts, though `id` may change."""

    def __init__(self) -> None:
        self.present = True

    def update(self, info: m.OutputInfo, details: m.OutputDetails) -> None:
        self.name = details.name
        self.id = info.output_id
        self.rect: Rect = (info.x, info.y, details.width, details.height)
        self.usable: Rect = (
            details.usable_x,
            details.usable_y,
            details.usable_width,
            details.usable_height,
        )
        self.scale = info.scale_factor
        self.refresh_mhz = details.refresh_mhz
        self.make, self.model, self.subpixel = info.make, info.model, info.subpixel
        # Both sizes are upright: the host does all the turning.
        self.pixel_size = (info.pixel_width, info.pixel_height)
        self.physical_size = (info.physical_width_mm, info.physical_height_mm)
        if info.transform % 2:
            self.pixel_size = self.pixel_size[::-1]
            self.physical_size = self.physical_size[::-1]

    def retire(self) -> None:
        self.present = False
        self.id = GONE


class Outputs:
    def __init__(self, host: Host) -> None:
        self._table = OutputTable(Output, Output.update, Output.retire)
        self.by_id = self._table.by_id
        self.changed: list[Callable[[], object]] = []
        for kind in OutputTable.MESSAGES:
            host.on(kind, self._table.receive)
        host.on(m.OutputDone, lambda _: self._announce())
        host.on(m.OutputRemoved, lambda _: self._announce())
        host.lost.append(self._table.forget_ids)
        host.restored.append(self._table.drop_unannounced)
        host.restored.append(self._announce)

    def __iter__(self) -> Iterator[Output]:
        return iter(self._table.by_name.values())

    @property
    def corner(self) -> tuple[int, int]:
        """The top left corner of the layout."""
        return (
            min((output.rect[0] for output in self), default=0),
            min((output.rect[1] for output in self), default=0),
        )

    def nearest(self, x: float, y: float) -> Output | None:
        def distance(output: Output) -> float:
            left, top, width, height = output.rect
            return max(left - x, 0, x - left - width + 1) + max(top - y, 0, y - top - height + 1)

        return min(self, key=distance, default=None)

    def _announce(self) -> None:
        for listener in self.changed:
            listener()
