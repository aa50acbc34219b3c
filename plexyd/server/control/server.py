"""Admits the control socket's peers."""

from __future__ import annotations

import contextlib
import socket
from typing import TYPE_CHECKING

from . import commands  # noqa: F401  (importing them registers them)
from .peer import Peer, encode

if TYPE_CHECKING:
    from ..server import Server

MAX_PEERS = 256


class ControlServer:
    def __init__(self, server: Server) -> None:
        self._server = server
        self.peers: set[Peer] = set()

    def serve(self, fd: int, pid: int) -> None:
        connection = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK, 0, fd)
        if len(self.peers) >= MAX_PEERS:
            error = f"the control socket takes {MAX_PEERS} connections at once"
            with connection, contextlib.suppress(OSError):
                connection.send(encode({"ok": False, "error": error}))
            return
        peer = Peer(self._server, connection, pid)
        self.peers.add(peer)
        peer.at_close.append(lambda: self.peers.remove(peer))

    def close(self) -> None:
        for peer in tuple(self.peers):
            peer.close()
