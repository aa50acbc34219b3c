"""One libei connection: its handshake, round trips and end."""

from __future__ import annotations

import logging
from asyncio import TimerHandle
from collections.abc import Callable

from ...desktop.base.context import Context
from ...desktop.lock import Lock
from ...desktop.outputs.outputs import Outputs
from ...desktop.seat.seat import Seat
from ...protocol.objects import EI, Object, ObjectChannel, ProtocolError
from ...system.libraries import MissingLibraryError
from . import tables
from .device import PARTS
from .errors import Violation, WrongMode
from .link import Link, Rights
from .seat import ClientSeat
from .tables import EiConnection

log = logging.getLogger(__name__)

MAX_INTERFACES = 256
_LONGEST_NAME = 255
_PING_SECONDS = 5.0
_REQUIRED = (tables.EiCallback, tables.EiPingpong, tables.EiSeat, tables.EiDevice)
_TABLES: tuple[type[Object], ...] = (EiConnection, *_REQUIRED, *PARTS)
_SUPPORTED = {table.interface: table.max_version for table in _TABLES}


class EisClient(Link):
    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        lock: Lock,
        seat: Seat,
        fd: int,
        pid: int,
        on_gone: Callable[[EisClient], object],
        rights: Rights | None = None,
    ) -> None:
        super().__init__(ObjectChannel(fd, context.reactor, EI, True), pid, rights)
        self._loop = context.loop
        self._seat_parts = outputs, lock, seat
        self._seat: ClientSeat | None = None
        self._on_gone = on_gone
        self._connection: _Connection | None = None

        limits = context.config.limits
        self.channel.queue_limit = limits.queued_bytes
        self.channel.on_close = self._closed
        self.channel.on_error = self._report
        self.channel.on_unknown_object = self._unknown_object
        self._deadline: TimerHandle | None = None
        self._expect_within(limits.hello_seconds, "the handshake was not finished")
        _Handshake(self).send("handshake_version", _Handshake.max_version)

    @property
    def seat(self) -> ClientSeat | None:
        return self._seat if self._seat is not None and self._seat.alive else None

    def connect(self, handshake: _Handshake) -> None:
        self.answered()
        for interface, version in self.versions.items():
            handshake.send("interface_version", interface, version)
        self._connection = connection = _Connection(self)
        handshake.send("connection", self.next_serial(), connection, connection.version)
        if self.rights is not None and self.rights.is_sender != self.is_sender:
            raise WrongMode("the other type of context was granted")
        for table in _REQUIRED:
            if table.interface not in self.versions:
                raise Violation(f"{table.interface} was not announced")
        self._seat = seat = ClientSeat(self, *self._seat_parts, ping=self.ping)
        connection.send("seat", seat, seat.version)
        seat.describe()

    def ping(self) -> None:
        """Disconnects the client unless it answers soon."""
        if self._connection is not None and self._deadline is None:
            pingpong = _Pingpong(self)
            self._connection.send("ping", pingpong, pingpong.version)
            self._expect_within(_PING_SECONDS, "a ping was not answered")

    def answered(self) -> None:
        if self._deadline is not None:
            self._deadline.cancel()
            self._deadline = None

    def disconnect(
        self, reason: int = EiConnection.DISCONNECT_REASON_DISCONNECTED, cause: str | None = None
    ) -> None:
        if self._connection is not None:
            self._connection.send("disconnected", self.acknowledged_serial, reason, cause)
        self.channel.close(cause or "")

    def _expect_within(self, seconds: float, failure: str) -> None:
        cause = f"{failure} within {seconds:g} s"
        reason = EiConnection.DISCONNECT_REASON_ERROR
        self._deadline = self._loop.call_later(seconds, self.disconnect, reason, cause)

    def _unknown_object(self, object_id: int) -> None:
        if self._connection is None:
            raise Violation(f"object {object_id} was used before the handshake ended")
        self._connection.send("invalid_object", self.acknowledged_serial, object_id)

    def _report(self, error: Exception) -> None:
        if isinstance(error, Violation):
            self.disconnect(error.reason, str(error))
        elif isinstance(error, ProtocolError):
            self.disconnect(EiConnection.DISCONNECT_REASON_PROTOCOL, str(error))
        elif isinstance(error, MissingLibraryError):
            self.disconnect(EiConnection.DISCONNECT_REASON_ERROR, str(error))
        else:
            log.error("a request of %s failed", self, exc_info=error)
            self.disconnect(EiConnection.DISCONNECT_REASON_ERROR, "internal error")

    def _closed(self, cause: str) -> None:
        if cause:
            log.warning("disconnected %s: %s", self, cause)
        self.answered()
        self._on_gone(self)
        self.channel.destroy_objects()


class _Handshake(tables.EiHandshake):
    def __init__(self, client: EisClient) -> None:
        super().__init__(client.channel, 0)
        self._client = client
        self._seen: set[str] = set()

    def _once(self, request: str) -> None:
        if not self._seen and request != "handshake_version":
            raise Violation("handshake_version must be the first request")
        if request in self._seen:
            raise Violation(f"{request} was sent twice")
        self._seen.add(request)

    def on_handshake_version(self, version: int) -> None:
        self._once("handshake_version")
        if not 1 <= version <= self.max_version:
            raise Violation(f"handshake version {version} was not offered")

    def on_context_type(self, context_type: int) -> None:
        self._once("context_type")
        if context_type not in (self.CONTEXT_TYPE_RECEIVER, self.CONTEXT_TYPE_SENDER):
            raise Violation(f"there is no context type {context_type}")
        self._client.is_sender = context_type == self.CONTEXT_TYPE_SENDER

    def on_name(self, name: str | None) -> None:
        self._once("name")
        self._client.name = (name or "")[:_LONGEST_NAME]

    def on_interface_version(self, interface: str, version: int) -> None:
        interface = interface[:_LONGEST_NAME]
        self._once(f"interface_version for {interface!r}")
        if interface == self.interface or not version:
            raise Violation(f"{interface!r} cannot be announced at version {version}")
        if sum(each.startswith("interface_version") for each in self._seen) > MAX_INTERFACES:
            raise Violation(f"a client may announce {MAX_INTERFACES} interfaces")
        if interface in _SUPPORTED:
            self._client.versions[interface] = min(version, _SUPPORTED[interface])

    def on_finish(self) -> None:
        self._once("finish")
        if EiConnection.interface not in self._client.versions:
            raise Violation("ei_connection was not announced")
        self._client.connect(self)


class _Connection(EiConnection):
    def __init__(self, client: EisClient) -> None:
        super().__init__(client.channel, None, client.versions[self.interface])
        self._client = client
        self._last_id = 0

    def on_sync(self, callback_id: int, version: int) -> None:
        # No other request makes an object.
        if callback_id <= self._last_id:
            raise Violation(f"ids must increase, but {callback_id} follows {self._last_id}")
        self._last_id = callback_id
        if not 1 <= version <= self._client.versions[tables.EiCallback.interface]:
            raise Violation(f"ei_callback has no version {version} on this connection")
        tables.EiCallback(self.channel, callback_id, version).send("done", 0)

    def on_disconnect(self) -> None:
        self.channel.close()


class _Pingpong(tables.EiPingpong):
    def __init__(self, client: EisClient) -> None:
        super().__init__(client.channel, None, client.versions[self.interface])
        self._client = client

    def on_done(self, callback_data: int) -> None:
        self._client.answered()
