"""The connection to the server, which comes back by itself after a crash or restart.

`plexyd.protocol.client` has the rules; this file gives it a socket and a timer.

The client picks the ids of its objects, so they stay the same on the next connection. While
there is none, messages are dropped: each object tells the new server its whole state instead.
"""

from __future__ import annotations

import itertools
import select
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from plexyd._wire import Connection, Message, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.client import ClientMachine, Ended, HandshakeError, Ready
from plexyd.protocol.constants import FIRST_CLIENT_ID, Feature
from plexyd.system import client_socket

from ._errors import ConnectError, DisconnectedError, Error, RefusedError
from ._loop import Handle, Loop, now

if TYPE_CHECKING:
    from ._asyncio import AsyncHost

_M = TypeVar("_M", bound=Message)

_FEATURES = (
    Feature.BUFFER_RELEASE
    | Feature.OUTPUTS
    | Feature.WINDOW_STATE
    | Feature.FREE_SIZE
    | Feature.KEYMAP
    | Feature.PRECISE_POINTER
    | Feature.DATA
    | Feature.LIFECYCLE
    | Feature.PING
    | Feature.LOCK
    | Feature.THEME
    | Feature.CLICKS
)
_HANDSHAKE_SECONDS = 30.0
# A connection that ends sooner does not renew the time for reconnecting.
_STABLE_SECONDS = 2.0
# The server tells the published C library by this name, and speaks a dialect to it.
_DIALECT_NAME = "plexy-client"


class RegisteredBuffer(Protocol):
    _creation: m.CreateBuffer

    def _released(self) -> None: ...


class Link:
    def __init__(self, path: str, name: str, reconnect_timeout: float) -> None:
        self.loop = Loop()
        self.path = path
        self.ready = False
        self.generation = 0
        """Goes up each time a connection ends."""
        self.ended = False
        self.failure: Error | None = None
        """Why the link ended, unless it was closed or the server quit."""
        self.buffers: dict[int, RegisteredBuffer] = {}
        self.lost: list[Callable[[], object]] = []
        self.restored: list[Callable[[], object]] = []
        self.on_refusal: Callable[[RefusedError], object] = lambda error: None
        if name == _DIALECT_NAME:
            name += " (Python)"
        self._machine = ClientMachine(
            name, _FEATURES, reconnect_timeout, stable_seconds=_STABLE_SECONDS
        )
        self._reconnect_timeout = reconnect_timeout
        self._ids = itertools.count(FIRST_CLIENT_ID)
        self._serials = itertools.count(1)
        self._handlers: dict[type, list[Callable[[Any], object]]] = defaultdict(list)
        self._syncs: dict[int, Callable[[], object]] = {}
        self._claimed_errors: list[RefusedError] | None = None
        self._connection: Connection | None = None
        self._fd = -1
        self._last_error = ""
        """The server's latest message, if that was an error."""
        self._timer: Handle | None = None
        self._async_host: AsyncHost | None = None
        self.on(m.SyncDone, lambda event: self._syncs.pop(event.serial, lambda: None)())
        self.on(m.Ping, lambda event: self.send(m.Pong(event.serial)))
        self.on(m.ErrorMsg, self._error)
        for kind in ClientMachine.MESSAGES:
            self.on(kind, self._advance)

    def open(self) -> None:
        try:
            self._dial()
        except client_socket.UnreachableError as error:
            raise ConnectError(str(error)) from error.__cause__
        if not self.loop.wait(lambda: self.ready or self.ended, _HANDSHAKE_SECONDS):
            silence = f"did not answer within {_HANDSHAKE_SECONDS:g} s"
            self.end(ConnectError(f"the server on {self.path!r} {silence}"))
        if self.failure is not None:
            raise self.failure

    def end(self, failure: Error | None = None) -> None:
        if self.ended:
            return
        self.ended, self.failure = True, failure
        self._cancel_timer()
        self._hang_up()
        self.loop.wake()

    def require_open(self) -> None:
        if self.ended:
            raise DisconnectedError(str(self.failure or "the display is closed"))

    @property
    def async_host(self) -> AsyncHost:
        if self._async_host is None:
            from ._asyncio import AsyncHost

            self._async_host = AsyncHost(self.loop)
        return self._async_host

    def new_id(self) -> int:
        return next(self._ids)

    def on(self, kind: type[_M], handler: Callable[[_M], object]) -> None:
        self._handlers[kind].append(handler)

    def enable(self, features: int) -> None:
        self._write(*self._machine.enable(features))

    def send(self, *messages: Message) -> None:
        if self.ready:
            self._write(*messages)

    def after_sync(self, done: Callable[[], object]) -> None:
        """Calls `done` once the server has handled all that was sent, or has gone."""
        if not self.ready:
            done()
            return
        serial = next(self._serials)
        self._syncs[serial] = done
        self.send(m.Sync(serial))

    def start_sync(self) -> Callable[[], bool]:
        """As `after_sync`, but returns a function that tells whether it is done."""
        answers: list[None] = []
        self.after_sync(lambda: answers.append(None))
        return lambda: bool(answers)

    def attempt(
        self,
        send: Callable[[], object],
        done: Callable[[RefusedError | None], object] = lambda _: None,
    ) -> None:
        """Gives `done`, and not the program, any refusal that the messages of `send()` draw."""
        errors: list[RefusedError] = []

        def claim() -> None:
            self._claimed_errors = errors

        def finish() -> None:
            self._claimed_errors = None
            done(errors[0] if errors else None)

        self.after_sync(claim)
        try:
            send()
        finally:
            self.after_sync(finish)

    def checked(self, send: Callable[[], object] = lambda: None) -> None:
        """As `attempt`, but waits and raises."""
        outcome: list[RefusedError | None] = []
        self.attempt(send, outcome.append)
        self.loop.wait(lambda: outcome)
        if outcome[0] is not None:
            raise outcome[0]

    def refused(self, reason: str, code: int) -> None:
        if not self.ready:
            return
        error = RefusedError(reason, code)
        if self._claimed_errors is not None:
            self._claimed_errors.append(error)
        else:
            self.on_refusal(error)

    def _dial(self) -> None:
        self._fd = client_socket.connect(self.path).detach()
        self._connection = Connection(self._fd, Reactor(), m.EVENTS)
        self._connection.on_message = self._received
        self._connection.on_close = self._closed
        self._last_error = ""
        self.loop.watch(self._fd, select.EPOLLIN, self._read)
        self._write(*self._machine.connection_made())

    def _write(self, *messages: Message) -> None:
        if (connection := self._connection) is None:
            return
        was_blocked = connection.queued_bytes > 0
        for message in messages:
            connection.send(message)
        blocked = not connection.flush()
        if blocked != was_blocked and not connection.closed:
            self.loop.watch(self._fd, select.EPOLLIN | blocked * select.EPOLLOUT, self._read)

    def _read(self) -> None:
        if self._connection is not None:
            self._connection.read()
        self._write()

    def _received(self, message: Message) -> None:
        self._last_error = message.message if isinstance(message, m.ErrorMsg) else ""
        self.dispatch(message)

    def dispatch(self, message: Message) -> None:
        for handler in self._handlers.get(type(message), ()):
            handler(message)

    def _error(self, event: m.ErrorMsg) -> None:
        # A server that carries on answers this sync, which clears `_last_error`. So an error that
        # is still there when the connection closes is the cause of the close.
        self.after_sync(lambda: None)
        self.refused(event.message, event.error_code)

    def _advance(self, message: Message) -> None:
        try:
            event = self._machine.receive(message, now())
        except HandshakeError as error:
            if not self._machine.has_been_ready:
                fault = f"refused us: {error.refusal}" if error.refusal else error
                self.end(ConnectError(f"the server on {self.path!r} {fault}"))
            self._hang_up()
            return
        if isinstance(event, Ready):
            self.ready = True
            self._cancel_timer()
            if event.is_reconnect:
                for restore in list(self.restored):
                    restore()

    def _closed(self, cause: str) -> None:
        self.loop.unwatch(self._fd)
        self.generation += 1
        was_ready = self.ready
        self.ready = False
        self._connection = None
        if not self.ended:
            self._retry_or_end(self._last_error or cause)
        while self._syncs:
            oldest = next(iter(self._syncs))
            self._syncs.pop(oldest)()
        if was_ready:
            for forget in list(self.lost):
                forget()

    def _retry_or_end(self, cause: str = "", hopeless: bool = False) -> None:
        self._cancel_timer()
        event = self._machine.connection_lost(now(), cause, hopeless)
        if isinstance(event, Ended):
            self.end(self._failure_for(event))
        else:
            self._timer = self.loop.after(event.delay, self._retry)

    def _retry(self) -> None:
        try:
            self._dial()
        except client_socket.UnreachableError:
            self._retry_or_end(hopeless=client_socket.is_private(self.path))
        else:
            # The first write may have found the connection closed, and armed the next retry.
            if self._connection is not None:
                self._timer = self.loop.after(_HANDSHAKE_SECONDS, self._hang_up)

    def _failure_for(self, end: Ended) -> Error | None:
        match end.reason:
            case "quit":
                return None
            case "never connected":
                return ConnectError(f"the server on {self.path!r} hung up on us")
            case "dropped":
                return DisconnectedError(f"the server ended the connection: {end.cause}")
            case "timed out" if client_socket.is_private(self.path):
                return DisconnectedError(f"the server on the private socket {self.path!r} has gone")
            case "timed out":
                return DisconnectedError(
                    f"the server on {self.path!r} went away and was not back "
                    f"within {self._reconnect_timeout:g} s"
                )

    def _cancel_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()

    def _hang_up(self) -> None:
        if self._connection is not None:
            self._connection.close()
