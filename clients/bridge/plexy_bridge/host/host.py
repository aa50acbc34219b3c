"""The connection to plexyd, which outlives the server: it reconnects and says when it has."""

from __future__ import annotations

import asyncio
import itertools
import logging
import time
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

from plexyd._wire import Message, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.client import ClientMachine, Ended, Retry
from plexyd.protocol.constants import FIRST_CLIENT_ID, ErrorCode, Feature
from plexyd.protocol.objects import ProtocolError

from ..frame_path import HostConnection, PixelsCore, SurfaceCore
from .handshake import REQUIRED_FEATURES, Handshake, HostError, shake_hands
from .trust import has_control_socket, request_trust

log = logging.getLogger(__name__)

M = TypeVar("M", bound=Message)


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
        self._machine = ClientMachine(
            name, Feature.DMABUF, reconnect_timeout, required=REQUIRED_FEATURES
        )
        self._handlers: dict[type[Message], list[Callable[[Any], object]]] = {}
        self._syncs: deque[Callable[[], object]] = deque()
        self._retry: asyncio.TimerHandle | None = None
        self._wants_trust = self._trusted = self._closed = False
        self.new_id: Callable[[], int] = itertools.count(FIRST_CLIENT_ID).__next__
        # By the host's ids. The compiled connection finds the targets of frame events here.
        self.surfaces: dict[int, SurfaceCore] = {}
        self.buffers: dict[int, PixelsCore] = {}
        self.connected = False
        self.backlogged = False
        # Goes up with each connection. An id or serial from an earlier one means nothing now.
        self.generation = 0
        # Called in order when the host has gone, and when its successor is ready for our state.
        self.lost: list[Callable[[], object]] = []
        self.restored: list[Callable[[], object]] = []
        # Called after a change of `connected` or `backlogged`.
        self.on_flow: Callable[[], object] = lambda: None
        # Gets the cause, which is empty after a clean quit.
        self.on_end: Callable[[str], object] = lambda cause: None
        self.on(m.SyncDone, lambda _: self._syncs.popleft()())
        self.on(m.ServerStopping, lambda event: self._machine.receive(event, time.monotonic()))
        self.on(m.ErrorMsg, self._log_refusal)

    def connect(self) -> None:
        """Raises HostError."""
        handshake = self._shake_hands()
        self._adopt(handshake)
        self._dispatch_all(handshake.events)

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
        """Also on every later host, which sends the feature's state before `restored`."""
        for message in self._machine.enable(feature):
            self.send(message)

    @property
    def can_trust(self) -> bool:
        return has_control_socket(self._path)

    def trust(self) -> bool:
        """Asks the control socket for the right to watch and drive other programs."""
        self._wants_trust = True
        if self.connected and not self._trusted:
            self._trusted = request_trust(self._path, self._machine.client_id)
        return self._trusted

    def _shake_hands(self) -> Handshake:
        return shake_hands(self._path, self._machine, detect_drop=True)

    def _adopt(self, handshake: Handshake) -> None:
        self.connection = HostConnection(
            handshake.socket.detach(), self._reactor, self.surfaces, self.buffers, self.catch_up
        )
        self.connection.on_message = self.dispatch
        self.connection.on_close = self._disconnected
        self._trusted = False
        self.generation += 1
        self.connected = True

    def dispatch(self, message: Message) -> None:
        try:
            for handler in self._handlers.get(type(message), ()):
                handler(message)
        except ProtocolError as error:
            self.on_end(str(error))

    def _dispatch_all(self, events: list[Message]) -> None:
        while events:
            self.dispatch(events.pop(0))

    def _set_backlogged(self, backlogged: bool) -> None:
        self.backlogged = backlogged
        self.on_flow()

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
        event = self._machine.connection_lost(time.monotonic(), cause)
        if isinstance(event, Retry):
            self.on_flow()
            for listener in self.lost:
                listener()
        self._retry_or_end(event, "the reconnect time-out is 0")

    def _retry_or_end(self, event: Retry | Ended, last_failure: str = "") -> None:
        if isinstance(event, Retry):
            self._retry = self._loop.call_later(event.delay, self._reconnect)
        elif event.reason == "quit":
            self.on_end("")
        elif event.reason == "dropped":
            self.on_end(event.cause or "the host ended its connection")
        else:
            self.on_end(f"the host went away and did not come back: {last_failure}")

    def _reconnect(self) -> None:
        try:
            handshake = self._shake_hands()
        except HostError as error:
            self._retry_or_end(self._machine.connection_lost(time.monotonic()), str(error))
            return
        if isinstance(handshake.outcome, Ended):
            handshake.socket.close()
            self._retry_or_end(handshake.outcome)
            return
        self._adopt(handshake)
        if self._wants_trust:
            self.trust()
        waiting = len(self._syncs)
        try:
            self._dispatch_all(handshake.events)
            for listener in self.restored:
                listener()
        except Exception as error:
            # Otherwise the program would wait for ever.
            self.on_end(f"its state could not be rebuilt: {error!r}")
            raise
        for _ in range(waiting):
            self.connection.send(m.Sync(0))
        self.on_flow()
