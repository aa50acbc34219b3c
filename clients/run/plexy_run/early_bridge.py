"""Starts the bridge's interpreter while the server still loads, which takes as long."""

import contextlib
import marshal
import os
import select
import signal
import socket
import sys
from collections.abc import Mapping, Sequence

from plexyd.server.session.children import spawn
from plexyd.system import linux

_STDERR = 2


class EarlyBridge:
    """Raises OSError if it cannot start."""

    def __init__(self, for_x11: bool) -> None:
        self._environment = dict(os.environ)
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        command = [sys.executable, "-P", "-m", "plexy_bridge.early", "x11" if for_x11 else "any"]
        with theirs:
            self._pid = spawn(command, self._environment, stdin=theirs.fileno())
        self._pidfd = linux.pidfd_open(self._pid)

    def launch(
        self, arguments: Sequence[str], environment: Mapping[str, str], fds: Sequence[int]
    ) -> int | None:
        """Its pid, or None if it has ended."""
        added = dict(environment.items() - self._environment.items())
        try:
            message = marshal.dumps((list(arguments), added, list(fds)))
            socket.send_fds(self._socket, [message], [*fds, _STDERR])
        except OSError:
            self.dismiss()
            return None
        self._close()
        return self._pid

    def dismiss(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            linux.pidfd_send_signal(self._pidfd, signal.SIGKILL)
        ended = select.poll()
        ended.register(self._pidfd, select.POLLIN)
        ended.poll()
        with contextlib.suppress(ChildProcessError):
            os.waitpid(self._pid, os.WNOHANG)
        self._close()

    def _close(self) -> None:
        self._socket.close()
        os.close(self._pidfd)
