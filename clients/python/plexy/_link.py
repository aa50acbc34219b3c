"""The connection to the server, which comes back by itself after a crash or restart.

The client picks the ids of its objects, so they stay the same on the next connection. While
there is none, messages are dropped: each object tells the new server its whole state instead.
"""

from __future__ import annotations

import itertools
import select
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from plexyd._wire import Connection, Message, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, PROTOCOL_VERSION, Feature

from . import _socket
from ._errors import ConnectError, DisconnectedError, Error, RefusedError
from ._loop import Handle, Loop, now

if TYPE_CHECKING:
    from ._asyncio import AsyncHost
    from ._buffers import Buffer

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
)
_HANDSHAKE_SECONDS = 30.0
_RETRY_SECONDS = 0.1
# A connection that ends sooner does not renew the time for reconnecting.
_STABLE_SECONDS = 2.0
# The server tells the published C library by this name, and speaks a dialect to it.
_DIALECT_NAME = "plexy-client"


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
        self.buffers: dict[int, Buffer] = {}
        self.lost: list[Callable[[], object]] = []
        self.restored: list[Callable[[], object]] = []
        self.on_refusal: Callable[[RefusedError], object] = lambda error: None
        self._name = name + " (Python)" if name == _DIALECT_NAME else name
        self._reconnect_timeout = reconnect_timeout
        self._features = _FEATURES
        self._ids = itertools.count(FIRST_CLIENT_ID)
        self._serials = itertools.count(1)
        self._handlers: dict[type, list[Callable[[Any], object]]] = defaultdict(list)
        self._syncs: dict[int, Callable[[], object]] = {}
        self._claimed_errors: list[RefusedError] | None = None
        self._connection: Connection | None = None
        self._fd = -1
        self._last_words = ""
        """The server's latest message, if that was an error."""
        self._server_quit = False
        self._ready_since: float | None = None
        self._deadline: float | None = None
        self._timer: Handle | None = None
        self._async_host: AsyncHost | None = None
        self.on(m.Enabled, self._enabled)
        self.on(m.SyncDone, lambda event: self._syncs.pop(event.serial, lambda: None)())
        self.on(m.Ping, lambda event: self.send(m.Pong(event.serial)))
        self.on(m.ServerStopping, self._stopping)
        self.on(m.ErrorMsg, self._error)

    def open(self) -> None:
        self._dial()
        if not self.loop.wait(lambda: self.ready or self.ended, _HANDSHAKE_SECONDS):
            silence = f"did not answer within {_HANDSHAKE_SECONDS:g} s"
            self.end(ConnectError(f"the server on {self.path!r} {silence}"))
        if self.failure is not None:
            raise self.failure

    def end(self, failure: Error | None = None) -> None:
        if self.ended:
            return
        self.ended, self.failure = True, failure
        if self._timer is not None:
            self._timer.cancel()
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
        self._features |= features
        self.send(m.Enable(features))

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
        error = RefusedError(reason, code)
        if not self.ready:
            if self._ready_since is None:
                self.end(ConnectError(f"the server on {self.path!r} refused us: {reason}"))
        elif self._claimed_errors is not None:
            self._claimed_errors.append(error)
        else:
            self.on_refusal(error)

    def _dial(self) -> None:
        self._fd = _socket.connect(self.path).detach()
        self._connection = Connection(self._fd, Reactor(), m.EVENTS)
        self._connection.on_message = self._received
        self._connection.on_close = self._closed
        self._last_words = ""
        self.loop.watch(self._fd, select.EPOLLIN, self._read)
        self._write(m.Hello(PROTOCOL_VERSION, self._name), m.Enable(self._features))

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
        self._last_words = message.message if isinstance(message, m.ErrorMsg) else ""
        for handler in self._handlers.get(type(message), ()):
            handler(message)

    def _error(self, event: m.ErrorMsg) -> None:
        # A server that goes on answers this, so only its reason for a close stays its last words.
        self.after_sync(lambda: None)
        self.refused(event.message, event.error_code)

    def _enabled(self, _: m.Enabled) -> None:
        if self.ready:
            return
        is_return = self._ready_since is not None
        self.ready, self._ready_since = True, now()
        if self._timer is not None:
            self._timer.cancel()
        for restore in list(self.restored) if is_return else ():
            restore()

    def _stopping(self, event: m.ServerStopping) -> None:
        self._server_quit = not event.restarting

    def _closed(self, cause: str) -> None:
        self.loop.unwatch(self._fd)
        self.generation += 1
        was_ready, self.ready, self._connection = self.ready, False, None
        cause = self._last_words or cause
        if self._ready_since is None:
            self.end(ConnectError(f"the server on {self.path!r} hung up on us"))
        elif self._server_quit:
            self.end()
        elif cause and was_ready:
            self.end(DisconnectedError(f"the server ended the connection: {cause}"))
        elif not self.ended:
            if self._deadline is None or (
                was_ready and now() - self._ready_since > _STABLE_SECONDS
            ):
                self._deadline = now() + self._reconnect_timeout
            self._retry_later()
        while self._syncs:
            self._syncs.pop(next(iter(self._syncs)))()
        for forget in list(self.lost) if was_ready else ():
            forget()

    def _retry_later(self) -> None:
        assert self._deadline is not None
        if self._timer is not None:
            self._timer.cancel()
        if now() >= self._deadline:
            self._give_up()
        else:
            self._timer = self.loop.after(_RETRY_SECONDS, self._retry)

    def _retry(self) -> None:
        try:
            self._dial()
        except ConnectError:
            self._retry_later()
        else:
            self._timer = self.loop.after(_HANDSHAKE_SECONDS, self._hang_up)

    def _hang_up(self) -> None:
        if self._connection is not None:
            self._connection.close()

    def _give_up(self) -> None:
        self.end(
            DisconnectedError(
                f"the server on {self.path!r} went away and was not back "
                f"within {self._reconnect_timeout:g} s"
            )
        )
