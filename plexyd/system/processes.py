"""What the kernel says about other processes, for the server and its clients alike."""

import os
from collections.abc import Iterator
from typing import NamedTuple

# Of one process. The server reads a file for each, and must not be held up.
_MAX_THREADS = 128


def ended_children() -> Iterator[tuple[int, int]]:
    """Reaps them, giving each one's pid and status, with 128+N for signal N."""
    while True:
        try:
            pid, wait_status = os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            return
        if not pid:
            return
        code = os.waitstatus_to_exitcode(wait_status)
        yield pid, code if code >= 0 else 128 - code


class Process(NamedTuple):
    pid: int
    parent: int
    group: int
    started: int
    """In clock ticks since boot. With the pid it names one process, although pids are reused."""
    ended: bool


def process(pid: int) -> Process | None:
    try:
        with open(f"/proc/{pid}/stat", "rb") as file:
            fields = file.read().rpartition(b")")[2].split()
        return Process(pid, int(fields[1]), int(fields[2]), int(fields[19]), fields[0] in b"ZX")
    except (OSError, IndexError):
        return None


def start_time(pid: int) -> int | None:
    """None once the process has ended."""
    found = process(pid)
    return None if found is None or found.ended else found.started


def may_be_running(pid: int, started: int) -> bool:
    """False only on proof: /proc cannot be read without a spare descriptor. 0 is any start."""
    if found := process(pid):
        return not found.ended and started in (0, found.started)
    try:
        os.kill(pid, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


def running() -> list[Process]:
    found = (process(int(name)) for name in os.listdir("/proc") if name.isdigit())
    return [each for each in found if each and not each.ended]


def lineage(pid: int) -> set[int]:
    """The process and its ancestors."""
    found: set[int] = set()
    while pid not in found and (each := process(pid)):
        found.add(pid)
        pid = each.parent
    return found


def has_variable(pid: int, name: str, value: str) -> bool:
    try:
        with open(f"/proc/{pid}/environ", "rb") as file:
            return os.fsencode(f"{name}={value}") in file.read().split(b"\0")
    except OSError:
        return False


def children(pid: int) -> list[int]:
    """Those that its first thread has started."""
    try:
        with open(f"/proc/{pid}/task/{pid}/children", "rb", buffering=0) as file:
            return list(map(int, file.read().split()))
    except OSError:
        return []


def sleep_marks(pids: list[int]) -> list[bytes] | None:
    """Each thread's counts of context switches, or None if one runs or awaits a disk or tracer."""
    marks = []
    for pid in pids:
        try:
            threads = os.listdir(f"/proc/{pid}/task")
        except OSError:
            continue
        for thread in threads[:_MAX_THREADS]:
            try:
                with open(f"/proc/{pid}/task/{thread}/status", "rb", buffering=0) as file:
                    status = file.read()
            except OSError:
                continue
            if status.partition(b"\nState:\t")[2][:1] in (b"R", b"D", b"t"):
                return None
            marks.append(status.partition(b"\nvoluntary_ctxt_switches")[2])
    return marks
