"""Makes X11 programs wait while the bridge catches up with what they have asked for.

Xwayland turns requests into events and Wayland requests as fast as they come, and has no flow
control for either. A server grab is X11's own: programs block in their writes, and lose nothing.
"""

from __future__ import annotations

import asyncio
import math
import select
import socket
import struct
import time
from collections.abc import Callable

from plexyd.system.xauthority import PROTOCOL

from ..host.host import Host
from ..spool import SpooledChannel
from .connection import XConnection

# The byte order, the version, the lengths of the protocol's name and the cookie, and those two.
_SETUP = struct.Struct("<cxHHHH2x20s16s")
_GET_INPUT_FOCUS = struct.pack("<BxH", 43, 1)
_PROBE_SECONDS = 0.5

# Programs are let go between grabs, so that those which are not at fault keep drawing.
_OPEN_SECONDS = 0.003
_HOLD_SECONDS = 0.01
# After as long without strain, the storm is taken to be over.
_CALM_SECONDS = 0.1
# Each of these is a strain of 1.
_EVENTS = 256
_SPOOLED_BYTES = 32 << 10
_SPOOLED_DESCRIPTORS = 128


def brake_when_behind(
    x: XConnection, wayland: SpooledChannel, host: Host, address: str, cookie: bytes
) -> None:
    """`address` is the socket that X11 programs connect to."""

    def strain() -> float:
        if host.full:
            return math.inf
        return (
            x.backlog / _EVENTS
            + wayland.spooled_bytes / _SPOOLED_BYTES
            + wayland.spooled_descriptors / _SPOOLED_DESCRIPTORS
        )

    brake = Brake(x, GrabProbe(address, cookie), strain)
    x.after_turn = wayland.after_turn = host.on_full = brake.update
    x.on_flood = brake.hold
    # Handling an event makes work on both of the other sockets.
    x.should_yield = lambda: bool(wayland.spooled_bytes) or host.connection.backlog


class GrabProbe:
    """Finds out whether a program has grabbed the server, by a question on a plain connection.

    Our grab would wait for that one, which may wait for a click that only we can deliver. Nor can
    this connection do the grabbing: that holds up the window manager's too, if it is busy then.
    """

    def __init__(self, address: str, cookie: bytes) -> None:
        self._address = address
        self._setup = _SETUP.pack(b"l", 11, 0, len(PROTOCOL), len(cookie), PROTOCOL, cookie)
        self._socket: socket.socket | None = None
        self._is_answered = True

    def server_is_free(self) -> bool:
        try:
            if self._socket is None:
                self._socket = socket.socket(socket.AF_UNIX)
                self._socket.setblocking(False)
                self._socket.connect(self._address)
                self._socket.send(self._setup)
                self._await_answer(_PROBE_SECONDS)
            elif not self._is_answered:
                self._await_answer(0)
            if self._is_answered:
                self._socket.send(_GET_INPUT_FOCUS)
                self._await_answer(_PROBE_SECONDS)
        except OSError:
            # A program may have used up the connections. A storm is likelier than a grab.
            if self._socket is not None:
                self._socket.close()
            self._socket, self._is_answered = None, True
        return self._is_answered

    def _await_answer(self, seconds: float) -> None:
        assert self._socket is not None
        poll = select.poll()
        poll.register(self._socket, select.POLLIN)
        self._is_answered = bool(poll.poll(seconds * 1000))
        if self._is_answered and not self._socket.recv(1 << 16):
            raise ConnectionError


class Brake:
    """`strain` says how far behind the bridge is. From 1 it brakes, and longer the more it is."""

    def __init__(self, x: XConnection, probe: GrabProbe, strain: Callable[[], float]) -> None:
        self._x = x
        self._probe = probe
        self._strain = strain
        self._held_since: float | None = None
        self._strained_at = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def update(self) -> None:
        strain, now = self._strain(), time.monotonic()
        if strain >= 1:
            self._strained_at = now
        if self._held_since is None:
            if strain < 1:
                return
            self._grab()
        elif strain < 1 and now > self._strained_at + _CALM_SECONDS:
            self._release()
            return
        elif now > self._held_since + (_HOLD_SECONDS * max(strain, 1) if strain else _OPEN_SECONDS):
            # Blocking, because a handler that ran now could keep us from grabbing again for long.
            self._release()
            time.sleep(_OPEN_SECONDS)
            self._grab()
        if self._timer is None:
            self._timer = self._x.loop.call_later(_OPEN_SECONDS, self._update_again)

    def hold(self) -> None:
        """As `update`, but it lets nobody go."""
        self._strained_at = time.monotonic()
        if self._held_since is None:
            self.update()

    def _update_again(self) -> None:
        self._timer = None
        self.update()

    def _grab(self) -> None:
        if self._probe.server_is_free():
            self._x.grab_server(True)
            self._held_since = time.monotonic()

    def _release(self) -> None:
        self._x.grab_server(False)
        self._held_since = None
