"""The server's screens."""

from __future__ import annotations

from collections.abc import Callable

from plexyd.protocol import messages as m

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

    def __repr__(self) -> str:
        return f"<Output {self.name!r} {self.width}x{self.height} at scale {self.scale:g}>"


class Outputs:
    """An output is known by its name, so the same object stands for it after a restart."""

    def __init__(self, link: Link) -> None:
        self.by_name: dict[str, Output] = {}
        self.listeners: list[Callable[[], object]] = []
        self._link = link
        self._infos: dict[int, m.OutputInfo] = {}
        self._details: dict[int, m.OutputDetails] = {}
        link.on(m.OutputInfo, lambda event: self._infos.update({event.output_id: event}))
        link.on(m.OutputDetails, lambda event: self._details.update({event.output_id: event}))
        link.on(m.OutputDone, lambda event: self._described(event.output_id))
        link.on(m.OutputRemoved, lambda event: self._removed(event.output_id))
        link.lost.append(self._forget_ids)

    def drop_unannounced(self) -> None:
        self.by_name = {name: output for name, output in self.by_name.items() if output._id}

    def changed(self) -> None:
        for listener in list(self.listeners) if self._link.ready else ():
            listener()

    def _described(self, output_id: int) -> None:
        info, details = self._infos.get(output_id), self._details.get(output_id)
        if info is None or details is None:
            return
        output = self.by_name.setdefault(details.name, Output())
        before = dict(vars(output))
        output._id, output.name = output_id, details.name
        output.x, output.y = info.x, info.y
        output.width, output.height = details.width, details.height
        output.scale, output.refresh = exact_scale(info.scale_factor), details.refresh_mhz / 1000
        if vars(output) != before:
            self.changed()

    def _removed(self, output_id: int) -> None:
        self._infos.pop(output_id, None)
        if details := self._details.pop(output_id, None):
            if output := self.by_name.pop(details.name, None):
                output._id = 0
            self.changed()

    def _forget_ids(self) -> None:
        self._infos.clear()
        self._details.clear()
        for output in self.by_name.values():
            output._id = 0
