"""Joins the window and the outer desktop's input to the server."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

from .. import Backend
from .connection import Connection
from .input import OuterInput
from .window import OuterWindow

if TYPE_CHECKING:
    from ..host import Host


class WaylandBackend(Backend):
    name = "wayland"

    def __init__(self, host: Host, path: str) -> None:
        with contextlib.ExitStack() as undo:
            connection = self._connection = Connection(host.reactor, path)
            undo.callback(connection.channel.close)
            window = OuterWindow(host, connection)
            undo.callback(window.close)
            host.outputs.add(window)
            undo.callback(host.outputs.remove, window)
            undo.callback(OuterInput(host, connection, window).close)
            self._undo = undo.pop_all()
        connection.channel.on_close = lambda _: host.loop.call_soon(self._lost)

    def _lost(self) -> None:
        cause = f": {self._connection.failure!r}" if self._connection.failure else ""
        raise SystemExit(f"plexyd: lost the connection to the Wayland desktop{cause}")

    def close(self) -> None:
        self._connection.channel.on_close = None
        self._undo.close()
