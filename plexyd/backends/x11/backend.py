"""The connection to the X server, and where each of its events goes."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import xcffib
from xcffib import shm, xproto

from .. import Backend, BackendError
from .input import HostInput
from .window import HostWindow

if TYPE_CHECKING:
    from ..host import Host

log = logging.getLogger(__name__)

_EVENTS_PER_TURN = 256


class X11Backend(Backend):
    name = "x11"

    def __init__(self, host: Host, display: str) -> None:
        self._host = host
        self._closed = False
        try:
            self._connection = xcffib.connect(display)
            self._window = HostWindow(host, self._connection, self._flush)
            self._input = HostInput(host, self._connection, self._window.screen)
        except (xcffib.XcffibException, UnicodeError):
            raise BackendError(
                f"cannot open the X display {display!r}: check DISPLAY, or use --backend headless"
            ) from None
        self._handlers: dict[type, Callable[[Any], object]] = {
            shm.CompletionEvent: self._window.completed,
            xproto.ExposeEvent: self._window.exposed,
            xproto.ConfigureNotifyEvent: self._window.configured,
            xproto.ClientMessageEvent: self._message,
            xproto.DestroyNotifyEvent: lambda _: self._quit(),
            **self._input.handlers,
        }
        host.outputs.add(self._window)
        self._window.show()
        self._fd: int = self._connection.get_file_descriptor()
        host.loop.add_reader(self._fd, host.reactor.batch, self._read)

    def _flush(self) -> None:
        # libxcb reads while it writes, and what it has read no longer wakes the loop.
        self._host.loop.call_soon(self._read)
        self._connection.flush()

    def _read(self) -> None:
        if self._closed:
            return
        try:
            for _ in range(_EVENTS_PER_TURN):
                if not self._handle_next():
                    break
            else:
                self._host.loop.call_soon(self._read)
            self._window.follow_size()
        except xcffib.ConnectionException:
            raise SystemExit("plexyd: lost the connection to the X server") from None

    def _handle_next(self) -> bool:
        try:
            event = self._connection.poll_for_event()
        except xcffib.ProtocolException as error:
            log.warning("the X server refused a request: %s", type(error).__name__)
            return True
        if handler := self._handlers.get(type(event)):
            handler(event)
        return event is not None

    def _message(self, event: xproto.ClientMessageEvent) -> None:
        if self._window.asks_to_close(event):
            self._quit()

    def _quit(self) -> None:
        self._host.quit()

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._host.loop.remove_reader(self._fd)
            self._input.close()
            self._host.outputs.remove(self._window)
            self._window.screen.close()
            with contextlib.suppress(xcffib.ConnectionException):
                self._connection.disconnect()
