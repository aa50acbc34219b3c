"""Connects to the host and shakes hands, either blocking or a step at a time."""

from __future__ import annotations

import contextlib
import socket
import time
from collections.abc import Iterator
from typing import NamedTuple

from plexyd._wire import Descriptor, Message, WireError
from plexyd.protocol.client import (
    RETRY_SECONDS,
    ClientMachine,
    Ended,
    EventReader,
    HandshakeError,
    Ready,
)
from plexyd.protocol.constants import Feature
from plexyd.system.client_socket import UnreachableError, connect
from plexyd.system.credentials import peer_of

REQUIRED_FEATURES = (
    Feature.BUFFER_RELEASE
    | Feature.PRESENTATION
    | Feature.OUTPUTS
    | Feature.WINDOW_STATE
    | Feature.POSITIONS
    | Feature.FREE_SIZE
    | Feature.KEYMAP
    | Feature.PRECISE_POINTER
    | Feature.DATA
    | Feature.LEASES
    | Feature.LIFECYCLE
    | Feature.LOCK
)
HANDSHAKE_SECONDS = 10
_LONGEST_RETRY_SECONDS = 0.5
_READ_BYTES = 4096
# The host sends no more with one write.
_READ_DESCRIPTORS = 28


class HostError(Exception):
    """The host cannot be reached or cannot serve a bridge; the text is one line."""


class HostAwayError(HostError):
    """It did not refuse, so its successor may do better."""


class NoHostError(HostAwayError):
    """Nothing listens on the socket."""


class Handshake(NamedTuple):
    """What has been read from `socket` ends with a whole event."""

    socket: socket.socket
    outcome: Ready | Ended
    events: list[Message]
    """The present state of each feature, which the host sends before ENABLED, and any news."""


class Attempt:
    """Raises HostError. With `detect_drop`, finding the host that we lost ends the machine."""

    def __init__(self, path: str, machine: ClientMachine, detect_drop: bool = False) -> None:
        try:
            self.socket = connect(path)
        except UnreachableError as error:
            raise NoHostError(str(error)) from error
        self._path = path
        self._machine = machine
        self._reader = EventReader()
        self._outcome: Ready | Ended | None = None
        self._events: list[Message] = []
        self._hung_up = False
        with self._explaining():
            opening = machine.connection_made(peer_of(self.socket)[0] if detect_drop else 0)
            # A host that refuses us says why before it closes, so read on after a failed write.
            with contextlib.suppress(ConnectionError):
                self.socket.sendall(b"".join(message.encode() for message in opening))

    def read(self, seconds: float | None) -> Handshake | None:
        """Waits as long for each answer. With 0 it does not, and returns None if more is due."""
        self.socket.settimeout(seconds)
        with self._explaining(), contextlib.suppress(BlockingIOError):
            while self._outcome is None or self._reader.midway:
                for message in self._receive():
                    if self._outcome is None and isinstance(message, ClientMachine.MESSAGES):
                        self._outcome = self._machine.receive(message, time.monotonic())
                    else:
                        self._events.append(message)
            return Handshake(self.socket, self._outcome, self._events)
        return None

    def finish(self, seconds: float | None = HANDSHAKE_SECONDS) -> Handshake:
        """Blocks."""
        handshake = self.read(seconds)
        assert handshake is not None
        return handshake

    def _receive(self) -> list[Message]:
        # Once ENABLED has come, only an event that was cut short is read on.
        size = _READ_BYTES if self._outcome is None else 1
        try:
            data, fds, _, _ = socket.recv_fds(self.socket, size, _READ_DESCRIPTORS)
        except TimeoutError:
            raise self._machine.handshake_error() from None
        except ConnectionResetError:
            data, fds = b"", []
        if not data:
            self._hung_up = True
            raise self._machine.handshake_error()
        return self._reader.feed(data, map(Descriptor, fds))

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except HandshakeError as error:
            fault = str(error)
        except (OSError, WireError) as error:
            fault = f"did not complete the handshake: {error}"
        else:
            return
        self.socket.close()
        raise (HostAwayError if self._hung_up else HostError)(f"the host on {self._path!r} {fault}")


def retry_delay(seconds_away: float) -> float:
    """A host that has been away for long is in no hurry, and every program has a process."""
    return min(max(seconds_away / 50, RETRY_SECONDS), _LONGEST_RETRY_SECONDS)
