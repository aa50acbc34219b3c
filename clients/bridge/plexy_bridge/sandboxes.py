"""The listening sockets of sandboxes.

A sandbox's launcher leaves once it has set one up, and its bridge process with it. So that process
hands the socket to the supervisor, which serves it until the sandbox has ended.
"""

from __future__ import annotations

import contextlib
import logging
import os
import select
import socket

log = logging.getLogger(__name__)

MAX_SANDBOXES = 256


class Sandboxes:
    def __init__(self) -> None:
        self._inbox, self._outbox = socket.socketpair(type=socket.SOCK_DGRAM)
        # For each listener, the descriptor whose hang-up ends it.
        self.listeners: dict[int, int] = {}
        self._ends = select.epoll()

    def submit(self, listener: int, until: int) -> None:
        """In a program's process."""
        socket.send_fds(self._outbox, [b"."], [listener, until])

    def forget(self) -> None:
        """In a child, which keeps only the way to submit."""
        self._inbox.close()
        self._ends.close()
        while self.listeners:
            for fd in self.listeners.popitem():
                os.close(fd)

    @property
    def inbox(self) -> int:
        return self._inbox.fileno()

    @property
    def ends(self) -> int:
        """Readable when a sandbox has ended."""
        return self._ends.fileno()

    def receive(self) -> None:
        fds = socket.recv_fds(self._inbox, 1, 2)[1]
        for fd in fds:
            os.set_inheritable(fd, False)
        if len(fds) == 2 and len(self.listeners) < MAX_SANDBOXES:
            # What cannot be polled never hangs up. With no events, epoll reports only that.
            with contextlib.suppress(OSError):
                self._ends.register(fds[1], 0)
            # One that was shut down would be readable for ever.
            self._ends.register(fds[0], select.EPOLLRDHUP)
            os.set_blocking(fds[0], False)
            self.listeners[fds[0]] = fds[1]
            return
        log.warning("refused a sandbox: there can be %d", MAX_SANDBOXES)
        for fd in fds:
            os.close(fd)

    def drop_ended(self) -> None:
        ended = {fd for fd, _ in self._ends.poll(0)}
        for listener, until in list(self.listeners.items()):
            if until in ended or listener in ended:
                with contextlib.suppress(OSError):
                    self._ends.unregister(until)
                self._ends.unregister(listener)
                del self.listeners[listener]
                os.close(listener)
                os.close(until)
