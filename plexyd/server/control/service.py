"""Admits the control socket's peers, and holds what they share."""

from __future__ import annotations

import contextlib
import socket
from typing import TYPE_CHECKING

from . import commands  # noqa: F401  (importing them registers them)
from .peer import Peer, encode

if TYPE_CHECKING:
    from ..server import Server
    from .stopped_clock import StoppedClock

MAX_PEERS = 256


class ControlServer:
    def __init__(self, server: Server) -> None:
        self._server = server
        self.peers: set[Peer] = set()
        self.stopped_clock: StoppedClock | None = None

    def serve(self, fd: int, pid: int) -> None:
        connection = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK, 0, fd)
        if len(self.peers) >= MAX_PEERS:
            error = f"the control socket takes {MAX_PEERS} connections at once"
            with connection, contextlib.suppress(OSError):
                connection.send(encode({"ok": False, "error": error}))
            return
        peer = Peer(self._server, self, connection, pid)
        self.peers.add(peer)
        peer.at_close.append(lambda: self._forget(peer))

    def release_clock(self, peer: Peer) -> None:
        if self.stopped_clock is not None and self.stopped_clock.owner is peer:
            stopped, self.stopped_clock = self.stopped_clock, None
            stopped.resume()

    def close(self) -> None:
        for peer in tuple(self.peers):
            peer.close()

    def _forget(self, peer: Peer) -> None:
        self.peers.remove(peer)
        self.release_clock(peer)
