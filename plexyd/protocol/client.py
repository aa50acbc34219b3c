"""A client's side of the display protocol: the handshake, reconnecting, and the output table.

Nothing here does I/O or reads a clock. The caller owns the socket and the timer: it reports what
happened, and gets back what to send or do. So one set of rules serves a blocking process, an
asyncio loop and `plexy`'s own loop, and the tests need no server.

    WAITING --connection_made--> HANDSHAKE --ENABLED--> READY
       ^                             |                    |
       +-------connection_lost-------+--------------------+--> ENDED

A connection that closes without a cause is a crash or a restart, and the client tries again until
its time is up. The client ends instead if it never got through a handshake, if the server said
that it quits, or if the server closed the connection on purpose.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable
from typing import Generic, Literal, NamedTuple, TypeVar

from .._wire import Descriptor, Message, WireError
from . import messages as m
from .constants import PROTOCOL_VERSION, Feature

T = TypeVar("T")

RETRY_SECONDS = 0.05

_HEADER = struct.Struct("<HH")

State = Literal["waiting", "handshake", "ready", "ended"]


class Ready(NamedTuple):
    """The handshake is complete. After a reconnect, the server knows none of our objects."""

    is_reconnect: bool


class Retry(NamedTuple):
    """Connect again after `delay` seconds."""

    delay: float


class Ended(NamedTuple):
    """There will be no further connection. `cause` goes with "dropped", and may be empty."""

    reason: Literal["never connected", "quit", "dropped", "timed out"]
    cause: str = ""


class HandshakeError(Exception):
    """This connection is of no use: close it. The text follows the words "the server".

    `refusal` holds the server's own words, if it sent any.
    """

    def __init__(self, text: str, refusal: str = "") -> None:
        super().__init__(text)
        self.refusal = refusal


class ClientMachine:
    """One client's connections to one socket path, one after the other.

    It asks every server for `features`, and accepts none that lacks one of `required`. A
    connection shorter than `stable_seconds` does not renew `reconnect_timeout`, so a server that
    drops us at once cannot keep us trying for ever. With `expects_server`, for a caller who has
    just seen one there, even the first connection is tried again.
    """

    MESSAGES = (m.HelloReply, m.Enabled, m.ErrorMsg, m.ServerStopping)
    """`receive` needs these, and ignores all others."""

    def __init__(
        self,
        name: str,
        features: int,
        reconnect_timeout: float,
        *,
        required: int = 0,
        stable_seconds: float = 0.0,
        expects_server: bool = False,
    ) -> None:
        self.state: State = "waiting"
        self.features = features | required
        self.client_id = 0
        """Our id on the present connection; 0 until the server has said."""
        self._name = name
        self._required = required
        self._reconnect_timeout = reconnect_timeout
        self._stable_seconds = stable_seconds
        self._expects_server = expects_server
        self._server_pid = 0
        # The server's pid and our id, on the last connection that became ready.
        self._previous = (0, 0)
        self._stopping: m.ServerStopping | None = None
        self._ready_since: float | None = None
        self._deadline: float | None = None

    @property
    def has_been_ready(self) -> bool:
        return self._ready_since is not None

    @property
    def server_quits(self) -> bool:
        """Whether the server has said that it stops for good."""
        return self._stopping is not None and not self._stopping.restarting

    def connection_made(self, server_pid: int = 0) -> list[Message]:
        """The messages that open the connection.

        With `server_pid` the machine can tell a server that dropped us from its successor.
        """
        if self.state != "waiting":
            raise RuntimeError(f"a client that is in the state {self.state!r} cannot connect")
        self.state = "handshake"
        self.client_id = 0
        self._server_pid = server_pid
        return [m.Hello(PROTOCOL_VERSION, self._name), m.Enable(self.features)]

    def enable(self, features: int) -> list[Message]:
        """Adds features, on later connections too. Returns the messages to send now."""
        is_new = features & ~self.features
        self.features |= features
        return [m.Enable(features)] if is_new and self.state in ("handshake", "ready") else []

    def receive(self, message: Message, now: float) -> Ready | Ended | None:
        """Raises HandshakeError."""
        if isinstance(message, m.ServerStopping):
            self._stopping = message
        elif self.state != "handshake":
            pass
        elif isinstance(message, m.HelloReply):
            self.client_id = message.client_id
        elif isinstance(message, m.ErrorMsg):
            raise self.handshake_error(message.message)
        elif isinstance(message, m.Enabled):
            return self._finish_handshake(message.features, now)
        return None

    def handshake_error(self, refusal: str = "") -> HandshakeError:
        """For a handshake that stops here, with the server's `refusal` or in silence."""
        if self.client_id:
            text = "lacks plexyd's protocol extensions: it did not accept ENABLE"
        else:
            text = f"did not accept the connection: {repr(refusal) if refusal else 'no reply'}"
        return HandshakeError(text, refusal)

    def connection_lost(self, now: float, cause: str = "", hopeless: bool = False) -> Retry | Ended:
        """For a connection that has closed, and for an attempt to connect that has failed.

        `cause` says why, if the server or we closed a ready connection on purpose. `hopeless`
        says that no server can return, so that the time is up.
        """
        was_ready = self.state == "ready"
        if self.state == "ended":
            raise RuntimeError("the client has already ended")
        if not self.has_been_ready and not self._expects_server:
            return self._end(Ended("never connected"))
        if self.server_quits:
            return self._end(Ended("quit"))
        if was_ready and cause:
            return self._end(Ended("dropped", cause))
        was_stable = was_ready and now - (self._ready_since or 0.0) >= self._stable_seconds
        delay = RETRY_SECONDS
        if self._deadline is None or was_stable:
            self._deadline = now + self._reconnect_timeout
            delay = 0.0
        if now >= self._deadline or hopeless:
            return self._end(Ended("timed out"))
        self.state = "waiting"
        return Retry(delay)

    def _finish_handshake(self, enabled: int, now: float) -> Ready | Ended:
        if not self.client_id:
            raise self.handshake_error()
        if missing := self._required & ~enabled:
            raise HandshakeError(f"lacks required features: {_feature_names(missing)}")
        if self._stopping is None and self._is_same_server():
            # It lives, so it closed our connection on purpose, as when the user force-closes us.
            return self._end(Ended("dropped"))
        is_reconnect = self.has_been_ready
        self.state = "ready"
        self._ready_since = now
        self._stopping = None
        self._previous = (self._server_pid, self.client_id)
        return Ready(is_reconnect)

    def _is_same_server(self) -> bool:
        """A restarted server may have the same pid, but it counts its clients from the start."""
        pid, client_id = self._previous
        return pid != 0 and pid == self._server_pid and self.client_id > client_id

    def _end(self, event: Ended) -> Ended:
        self.state = "ended"
        return event


def _feature_names(features: int) -> str:
    bits = {name: bit for name, bit in vars(Feature).items() if name.isupper()}
    return ", ".join(name for name, bit in bits.items() if bit & features)


class EventReader:
    """Frames the events of a handshake.

    Whenever it is not `midway`, the socket can go to a compiled `Connection`.
    """

    def __init__(self) -> None:
        self._data = b""
        self._fds: list[Descriptor] = []

    @property
    def midway(self) -> bool:
        """Whether it holds a part of an event."""
        return bool(self._data)

    def feed(self, data: bytes, fds: Iterable[Descriptor] = ()) -> list[Message]:
        """The events that `data` completes, less those of unknown opcodes. Raises WireError."""
        self._data += data
        self._fds += fds
        events = []
        while len(self._data) >= _HEADER.size:
            opcode, size = _HEADER.unpack_from(self._data)
            if size < _HEADER.size:
                raise WireError(f"a message cannot have {size} bytes")
            if size > len(self._data):
                break
            whole, self._data = self._data[:size], self._data[size:]
            if kind := m.EVENTS.get(opcode):
                events.append(event := kind.decode(whole))
                if self._fds and hasattr(event, "fd"):
                    event.fd = self._fds.pop(0)
        return events


class OutputTable(Generic[T]):
    """The server's outputs, each as an object of the caller's that `create` makes.

    An output is known by its name, because ids last only for one connection. So the same object
    stands for it after a reconnect.
    """

    MESSAGES = (m.OutputInfo, m.OutputDetails, m.OutputDone, m.OutputRemoved)
    """`receive` needs these, and ignores all others."""

    def __init__(
        self,
        create: Callable[[], T],
        on_described: Callable[[T, m.OutputInfo, m.OutputDetails], object],
        on_removed: Callable[[T], object],
    ) -> None:
        self.by_name: dict[str, T] = {}
        self.by_id: dict[int, T] = {}
        self._create = create
        self._on_described = on_described
        self._on_removed = on_removed
        self._infos: dict[int, m.OutputInfo] = {}
        self._details: dict[int, m.OutputDetails] = {}

    def receive(self, message: Message) -> None:
        if isinstance(message, m.OutputInfo):
            self._infos[message.output_id] = message
        elif isinstance(message, m.OutputDetails):
            self._details[message.output_id] = message
        elif isinstance(message, m.OutputDone):
            self._apply(message.output_id)
        elif isinstance(message, m.OutputRemoved):
            self._remove(message.output_id)

    def forget_ids(self) -> None:
        """Call it when the connection is lost. The outputs stay until `drop_unannounced`."""
        self.by_id.clear()
        self._infos.clear()
        self._details.clear()

    def drop_unannounced(self) -> None:
        """Call it after a reconnect, to remove the outputs that the new server does not have."""
        announced = {details.name for details in self._details.values()}
        for name in [name for name in self.by_name if name not in announced]:
            self._on_removed(self.by_name.pop(name))

    def _apply(self, output_id: int) -> None:
        info, details = self._infos.get(output_id), self._details.get(output_id)
        if info is None or details is None:
            return
        if details.name not in self.by_name:
            self.by_name[details.name] = self._create()
        output = self.by_id[output_id] = self.by_name[details.name]
        self._on_described(output, info, details)

    def _remove(self, output_id: int) -> None:
        self.by_id.pop(output_id, None)
        self._infos.pop(output_id, None)
        details = self._details.pop(output_id, None)
        if details is not None and details.name in self.by_name:
            self._on_removed(self.by_name.pop(details.name))
