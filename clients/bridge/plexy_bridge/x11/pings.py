"""Answers the host's PING, which has two uses.

After WINDOW_CLOSED it tells a hung program from one that asks "save?". Otherwise the host wants to
know that the keys so far have been handed out, before it changes the keymap.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature

from ..host.host import Host
from . import hints
from .connection import XConnection
from .managed import ManagedWindow
from .unmanaged import UnmanagedWindow


class Pings:
    def __init__(
        self,
        x: XConnection,
        host: Host,
        window_of: Callable[[int], ManagedWindow | UnmanagedWindow | None],
    ) -> None:
        self._x = x
        self._host = host
        self._window_of = window_of
        self._closing = 0
        self._serials: dict[int, int] = {}
        host.on(m.WindowClosed, self._note_closing)
        host.on(m.Key, self._note_key)
        host.on(m.Ping, self._ping)
        host.on(m.ForceClose, self._force_close)
        host.enable(Feature.PING | Feature.FORCE_CLOSE)
        x.on_message("WM_PROTOCOLS", self._pong)

    def forget(self, window: ManagedWindow) -> None:
        self._serials.pop(window.id, None)

    def _note_closing(self, event: m.WindowClosed) -> None:
        self._closing = event.window_id

    def _note_key(self, _: m.Key) -> None:
        self._closing = 0

    def _ping(self, ping: m.Ping) -> None:
        x, window = self._x, self._window_of(self._closing)
        self._closing = 0
        if window is None:
            x.drain_input()
            x.sync()
            self._host.send(m.Pong(ping.serial))
        elif hints.supports_protocol(x, window.id, "_NET_WM_PING"):
            self._serials[window.id] = ping.serial
            x.send_message(window.id, "WM_PROTOCOLS", x.atom("_NET_WM_PING"), x.now(), window.id)

    def _pong(self, _: int, numbers: Sequence[int]) -> None:
        if numbers[0] == self._x.atom("_NET_WM_PING") and numbers[2] in self._serials:
            self._host.send(m.Pong(self._serials.pop(numbers[2])))

    def _force_close(self, event: m.ForceClose) -> None:
        if window := self._window_of(event.window_id):
            self._x.core.KillClient(window.id)
