"""Accepts connections from this user, and turns the rest away without spinning."""

import contextlib
import errno
import logging
import os
import socket
from asyncio import AbstractEventLoop, TimerHandle
from collections.abc import Callable

from ..system.credentials import is_us_or_root, peer_of

log = logging.getLogger(__name__)

_ACCEPTS_PER_TURN = 16
_RETRY_SECONDS = 0.1
_LOG_INTERVAL_SECONDS = 10


class Listener:
    """`serve` gets a descriptor, which it owns, and a pid. `refusal` encodes an error."""

    def __init__(
        self,
        loop: AbstractEventLoop,
        listener: socket.socket,
        serve: Callable[[int, int], object],
        refusal: Callable[[str], bytes],
    ) -> None:
        self._loop = loop
        self._socket = listener
        self._serve = serve
        self._refusal = refusal
        self._retry: TimerHandle | None = None
        self._quiet_until: dict[str, float] = {}
        # Closed for a moment when descriptors run out, to accept a connection and refuse it.
        self._spare: int | None = None
        listener.setblocking(False)
        self._watch()

    def close(self) -> None:
        self._loop.remove_reader(self._socket.fileno())
        if self._retry:
            self._retry.cancel()
        self._drop_spare()

    def _watch(self) -> None:
        self._retry = None
        self._loop.add_reader(self._socket.fileno(), self._accept_some)
        self._hold_spare()

    def _accept_some(self) -> None:
        try:
            for _ in range(_ACCEPTS_PER_TURN):
                self._accept()
        except (BlockingIOError, ConnectionAbortedError):
            pass
        except (OSError, MemoryError) as error:
            # The connection still waits, so the socket would wake us again at once.
            self._report(f"cannot accept for now: {str(error) or 'out of memory'}")
            self._loop.remove_reader(self._socket.fileno())
            self._retry = self._loop.call_later(_RETRY_SECONDS, self._watch)

    def _accept(self) -> None:
        try:
            connection, _ = self._socket.accept()
        except OSError as error:
            if error.errno not in (errno.EMFILE, errno.ENFILE) or self._spare is None:
                raise
            self._drop_spare()
            try:
                self._refuse(self._socket.accept()[0], "the server has run out of descriptors")
            finally:
                self._hold_spare()
            return
        pid, uid = peer_of(connection)
        if not is_us_or_root(uid):
            self._refuse(connection, "the server belongs to another user")
            return
        self._hold_spare()
        connection.setblocking(False)
        self._serve(connection.detach(), pid)

    def _refuse(self, connection: socket.socket, cause: str) -> None:
        self._report(f"refused a connection: {cause}")
        with connection, contextlib.suppress(OSError):
            connection.send(self._refusal(cause), socket.MSG_DONTWAIT)

    def _report(self, message: str) -> None:
        if self._loop.time() >= self._quiet_until.get(message, 0):
            self._quiet_until[message] = self._loop.time() + _LOG_INTERVAL_SECONDS
            log.warning("%s: %s", self._socket.getsockname(), message)

    def _hold_spare(self) -> None:
        if self._spare is None:
            with contextlib.suppress(OSError):
                self._spare = os.open(os.devnull, os.O_RDONLY)

    def _drop_spare(self) -> None:
        if self._spare is not None:
            os.close(self._spare)
            self._spare = None
