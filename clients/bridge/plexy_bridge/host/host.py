"""The connection to plexyd, which outlives the server: it reconnects and says when it has."""

from __future__ import annotations

import asyncio
import itertools
import logging
import time
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

from plexy._control import Control
from plexy._errors import Error
from plexy._socket import connect
from plexyd._wire import Message, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, ErrorCode
from plexyd.protocol.objects import ProtocolError

from ..frame_path import HostConnection, PixelsCore, SurfaceCore
from .greeting import HANDSHAKE_SECONDS, REQUIRED_FEATURES, Greeting, HostError

log = logging.getLogger(__name__)

M = TypeVar("M", bound=Message)

RETRY_SECONDS = 0.05


class Host:
    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        reactor: Reactor,
        path: str,
        name: str,
        reconnect_timeout: float,
    ) -> None:
        self._loop = loop
        self._reactor = reactor
        self._path = path
        self._name = name
        self._reconnect_timeout = reconnect_timeout
        self._features = REQUIRED_FEATURES
        self._handlers: dict[type[Message], list[Callable[[Any], object]]] = {}
        self._syncs: deque[Callable[[], object]] = deque()
        self._retry: asyncio.TimerHandle | None = None
        self._stopping: m.ServerStopping | None = None
        self._wants_trust = self._trusted = self._closed = False
        self.new_id: Callable[[], int] = itertools.count(FIRST_CLIENT_ID).__next__
        # By the host's ids. The compiled connection finds the targets of frame events here.
        self.surfaces: dict[int, SurfaceCore] = {}
        self.buffers: dict[int, PixelsCore] = {}
        self.connected = False
        self.backlogged = False
        # Counts connections, so that others can tell what the present one knows.
        self.generation = 0
        self.lost: list[Callable[[], object]] = []
        self.restored: list[Callable[[], object]] = []
        # Called after a change of `connected` or `backlogged`.
        self.on_flow: Callable[[], object] = lambda: None
        # Gets the cause, which is empty after a clean quit.
        self.on_end: Callable[[str], object] = lambda cause: None
        self.on(m.SyncDone, lambda _: self._syncs.popleft()())
        self.on(m.ServerStopping, self._note_stopping)
        self.on(m.ErrorMsg, self._log_refusal)

    def connect(self) -> None:
        self._adopt(self._greet())
        self._dispatch_all(self._greeting.events)

    def close(self) -> None:
        self._closed = True
        self.connected = False
        if self._retry is not None:
            self._retry.cancel()
        self.connection.close()

    def on(self, kind: type[M], handler: Callable[[M], object]) -> None:
        self._handlers.setdefault(kind, []).append(handler)

    def send(self, message: Message) -> None:
        self.connection.send(message)

    def sync(self, callback: Callable[[], object]) -> None:
        """Calls back once the host has handled all that was sent, or its successor has."""
        self._syncs.append(callback)
        self.connection.send(m.Sync(0))

    def catch_up(self) -> None:
        """Sets `backlogged` until the host has handled all that was sent."""
        if not self.backlogged:
            self._set_backlogged(True)
            self.sync(lambda: self._set_backlogged(False))

    def set_paused(self, paused: bool) -> None:
        """While we do not read, the host merges motion in its queue for us."""
        if paused:
            self.connection.pause_reading()
        else:
            self.connection.resume_reading()

    def enable(self, feature: int) -> None:
        if not self._features & feature:
            self._features |= feature
            self.send(m.Enable(feature))

    @property
    def can_trust(self) -> bool:
        try:
            connect(self._path + ".ctl").close()
        except Error:
            return False
        return True

    def trust(self) -> bool:
        """Asks the control socket for the right to watch and drive other programs."""
        self._wants_trust = True
        if self.connected and not self._trusted:
            try:
                with Control(self._path, timeout=HANDSHAKE_SECONDS) as control:
                    control.request("trust", client=self._greeting.client_id)
                self._trusted = True
            except Error as error:
                log.debug("no trust from the host: %s", error)
        return self._trusted

    def _greet(self) -> Greeting:
        return Greeting(self._path, self._name, self._features)

    def _adopt(self, greeting: Greeting) -> None:
        self._greeting = greeting
        self.connection = HostConnection(
            greeting.socket.detach(), self._reactor, self.surfaces, self.buffers, self.catch_up
        )
        self.connection.on_message = self._dispatch
        self.connection.on_close = self._disconnected
        self._stopping = None
        self._trusted = False
        self.generation += 1
        self.connected = True

    def _dispatch(self, message: Message) -> None:
        try:
            for handler in self._handlers.get(type(message), ()):
                handler(message)
        except ProtocolError as error:
            self.on_end(str(error))

    def _dispatch_all(self, events: list[Message]) -> None:
        while events:
            self._dispatch(events.pop(0))

    def _set_backlogged(self, backlogged: bool) -> None:
        self.backlogged = backlogged
        self.on_flow()

    def _note_stopping(self, message: m.ServerStopping) -> None:
        self._stopping = message

    def _log_refusal(self, error: m.ErrorMsg) -> None:
        if error.error_code in (ErrorCode.LIMIT, ErrorCode.OUT_OF_MEMORY):
            self.on_end(f"the host refused it: {error.message}")
        else:
            # Programs often ask for what they may no longer have; Wayland ignores such requests.
            log.debug("the host refused a request: %r", error.message)

    def _disconnected(self, cause: str) -> None:
        if self._closed:
            return
        self.connected = False
        if cause or (self._stopping is not None and not self._stopping.restarting):
            self.on_end(cause)
            return
        self.on_flow()
        for listener in self.lost:
            listener()
        deadline = time.monotonic() + self._reconnect_timeout
        self._retry = self._loop.call_later(0, self._reconnect, deadline)

    def _reconnect(self, deadline: float) -> None:
        try:
            greeting = self._greet()
        except HostError as error:
            if time.monotonic() < deadline:
                self._retry = self._loop.call_later(RETRY_SECONDS, self._reconnect, deadline)
            else:
                self.on_end(f"the host went away and did not come back: {error}")
            return
        if self._stopping is None and self._is_same_server(greeting):
            greeting.socket.close()
            self.on_end("the host ended its connection")
            return
        self._adopt(greeting)
        if self._wants_trust:
            self.trust()
        waiting = len(self._syncs)
        try:
            self._dispatch_all(greeting.events)
            for listener in self.restored:
                listener()
        except Exception as error:
            # Otherwise the program would wait for ever.
            self.on_end(f"its state could not be rebuilt: {error!r}")
            raise
        for _ in range(waiting):
            self.connection.send(m.Sync(0))
        self.on_flow()

    def _is_same_server(self, greeting: Greeting) -> bool:
        """Then it closed our connection on purpose, as when the user force-closes a window."""
        before = self._greeting
        return 0 != greeting.server_pid == before.server_pid and (
            greeting.client_id > before.client_id
        )
