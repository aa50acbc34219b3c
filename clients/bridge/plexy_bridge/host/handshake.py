"""Connects to the host and blocks for the handshake: nothing can be served before it."""

from __future__ import annotations

import socket
import time
from typing import NamedTuple

from plexyd._wire import Descriptor, Message, WireError
from plexyd.protocol.client import ClientMachine, Ended, EventReader, HandshakeError, Ready
from plexyd.protocol.constants import Feature
from plexyd.system.client_socket import UnreachableError, connect
from plexyd.system.processes import peer_of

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


class HostError(Exception):
    """The host cannot be reached or cannot serve a bridge; the text is one line."""


class Handshake(NamedTuple):
    """Nothing after ENABLED has been read from `socket`."""

    socket: socket.socket
    outcome: Ready | Ended
    events: list[Message]
    """The present state of each feature, which the host sends before ENABLED."""


def shake_hands(path: str, machine: ClientMachine, detect_drop: bool = False) -> Handshake:
    """Raises HostError. With `detect_drop`, finding the host that we lost ends the machine."""
    try:
        host = connect(path)
    except UnreachableError as error:
        raise HostError(str(error)) from error
    try:
        return _exchange(host, machine, peer_of(host)[0] if detect_drop else 0)
    except HandshakeError as error:
        fault = str(error)
    except (OSError, WireError) as error:
        fault = f"did not complete the handshake: {error}"
    host.close()
    raise HostError(f"the host on {path!r} {fault}")


def _exchange(host: socket.socket, machine: ClientMachine, server_pid: int) -> Handshake:
    host.settimeout(HANDSHAKE_SECONDS)
    host.sendall(b"".join(message.encode() for message in machine.connection_made(server_pid)))
    reader = EventReader()
    events = []
    while True:
        try:
            data, fds, _, _ = socket.recv_fds(host, reader.wanted, 1)
        except (TimeoutError, ConnectionResetError):
            raise machine.handshake_error() from None
        if not data:
            raise machine.handshake_error()
        message = reader.feed(data, Descriptor(fds[0]) if fds else None)
        if message is None:
            continue
        if not isinstance(message, ClientMachine.MESSAGES):
            events.append(message)
        elif outcome := machine.receive(message, time.monotonic()):
            return Handshake(host, outcome, events)
