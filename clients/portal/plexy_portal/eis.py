"""libei connections that the server makes for sessions. Each ends with its session, and ends it."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any

from dbus_fast import DBusError, ErrorType

from plexyd._wire import Descriptor, Message
from plexyd.protocol import messages as m

from .bus import Session
from .host import Host


class Grants:
    def __init__(self, host: Host) -> None:
        self._link = link = host.link
        self._listeners: dict[int, Callable[[Message], object]] = {}
        for kind in (m.EisGranted, m.GrantEnded, m.BarrierCrossed, m.InputReleased):
            link.on(kind, self._deliver)
        link.lost.append(self._lost)

    async def connect(
        self,
        session: Session,
        grant_id: int,
        devices: int,
        output_ids: Sequence[int] = (),
        on_capture: Callable[[Message], object] | None = None,
    ) -> Descriptor:
        """For a sender, or with `on_capture` for a receiver."""
        if grant_id in self._listeners:
            raise DBusError(ErrorType.FAILED, "the session is connected already")
        files: list[Descriptor] = []

        def listen(event: Message) -> None:
            if isinstance(event, m.EisGranted):
                files.append(event.fd)
            elif isinstance(event, m.GrantEnded):
                session.end()
            elif on_capture is not None:
                on_capture(event)

        self._listeners[grant_id] = listen
        session.at_end.callback(self._end, grant_id)
        self._link.send(m.GrantEis(grant_id, devices, on_capture is not None, output_ids))
        answered = asyncio.Event()
        self._link.after_sync(answered.set)
        await answered.wait()
        if not files:
            self._end(grant_id)
            raise DBusError(ErrorType.FAILED, "plexyd gave no connection")
        return files.pop()

    def _end(self, grant_id: int) -> None:
        if self._listeners.pop(grant_id, None):
            self._link.send(m.EndGrant(grant_id))

    def _deliver(self, event: Any) -> None:
        if listen := self._listeners.get(event.grant_id):
            listen(event)

    def _lost(self) -> None:
        for grant_id in tuple(self._listeners):
            self._deliver(m.GrantEnded(grant_id))
