"""Joins each listening socket to what serves it. Control and EIS load at their first use."""

from __future__ import annotations

import os
import socket
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from ..desktop.desktop import Desktop
from ..protocol.constants import ErrorCode
from ..protocol.messages import ErrorMsg
from . import sockets, upgrade
from .display.server import DisplayServer
from .listener import Listener

if TYPE_CHECKING:
    from ..backends import Backend
    from .control.lifecycle import Lifecycle
    from .control.server import ControlServer
    from .control.service import ControlService
    from .session.output_changes import OutputChanges


class Services:
    def __init__(
        self,
        listeners: Mapping[str, socket.socket],
        desktop: Desktop,
        backend: Backend,
        output_changes: OutputChanges,
        lifecycle: Lifecycle,
        save_state: Callable[[], object],
    ) -> None:
        self._desktop = desktop
        self._lifecycle = lifecycle
        self._save_state = save_state
        self._started_at = time.monotonic()
        self.display = DisplayServer(desktop)
        # What control commands may name, besides the desktop's parts.
        self._command_parts: dict[str, object] = {
            "backend": backend,
            "display": self.display,
            "lifecycle": lifecycle,
            "output_changes": output_changes,
        }
        self._control: ControlService | ControlServer | None = None
        self._services: dict[str, tuple[Callable[[int, int], object], Callable[[str], bytes]]] = {
            sockets.DISPLAY: (self.display.serve, _display_refusal),
            sockets.CONTROL: (self._serve_control, control_refusal),
            sockets.EIS: (self._serve_eis, lambda _cause: b""),
        }
        self._listeners: dict[socket.socket, Listener] = {}
        self.accept_on(listeners)

    def accept_on(self, listeners: Mapping[str, socket.socket]) -> None:
        """Closes those that are no longer among them."""
        for replaced in self._listeners.keys() - listeners.values():
            self._listeners.pop(replaced).close()
            replaced.close()
        loop = self._desktop.context.loop
        for suffix, listener in listeners.items():
            if listener not in self._listeners:
                self._listeners[listener] = Listener(loop, listener, *self._services[suffix])

    def close(self, restarting: bool) -> None:
        for listener in self._listeners.values():
            listener.close()
        if self._control:
            self._control.close()
        self.display.close(restarting)

    def _serve_control(self, fd: int, pid: int) -> None:
        if self._control is None:
            try:
                self._control = self._load_control()
            except BaseException:
                os.close(fd)
                raise
        self._control.serve(fd, pid)

    def _load_control(self) -> ControlService | ControlServer:
        if upgrade.was_upgraded():
            from .control.server import ControlServer

            return ControlServer(self._lifecycle)

        from .control.lifecycle import Usage
        from .control.service import ControlService

        desktop, parts = self._desktop, self._command_parts
        parts["usage"] = Usage(self._started_at)

        def find_part(name: str) -> object:
            return parts[name] if name in parts else getattr(desktop, name)

        return ControlService(
            desktop.context,
            desktop.outputs,
            desktop.popups,
            desktop.seat,
            find_part,
            self._save_state,
        )

    def _serve_eis(self, fd: int, pid: int) -> None:
        try:
            eis = self.display.eis
        except BaseException:
            os.close(fd)
            raise
        eis.serve(fd, pid)


def _display_refusal(cause: str) -> bytes:
    return ErrorMsg(ErrorCode.DENIED, cause).encode()


def control_refusal(cause: str) -> bytes:
    """For our own wordings only, which need no escapes: importing json takes a descriptor."""
    return b'{"ok":false,"error":"%s"}\n' % cause.encode()
