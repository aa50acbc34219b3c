"""Tells when a channel has handled all that its peer had sent by some moment."""

import fcntl
import sys
import termios
from collections.abc import Callable

from .._wire import Channel


class Backlog:
    """What the peer has sent so far. It may go on sending, so an empty socket may never come.

    `spooled` counts the bytes that have left the socket and not yet reached the channel.
    """

    def __init__(self, channel: Channel, spooled: Callable[[], int] = int) -> None:
        self._channel = channel
        self._spooled = spooled
        self._sent = channel.received_bytes + self._unread()
        self._last_read: int | None = None

    def is_handled(self) -> bool:
        received = self._channel.received_bytes
        # Bytes that were on their way into the spool may have been counted twice.
        if self._last_read is None and (received >= self._sent or not self._unread()):
            self._last_read = received
        # A channel reads again only when it has handled all that it read before.
        return self._channel.closed or (
            self._last_read is not None
            and (received > self._last_read or not self._channel.backlog)
        )

    def _unread(self) -> int:
        if self._channel.closed:
            return 0
        count = fcntl.ioctl(self._channel.fileno(), termios.FIONREAD, bytes(4))
        return int.from_bytes(count, sys.byteorder) + self._spooled()
