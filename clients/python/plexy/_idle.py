"""Tells a program when the user has gone idle."""

from __future__ import annotations

from collections.abc import Callable

from plexyd.protocol import messages as m

from ._checks import check_function, check_seconds
from ._link import Link
from ._loop import Handle

_LONGEST_SECONDS = (2**32 - 1) // 1000


class IdleWatches:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._watches: dict[int, tuple[m.WatchIdle, Callable[[bool], object]]] = {}
        self._idle: set[int] = set()
        link.on(m.IdleChanged, lambda event: self._changed(event.watch_id, bool(event.idle)))
        link.restored.append(self._restore)

    def add(self, seconds: float, callback: Callable[[bool], object]) -> Handle:
        check_seconds(seconds, "an idle time")
        check_function(callback, "callback")
        if not 0 < seconds <= _LONGEST_SECONDS:
            raise ValueError(f"an idle time is above 0 and up to {_LONGEST_SECONDS} s")
        request = m.WatchIdle(self._link.new_id(), max(1, round(seconds * 1000)))
        self._watches[request.watch_id] = (request, callback)
        self._link.send(request)
        return Handle(lambda: self._remove(request.watch_id))

    def _remove(self, watch_id: int) -> None:
        del self._watches[watch_id]
        self._idle.discard(watch_id)
        self._link.send(m.UnwatchIdle(watch_id))

    def _changed(self, watch_id: int, idle: bool) -> None:
        if watch_id in self._watches:
            (self._idle.add if idle else self._idle.discard)(watch_id)
            self._link.loop.post(self._deliver, watch_id, idle)

    def _deliver(self, watch_id: int, idle: bool) -> None:
        # An earlier callback of this turn may have cancelled the watch.
        if watch_id in self._watches:
            self._link.loop.call(self._watches[watch_id][1], idle)

    def _restore(self) -> None:
        # A new server counts from zero, and would never report the end of the old idleness.
        for watch_id in list(self._idle):
            self._changed(watch_id, False)
        self._link.send(*(request for request, _ in self._watches.values()))
