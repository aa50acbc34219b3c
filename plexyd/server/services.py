"""Joins each listening socket to what serves it. Control and EIS load at their first use."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..protocol.constants import ErrorCode
from ..protocol.messages import ErrorMsg
from . import sockets
from .display.server import DisplayServer
from .listener import Listener

if TYPE_CHECKING:
    from .control.service import ControlServer
    from .eis import EisServer
    from .server import Server


class Services:
    def __init__(self, server: Server) -> None:
        self._server = server
        self.display = DisplayServer(server.desktop)
        self._control: ControlServer | None = None
        self._eis: EisServer | None = None
        services: dict[str, tuple[Callable[[int, int], object], Callable[[str], bytes]]] = {
            sockets.DISPLAY: (self.display.serve, _display_refusal),
            sockets.CONTROL: (self._serve_control, control_refusal),
            sockets.EIS: (self._serve_eis, lambda _cause: b""),
        }
        self._listeners = [
            Listener(server.loop, listener, *services[suffix])
            for suffix, listener in server.sockets.listeners.items()
        ]

    def close(self, restarting: bool) -> None:
        for listener in self._listeners:
            listener.close()
        if self._control:
            self._control.close()
        if self._eis:
            self._eis.close()
        self.display.close(restarting)

    def _serve_control(self, fd: int, pid: int) -> None:
        if self._control is None:
            try:
                from .control.service import ControlServer

                self._control = ControlServer(self._server)
            except BaseException:
                os.close(fd)
                raise
        self._control.serve(fd, pid)

    def _serve_eis(self, fd: int, pid: int) -> None:
        if self._eis is None:
            try:
                from .eis import EisServer

                self._eis = EisServer(self._server.desktop)
            except BaseException:
                os.close(fd)
                raise
        self._eis.serve(fd, pid)


def _display_refusal(cause: str) -> bytes:
    return ErrorMsg(ErrorCode.DENIED, cause).encode()


def control_refusal(cause: str) -> bytes:
    """For our own wordings only, which need no escapes: importing json takes a descriptor."""
    return b'{"ok":false,"error":"%s"}\n' % cause.encode()
