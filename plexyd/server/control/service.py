"""Admits the control socket's peers, and holds what they share."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Callable
from typing import Any

from ...desktop.base.context import Context
from ...desktop.outputs.outputs import Outputs
from ...desktop.seat.seat import Seat
from ...desktop.shell.popups import Popups
from ..parts import FindPart, with_parts
from . import commands  # noqa: F401  (importing them registers them)
from .idleness import Idleness
from .peer import Peer, encode
from .registry import Command
from .stopped_clock import FrameStepper

MAX_PEERS = 256


class ControlService:
    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        popups: Popups,
        seat: Seat,
        find_part: FindPart,
        save_state: Callable[[], object],
    ) -> None:
        """`find_part` has the parts that commands may name, besides `stepper` and `idleness`."""
        self._context = context
        self._add_device = seat.add_device
        self._find_other_part = find_part
        self._save_state = save_state
        self._stepper = FrameStepper(context, outputs)
        self._own_parts = {"stepper": self._stepper, "idleness": Idleness(context, popups)}
        self._functions: dict[Command, Callable[..., Any]] = {}
        self.peers: set[Peer] = set()

    def serve(self, fd: int, pid: int) -> None:
        connection = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK, 0, fd)
        if len(self.peers) >= MAX_PEERS:
            error = f"the control socket takes {MAX_PEERS} connections at once"
            with connection, contextlib.suppress(OSError):
                connection.send(encode({"ok": False, "error": error}))
            return
        peer = Peer(self._context, self._add_device, self._run, self._save_state, connection, pid)
        self.peers.add(peer)
        peer.at_close.append(lambda: self._forget(peer))

    def close(self) -> None:
        for peer in tuple(self.peers):
            peer.close()

    def _run(self, command: Command, peer: Peer, fields: dict[str, Any]) -> Any:
        if command not in self._functions:
            self._functions[command] = with_parts(command.function, self._find_part)
        return self._functions[command](peer, **fields)

    def _find_part(self, name: str) -> object:
        return self._own_parts.get(name) or self._find_other_part(name)

    def _forget(self, peer: Peer) -> None:
        self.peers.remove(peer)
        self._stepper.resume(peer)
