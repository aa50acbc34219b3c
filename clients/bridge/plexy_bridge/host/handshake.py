"""The start of a connection to the host: HELLO, ENABLE and the check of what came back."""

from __future__ import annotations

import socket
import struct

from plexy._errors import Error
from plexy._socket import connect
from plexyd._wire import Descriptor, Message, WireError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import PROTOCOL_VERSION, Feature
from plexyd.system.processes import peer_of

_REQUIRED = (
    *("BUFFER_RELEASE", "PRESENTATION", "OUTPUTS", "WINDOW_STATE", "POSITIONS", "FREE_SIZE"),
    *("KEYMAP", "PRECISE_POINTER", "DATA", "LEASES", "LIFECYCLE", "LOCK"),
)
REQUIRED_FEATURES: int = sum(getattr(Feature, name) for name in _REQUIRED)
HANDSHAKE_SECONDS = 10

_HEADER = struct.Struct("<HH")


class HostError(Exception):
    """The host cannot be reached or cannot serve a bridge; the text is one line."""


class Greeting:
    """A socket on which the host has enabled the features. Nothing after that has been read."""

    def __init__(self, path: str, name: str, features: int) -> None:
        try:
            self.socket = connect(path)
        except Error as error:
            raise HostError(str(error)) from error
        self.server_pid = peer_of(self.socket)[0]
        self.client_id = 0
        # The state of the features, which comes before ENABLED.
        self.events: list[Message] = []
        try:
            fault = self._find_fault(self._exchange(name, features))
        except (OSError, WireError) as error:
            fault = f"did not complete the handshake: {error}"
        if fault:
            self.socket.close()
            raise HostError(f"the host on {path!r} {fault}")

    def _exchange(self, name: str, features: int) -> m.Enabled | m.ErrorMsg | None:
        self.socket.settimeout(HANDSHAKE_SECONDS)
        self.socket.sendall(m.Hello(PROTOCOL_VERSION, name).encode() + m.Enable(features).encode())
        while True:
            try:
                message = self._receive()
            except (EOFError, TimeoutError, ConnectionResetError):
                return None
            if isinstance(message, m.Enabled | m.ErrorMsg):
                return message
            if isinstance(message, m.HelloReply):
                self.client_id = message.client_id
            elif message is not None:
                self.events.append(message)

    def _receive(self) -> Message | None:
        data, size, descriptor = b"", _HEADER.size, None
        while len(data) < size:
            part, fds, _, _ = socket.recv_fds(self.socket, size - len(data), 1)
            if not part:
                raise EOFError
            data += part
            descriptor = Descriptor(fds[0]) if fds else descriptor
            if len(data) == _HEADER.size:
                size = _HEADER.unpack(data)[1]
        kind = m.EVENTS.get(_HEADER.unpack_from(data)[0])
        return kind.decode(data, descriptor) if kind else None

    def _find_fault(self, answer: m.Enabled | m.ErrorMsg | None) -> str:
        if not self.client_id:
            reason = repr(answer.message) if isinstance(answer, m.ErrorMsg) else "no reply"
            return f"did not accept the connection: {reason}"
        if not isinstance(answer, m.Enabled):
            return "lacks plexyd's protocol extensions: it did not accept ENABLE"
        missing = [name for name in _REQUIRED if not answer.features & getattr(Feature, name)]
        return f"lacks features that the bridge needs: {', '.join(missing)}" if missing else ""
