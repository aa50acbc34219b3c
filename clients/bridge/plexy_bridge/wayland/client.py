"""The life of a program's connection: flow control, fatal errors and the end."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable

from plexyd.protocol.objects import ProtocolError

from ..session import Session
from .registry import Display

log = logging.getLogger(__name__)

_MAX_LOGGED_FAULTS = 64


class Client:
    """Ties the program's connection to the host's, so that they pause and end together.

    `on_end` gets an exit status: 0 unless something went wrong.
    """

    def __init__(
        self, session: Session, display: Display, name: str, on_end: Callable[[int], object] | None
    ) -> None:
        self._session = session
        self._channel = session.channel
        self._host = session.host
        self._display = display
        self._name = name
        self._on_end = on_end
        self._congested = False
        self.closed = False
        # Whether the host has ended the connection, by quitting or by staying away.
        self.host_ended = False
        self._host.on_flow = self._update_flow_control
        self._host.on_end = self._host_ended
        self._channel.on_error = self._fail
        self._channel.on_close = self._client_closed
        self._channel.on_congestion = self._set_congested
        self._tolerated: set[str] = set()
        if session.xwayland:
            self._host.on_limit = self.tolerate
            session.on_failure = self.tolerate

    def close(self) -> None:
        self._end(0)

    def tolerate(self, fault: Exception | str) -> None:
        """For Xwayland, where one X11 program's fault must not end the others."""
        kind = re.sub(r"\d+", "", str(fault))
        if kind not in self._tolerated and len(self._tolerated) < _MAX_LOGGED_FAULTS:
            self._tolerated.add(kind)
            bug = None if isinstance(fault, str | ProtocolError) else fault
            log.warning("an X11 window or cursor may not show: %r", str(fault), exc_info=bug)

    def _fail(self, error: Exception) -> None:
        """Tells the program why, and ends its connection."""
        if isinstance(error, ProtocolError):
            culprit, code, text = error.culprit or self._display, error.code, str(error)
            log.warning("disconnecting %r: error on %r: %r", self._name, culprit, text)
        else:
            culprit, code, text = self._display, Display.ERROR_IMPLEMENTATION, repr(error)
            log.error("serving %r failed", self._name, exc_info=error)
        self._display.send("error", culprit, code, text[:512])
        self._end(1)

    def _set_congested(self, congested: bool) -> None:
        self._congested = congested
        self._update_flow_control()

    def _update_flow_control(self) -> None:
        """Stops reading from one side while the other cannot keep up, but never from both.

        A full socket ends most programs, so theirs is read until the outbox is full. Xwayland's
        always is: its own programs are made to wait instead.
        """
        if self._host.full and not self._session.xwayland:
            self._channel.pause_reading()
        else:
            self._channel.resume_reading()
        self._host.set_paused(self._congested and not self._host.holding)

    def _host_ended(self, cause: str) -> None:
        self.host_ended = True
        if cause:
            log.warning("disconnecting %r: %s", self._name, cause)
            self._display.send("error", self._display, Display.ERROR_IMPLEMENTATION, cause)
        self._end(1 if cause else 0)

    def _client_closed(self, cause: str) -> None:
        if cause and not self.closed:
            log.warning("disconnecting %r: %s", self._name, cause)
        if not cause and self._host.connected and self._host.holding and not self._session.xwayland:
            # Its last requests, such as keys to type, are still in the outbox.
            self._host.sync(self.close)
        else:
            self._end(1 if cause else 0)

    def _end(self, status: int) -> None:
        if self.closed:
            return
        self.closed = True
        self._channel.close()
        # First, so that the host sees a client that died: a lock must outlive its locker.
        self._host.close()
        self._channel.destroy_objects()
        if self._on_end is not None:
            self._on_end(status)
