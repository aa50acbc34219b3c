"""The control socket of an older server, over whose files this version has been installed.

That server imports this module at its first control connection. The real commands would not fit
the rest of it, so only `restart` and `quit` are served. Every later version must keep this path
and the interface of `ControlServer`, and import here nothing of plexyd that 0.1.0 lacks, except
`upgrade.py`.
"""

import contextlib
import functools
import json
import os
import socket
from asyncio import AbstractEventLoop
from types import SimpleNamespace
from typing import Protocol

from ...config import ConfigError
from ..upgrade import check_installed_config

_MAX_LINE_BYTES = 4096
_REFUSAL = "plexyd was upgraded while it ran: `plexyctl restart` starts the new version"


class OlderServer(Protocol):
    @property
    def loop(self) -> AbstractEventLoop: ...

    def restart(self, requester: int = 0) -> None: ...

    def quit(self) -> None: ...


class ControlServer:
    """Answers one request on each connection."""

    def __init__(self, server: OlderServer) -> None:
        self._server = server
        self._lines: dict[socket.socket, bytes] = {}

    def serve(self, fd: int, pid: int) -> None:
        peer = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK, 0, fd)
        self._lines[peer] = b""
        self._server.loop.add_reader(fd, self._read, peer, pid)

    def close(self) -> None:
        for peer in tuple(self._lines):
            self._drop(peer)

    def _read(self, peer: socket.socket, pid: int) -> None:
        try:
            data = peer.recv(_MAX_LINE_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self._lines[peer] += data
        line, newline, _ = self._lines[peer].partition(b"\n")
        if data and not newline and len(line) < _MAX_LINE_BYTES:
            return
        error = self._obey(line, pid)
        reply = {"ok": False, "error": error} if error else {"ok": True, "result": None}
        with contextlib.suppress(OSError):
            peer.send(json.dumps(reply).encode() + b"\n")
            if not error:
                # The kernel closes the copy at exit or exec, which tells the peer that all is over.
                os.dup(peer.fileno())
        self._drop(peer)

    def _obey(self, line: bytes, pid: int) -> str | None:
        """Returns the reason for a refusal."""
        try:
            request = json.loads(line)
        except (ValueError, RecursionError):
            return _REFUSAL
        try:
            if request == {"command": "restart"}:
                self._restart(pid)
            elif request == {"command": "quit"}:
                self._server.quit()
            else:
                return _REFUSAL
        except ConfigError as error:
            return str(error)
        return None

    def _restart(self, pid: int) -> None:
        if hasattr(self._server, "check_next_config"):
            self._server.restart(pid)
            return
        # Version 0.1.0 would read the config itself first, with modules that have since moved.
        state = vars(self._server)
        sources = state["_sources"]
        check = functools.partial(check_installed_config, state["_original_environment"])
        state["_sources"] = SimpleNamespace(load_again=check)
        try:
            self._server.restart(pid)
        finally:
            state["_sources"] = sources

    def _drop(self, peer: socket.socket) -> None:
        del self._lines[peer]
        self._server.loop.remove_reader(peer.fileno())
        peer.close()
