"""Processes that have served a short connection, and wait for the next.

A fork, and the pages that a new process has to copy, cost many times what serving `wl-paste`
does. A spare still serves one program at a time, so a crash costs no other.
"""

from __future__ import annotations

import contextlib
import os
import socket

# With one, a program that connects just as the last one leaves would always find it busy.
MAX_SPARES = 2


class Spares:
    def __init__(self) -> None:
        self._inbox, self._outbox = socket.socketpair(type=socket.SOCK_DGRAM)
        # A socket to each spare, which ends when it is closed.
        self._links: list[socket.socket] = []

    def wait_for_program(self) -> int | None:
        """In a program's process: the next connection, or None if there is no need for us."""
        with contextlib.suppress(OSError):
            ours, theirs = socket.socketpair()
            with ours:
                with theirs:
                    socket.send_fds(self._outbox, [b"."], [theirs.fileno()])
                for fd in socket.recv_fds(ours, 1, 1)[1]:
                    return fd
        return None

    def dismiss(self) -> None:
        """Ends those that wait, and takes no more. In a child it leaves only the way to wait."""
        self._inbox.close()
        while self._links:
            self._links.pop().close()

    @property
    def inbox(self) -> int:
        return self._inbox.fileno()

    def receive(self) -> None:
        for fd in socket.recv_fds(self._inbox, 1, 1)[1]:
            if len(self._links) < MAX_SPARES:
                os.set_inheritable(fd, False)
                self._links.append(socket.socket(socket.AF_UNIX, socket.SOCK_STREAM, 0, fd))
            else:
                os.close(fd)

    def hand_over(self, client: int) -> bool:
        """False if there is no spare. The latest has the warmest caches."""
        while self._links:
            with self._links.pop() as link, contextlib.suppress(OSError):
                socket.send_fds(link, [b"."], [client])
                return True
        return False
