"""A trusted connection to plexyd in the asyncio loop. It is trusted again after a restart."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable

import plexy
from plexy._buffers import Buffer
from plexy._control import Control
from plexyd._wire import Message
from plexyd.protocol import messages as m

log = logging.getLogger(__name__)

NAME = "plexy-portal"


class Host:
    def __init__(self) -> None:
        self.display = display = plexy.connect(name=NAME)
        self.link = link = display._link
        self.locked: bool | None = None
        """None while there is no server."""
        self.listeners: list[Callable[[], object]] = []
        """Called when the lock or an output changes, and when the connection comes or goes."""
        self._captures: dict[int, Callable[[m.Captured], object]] = {}
        self._loop = asyncio.get_running_loop()
        self._fd: int | None = display.fileno()
        display.on_error = lambda error: log.warning("%s", error)
        display.on_outputs = self.changed
        link.on(m.LockChanged, lambda event: self._set_locked(bool(event.locked)))
        link.on(m.Captured, self._captured)
        link.lost.append(self._lost)
        link.restored.append(self._trust_again)
        try:
            self._trust()
            link.checked()
        except BaseException:
            display.close()
            raise
        self._loop.add_reader(self._fd, self._dispatch)

    def close(self) -> None:
        self.listeners.clear()
        self._captures.clear()
        if self._fd is not None:
            self._loop.remove_reader(self._fd)
            self._fd = None
            self.display.close()

    def changed(self) -> None:
        for listener in tuple(self.listeners):
            listener()

    def output(self, name: str) -> plexy.Output | None:
        return next((each for each in self.display.outputs if each.name == name), None)

    def buffer(self, size: tuple[int, int], fourcc: int) -> Buffer:
        return Buffer(self.link, *size, fourcc)

    def capture(
        self, request: Callable[[int], Message], done: Callable[[m.Captured], object]
    ) -> int:
        """`request` gets the capture's id. If the server goes, the capture fails."""
        capture_id = self.link.new_id()
        self._captures[capture_id] = done
        self.link.send(request(capture_id))
        return capture_id

    def cancel(self, capture_id: int) -> None:
        if self._captures.pop(capture_id, None):
            self.link.send(m.CancelCapture(capture_id))

    def _trust(self) -> None:
        with Control(self.link.path) as control:
            control.request("trust", client=self.link._machine.client_id)
        self.link.send(m.ObeyLock())

    def _trust_again(self) -> None:
        try:
            self._trust()
        except plexy.Error as error:
            log.warning("%s", error)

    def _dispatch(self) -> None:
        try:
            self.display.dispatch()
        except plexy.Error as error:
            log.warning("%s", error)
        if self.display.closed:
            self.changed()
            self.close()

    def _captured(self, event: m.Captured) -> None:
        if done := self._captures.pop(event.capture_id, None):
            done(event)

    def _set_locked(self, locked: bool | None) -> None:
        self.locked = locked
        self.changed()

    def _lost(self) -> None:
        self._set_locked(None)
        for capture_id in tuple(self._captures):
            self._captured(m.Captured(capture_id, False, 0, 0, 0, 0, 0))
