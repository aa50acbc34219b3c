"""The host's outputs, in its logical coordinates."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from plexyd.protocol import messages as m

from .host import Host

Rect = tuple[int, int, int, int]

# An id that no output has. 0 would leave the choice to the host.
GONE = 0xFFFFFFFF


class Output:
    """It keeps its identity when the host restarts, though `id` may change."""

    def __init__(self, info: m.OutputInfo, details: m.OutputDetails) -> None:
        self.name = details.name
        self.present = True
        self.update(info, details)

    def update(self, info: m.OutputInfo, details: m.OutputDetails) -> None:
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
        step = -1 if info.transform % 2 else 1
        self.pixel_size = (info.pixel_width, info.pixel_height)[::step]
        self.physical_size = (info.physical_width_mm, info.physical_height_mm)[::step]


class Outputs:
    def __init__(self, host: Host) -> None:
        self._by_name: dict[str, Output] = {}
        self._info: dict[int, m.OutputInfo] = {}
        self._details: dict[int, m.OutputDetails] = {}
        self.by_id: dict[int, Output] = {}
        self.changed: list[Callable[[], object]] = []
        host.on(m.OutputInfo, lambda info: self._info.update({info.output_id: info}))
        host.on(m.OutputDetails, lambda more: self._details.update({more.output_id: more}))
        host.on(m.OutputDone, self._done)
        host.on(m.OutputRemoved, self._removed)
        host.lost.append(self._forget_ids)
        host.restored.append(self._drop_missing)

    def __iter__(self) -> Iterator[Output]:
        return iter(self._by_name.values())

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

    def _done(self, done: m.OutputDone) -> None:
        info, details = self._info.get(done.output_id), self._details.get(done.output_id)
        if info is None or details is None:
            return
        output = self._by_name.get(details.name)
        if output is None:
            output = self._by_name[details.name] = Output(info, details)
        output.update(info, details)
        self.by_id[output.id] = output
        self._announce()

    def _removed(self, removed: m.OutputRemoved) -> None:
        for table in (self._info, self._details, self.by_id):
            table.pop(removed.output_id, None)
        self._drop_missing()

    def _forget_ids(self) -> None:
        for table in (self._info, self._details, self.by_id):
            table.clear()

    def _drop_missing(self) -> None:
        for output in list(self):
            if self.by_id.get(output.id) is not output:
                output.present = False
                output.id = GONE
                del self._by_name[output.name]
        self._announce()

    def _announce(self) -> None:
        for listener in self.changed:
            listener()
