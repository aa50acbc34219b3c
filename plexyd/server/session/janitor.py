"""Clears up after a server on a private socket that was killed, since no other will follow it.

A shell waits on a pipe from the server, in a session of its own, where a kill of the job's process
group does not reach. Only if the pipe ends without a word does it run this module.
"""

from __future__ import annotations

import contextlib
import os
import select
import sys
from typing import NamedTuple

from ...system import linux, processes
from ..errors import StartError
from ..sockets import Sockets
from . import bridges, children
from .programs import recorded_command
from .saved_state import read_state

_SCRIPT = f'read _ || exec "$0" -P -m {__name__} "$1"'


class Janitor(NamedTuple):
    pid: int
    pipe: int

    @classmethod
    def start(cls, socket_path: str) -> Janitor:
        waiting_end, pipe = os.pipe()
        try:
            argv = ["/bin/sh", "-c", _SCRIPT, sys.executable, socket_path]
            return cls(children.spawn_unseen(argv, stdin=waiting_end), pipe)
        except OSError:
            os.close(pipe)
            raise
        finally:
            os.close(waiting_end)

    @classmethod
    def take_over(cls, pid: int, pipe: int) -> Janitor:
        os.set_inheritable(pipe, False)
        return cls(pid, pipe)

    def hand_over(self) -> Janitor:
        os.set_inheritable(self.pipe, True)
        return self

    def dismiss(self) -> None:
        with contextlib.suppress(OSError):
            os.write(self.pipe, b"\n")
            os.waitpid(self.pid, 0)


def _wait_for(pid: int, started: int) -> None:
    with contextlib.suppress(OSError):
        pidfd = linux.pidfd_open(pid)
        if processes.start_time(pid) == started:
            select.select([pidfd], [], [])


def _clear_up(socket_path: str) -> None:
    def was_orphaned(process: processes.Process) -> bool:
        # The server's children have gone to the same new parent as we have.
        return process.parent == os.getppid() and processes.has_variable(
            process.pid, "PLEXY_SOCKET", socket_path
        )

    try:
        sockets = Sockets.claim(socket_path)
    except StartError:
        return
    bridges.clear_up(socket_path)
    # If the command lives, the kernel has sent it SIGTERM, and it may take its time.
    if command := recorded_command(read_state(socket_path).get("programs")):
        _wait_for(*command)
    children.end_trees(was_orphaned, set())
    sockets.private = True
    sockets.remove()


if __name__ == "__main__":
    _clear_up(sys.argv[1])
