"""The host's monitors, in the layout or not, and requests to change them. It needs trust."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from plexyd.protocol import messages as m
from plexyd.protocol.constants import HeadsResult

from .host import Host


class Change(NamedTuple):
    """An item of CONFIGURE_HEADS."""

    head_id: int
    fields: int = 0
    flags: int = 0
    source_id: int = 0
    width: int = 0
    height: int = 0
    refresh_mhz: int = 0
    transform: int = 0
    x: int = 0
    y: int = 0
    scale: float = 0.0


class Heads:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._arriving: dict[str, m.Head] = {}
        self._answers: dict[int, Callable[[int], object]] = {}
        # Names outlast a restart of the host, and ids do not.
        self.by_name: dict[str, m.Head] = {}
        # 0 until the host has sent its list.
        self.serial = 0
        self.changed: list[Callable[[], object]] = []
        host.on(m.Head, lambda head: self._arriving.update({head.name: head}))
        host.on(m.HeadsDone, self._done)
        host.on(m.HeadsConfigured, lambda event: self._answers.pop(event.request_id)(event.result))
        host.lost.append(self._lost)
        host.restored.append(lambda: host.send(m.WatchHeads()))
        host.send(m.WatchHeads())

    def configure(
        self, changes: Sequence[Change], answer: Callable[[int], object], serial: int, test: bool
    ) -> None:
        request_id = self._host.new_id()
        self._answers[request_id] = answer
        self._host.send(m.ConfigureHeads(request_id, serial, test, changes))

    def _done(self, event: m.HeadsDone) -> None:
        self.by_name, self._arriving, self.serial = self._arriving, {}, event.serial
        for listener in tuple(self.changed):
            listener()

    def _lost(self) -> None:
        self._arriving, self.serial = {}, 0
        while self._answers:
            self._answers.popitem()[1](HeadsResult.OUTDATED)
