"""Connections to the display socket: the handshake, dispatch, and what a failure costs."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..._wire import Descriptor, Message
from ...desktop.base.clients import Client
from ...desktop.base.context import Context
from ...desktop.desktop import Desktop
from ...desktop.outputs.outputs import Outputs
from ...protocol import messages as m
from ...protocol.constants import PROTOCOL_VERSION, ErrorCode, Feature
from ...protocol.errors import RequestError, is_exhaustion
from ..parts import with_parts
from .dialect import SHELL_OPCODES, SHELL_OPCODES_WITH_DESCRIPTOR, new_client
from .fastpath import DisplayConnection
from .handlers import handler_for

if TYPE_CHECKING:
    from ..eis import EisServer

log = logging.getLogger(__name__)

# Where the later header has the upper half of its length, this one has the start of the version.
_VERSION_AFTER_WIDE_HEADER = 1 << 16
# These have an event of their own for a failure, which names the object.
_ANSWERED_BY_ID = (m.CreateBuffer, m.AddPlane, m.ImportTimeline)


class DisplayServer:
    def __init__(self, desktop: Desktop) -> None:
        self._context = desktop.context
        self._outputs = desktop.outputs
        self._desktop = desktop
        self._handlers: dict[type[Message], Callable[[Client, Message], None]] = {}
        self.peers: dict[_Peer, None] = {}
        self.past_commits = self.past_python_requests = 0
        self._context.config_changed.connect(self._apply_limits)
        self._context.clients.features_enabled.connect(self._send_dmabuf_formats)
        self._context.scene.renderer_observers.append(self._renderer_changed)

    @functools.cached_property
    def eis(self) -> EisServer:
        """It also serves the EIS socket, but is made here for the requests that grant input."""
        from ..eis import EisServer

        desktop = self._desktop
        return EisServer(desktop.context, desktop.outputs, desktop.lock, desktop.seat)

    def serve(self, fd: int, pid: int) -> None:
        connection = DisplayConnection(fd, self._context.reactor)
        peer = _Peer(self, self._context, self._outputs, connection, pid)
        self.peers[peer] = None
        limit = self._context.config.limits.clients
        if len(self.peers) > limit:
            peer.expel(ErrorCode.LIMIT, f"the server has its limit of {limit} clients")

    def dispatch(self, client: Client, request: Message) -> None:
        kind = type(request)
        if kind not in self._handlers:
            self._handlers[kind] = with_parts(handler_for(kind), self._find_part)
        self._handlers[kind](client, request)

    def _find_part(self, name: str) -> object:
        return self.eis if name == "eis" else getattr(self._desktop, name)

    def close(self, restarting: bool) -> None:
        """The desktop is left as it is, since what it looks like now is what a restart restores."""
        if "eis" in vars(self):
            self.eis.close()
        for peer in self.peers:
            connection = peer.connection
            if connection.features & Feature.LIFECYCLE:
                connection.send(m.ServerStopping(restarting))
            connection.on_close = None
            connection.close()
        self.peers.clear()

    def stats(self) -> dict[str, int]:
        connections = [peer.connection for peer in self.peers]
        python_requests = sum(each.python_requests for each in connections)
        return {
            "commits": self.past_commits + sum(each.commits for each in connections),
            "python_requests": self.past_python_requests + python_requests,
            "mappings": sum(each.buffers.mappings.count for each in connections),
            "mapped_bytes": sum(each.buffers.mappings.size for each in connections),
            "queued_bytes": sum(each.queued_bytes for each in connections),
        }

    def describe(self, client: Client) -> dict[str, object]:
        return {
            "id": client.id,
            "name": client.name,
            "pid": client.pid,
            "trusted": client.trusted,
            "surfaces": len(client.surfaces),
            "mapped_bytes": client.buffers.mappings.size,
            "queued_bytes": client.connection.queued_bytes,
        }

    def _send_dmabuf_formats(self, client: Client, features: int) -> None:
        if features & Feature.DMABUF:
            from .dmabuf import describe_formats

            client.send(describe_formats(self._context.scene.renderer))

    def _renderer_changed(self) -> None:
        for client in list(self._context.clients):
            self._send_dmabuf_formats(client, client.connection.features)

    def _apply_limits(self) -> None:
        for peer in self.peers:
            peer.apply_limits()


class _Peer:
    def __init__(
        self,
        server: DisplayServer,
        context: Context,
        outputs: Outputs,
        connection: DisplayConnection,
        pid: int,
    ) -> None:
        self._server = server
        self._context = context
        self._outputs = outputs
        self._pid = pid
        self._client: Client | None = None
        self.connection = connection
        connection.on_message = self._greet
        connection.on_unknown = self._unknown
        connection.on_malformed = lambda cause: self._send_error(ErrorCode.MALFORMED, cause)
        connection.on_error = self._failed
        connection.on_close = self._closed
        connection.buffers.importer = context.scene.import_buffer
        self.apply_limits()
        seconds = context.config.limits.hello_seconds
        self._deadline = context.loop.call_later(
            seconds, self.expel, ErrorCode.PROTOCOL_VERSION, f"no HELLO within {seconds:g} s"
        )

    def __str__(self) -> str:
        return str(self._client or f"a connection from pid {self._pid}")

    def apply_limits(self) -> None:
        limits = self._context.config.limits
        self.connection.queue_limit = limits.queued_bytes
        self.connection.buffers.side_limit = limits.buffer_side
        self.connection.buffers.mappings.size_limit = limits.mapped_bytes

    def expel(self, code: int, cause: str) -> None:
        self._send_error(code, cause)
        self.connection.close(cause)

    def _send_error(self, code: int, cause: str) -> None:
        self.connection.send(m.ErrorMsg(code, cause))

    def _greet(self, hello: Message) -> None:
        if not isinstance(hello, m.Hello):
            self.expel(ErrorCode.PROTOCOL_VERSION, "the first message must be HELLO")
        elif hello.version == _VERSION_AFTER_WIDE_HEADER:
            self.expel(
                ErrorCode.PROTOCOL_VERSION,
                "this HELLO has the later header with a 32-bit length; "
                "plexyd speaks version 1 with a 16-bit length",
            )
        elif hello.version != PROTOCOL_VERSION:
            self.expel(
                ErrorCode.PROTOCOL_VERSION,
                f"protocol version {hello.version} is not supported: only {PROTOCOL_VERSION} is",
            )
        else:
            self._welcome(hello.name)

    def _welcome(self, name: str) -> None:
        context, connection = self._context, self.connection
        self._deadline.cancel()
        client = new_client(context, self._outputs, connection, name, self._pid)
        output = self._outputs.first
        scale, size = (output.screen.scale, output.screen.upright_size) if output else (1, (0, 0))
        client.send(m.HelloReply(PROTOCOL_VERSION, client.id, scale, *size))
        connection.greeted = True
        connection.on_message = self._handle
        self._client = client
        context.clients.add(client)

    def _handle(self, request: Message) -> None:
        assert self._client is not None
        file: Descriptor | None = getattr(request, "fd", None)
        if file is not None and file.fileno() < 0 and not isinstance(request, _ANSWERED_BY_ID):
            raise RequestError(
                ErrorCode.INVALID_ARGUMENT,
                "no descriptor came with the request, or the server has none to spare",
            )
        self._server.dispatch(self._client, request)

    def _unknown(self, opcode: int) -> None:
        # Left in the queue, its descriptor would go to the next request that needs one.
        if opcode in SHELL_OPCODES_WITH_DESCRIPTOR or m.EVENTS.has_descriptor(opcode):
            self.connection.drop_descriptor()
        if self._client is None:
            self.expel(ErrorCode.PROTOCOL_VERSION, "the first message must be HELLO")
        elif opcode in SHELL_OPCODES:
            self._send_error(ErrorCode.INVALID_OPCODE, f"opcode {opcode} is not supported")
        else:
            self._send_error(ErrorCode.INVALID_OPCODE, f"unknown opcode {opcode}")

    def _failed(self, error: Exception) -> None:
        if isinstance(error, RequestError):
            self._send_error(error.code, str(error))
        elif is_exhaustion(error):
            self._send_error(ErrorCode.OUT_OF_MEMORY, "the server is out of memory or descriptors")
        else:
            log.error("a request of %s failed", self, exc_info=error)
            self.expel(ErrorCode.INTERNAL, "the server failed on a request; its log says why")

    def _closed(self, cause: str) -> None:
        server = self._server
        self._deadline.cancel()
        del server.peers[self]
        server.past_commits += self.connection.commits
        server.past_python_requests += self.connection.python_requests
        if cause:
            log.warning("disconnected %s: %s", self, cause)
        if self._client is not None:
            self._context.clients.remove(self._client)
