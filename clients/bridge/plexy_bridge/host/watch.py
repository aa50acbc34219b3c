"""The supervisor's own connection to the host, which tells it whether to serve, wait or end."""

from __future__ import annotations

import contextlib
import logging
import os
import time

from plexyd._wire import Connection, Message, Reactor
from plexyd.protocol import messages

from ..options import Options
from .greeting import REQUIRED_FEATURES, Greeting, HostError
from .host import RETRY_SECONDS

log = logging.getLogger(__name__)


class HostWatch:
    """Raises HostError if the host cannot be reached, or lacks something that sessions need."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._connection: Connection | None = None
        self._give_up_at = 0.0
        self._has_quit = False
        self.lost = False
        self.largest_scale = 0.0
        self._connect()

    @property
    def connected(self) -> bool:
        return self._connection is not None and not self._has_quit

    @property
    def ended(self) -> bool:
        return self._has_quit or self.lost

    @property
    def seconds_to_retry(self) -> float | None:
        return None if self.connected else RETRY_SECONDS

    def fileno(self) -> int:
        assert self._connection is not None
        return self._connection.fileno()

    def read(self) -> None:
        assert self._connection is not None
        self._connection.read()
        if self._connection.closed:
            self._connection = None
            self._give_up_at = time.monotonic() + self._options.reconnect_timeout

    def retry(self) -> None:
        if self.connected or self.ended:
            return
        with contextlib.suppress(HostError):
            self._connect()
            return
        if time.monotonic() >= self._give_up_at:
            self.lost = True
            log.error(
                "the host on %r did not return within %g s",
                self._options.display,
                self._options.reconnect_timeout,
            )

    def forget(self) -> None:
        """In a forked child: lets go of the parent's socket without touching the stream."""
        if self._connection is not None:
            with open(os.devnull, "rb") as nothing:
                os.dup2(nothing.fileno(), self._connection.fileno(), inheritable=False)

    def _connect(self) -> None:
        greeting = Greeting(self._options.display, "plexy-bridge", REQUIRED_FEATURES)
        for event in greeting.events:
            self._on_message(event)
        self._connection = Connection(greeting.socket.detach(), Reactor(), messages.EVENTS)
        self._connection.on_message = self._on_message

    def _on_message(self, message: Message) -> None:
        match message:
            case messages.OutputInfo():
                self.largest_scale = max(self.largest_scale, message.scale_factor)
            case messages.ServerStopping():
                self._has_quit = not message.restarting
