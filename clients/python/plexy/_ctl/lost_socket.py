"""Reaches a server whose control socket a cleaner of old files has deleted."""

import contextlib
import glob
import os
import signal
import time

_PATIENCE_SECONDS = 10
_ACCEPTS_CONNECTIONS = 1 << 16


def ask_for_renewal(control_path: str) -> None:
    """The kernel still lists the socket under its name, and SIGHUP has its owner make it anew."""
    for pid in _listeners(control_path):
        with contextlib.suppress(OSError):
            os.kill(pid, signal.SIGHUP)
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while not os.path.lexists(control_path) and time.monotonic() < deadline:
                time.sleep(0.01)
            return


def _listeners(path: str) -> list[int]:
    """Of this user and this view of the files: elsewhere the same name is another socket."""
    names = set()
    with contextlib.suppress(OSError, ValueError), open("/proc/net/unix", "rb") as table:
        for line in table:
            _, _, _, flags, _, _, inode, *bound_to = line.rstrip(b"\n").split(None, 7)
            if bound_to == [os.fsencode(path)] and int(flags, 16) & _ACCEPTS_CONNECTIONS:
                names.add(f"socket:[{inode.decode()}]")
    found = []
    for link in glob.glob("/proc/[0-9]*/fd/*") if names and os.path.isabs(path) else ():
        with contextlib.suppress(OSError):
            process = link.partition("/fd/")[0]
            if (
                os.readlink(link) in names
                and os.stat(process).st_uid == os.geteuid()
                and os.path.samefile(f"{process}/ns/mnt", "/proc/self/ns/mnt")
            ):
                found.append(int(os.path.basename(process)))
    return found
