"""What the kernel says about running processes."""

import contextlib
import os
import re
import signal
import time
from collections.abc import Callable, Iterator
from pathlib import Path

PATIENCE_SECONDS = 60
_HUGE_PAGE = 2 << 20


class BenchError(Exception):
    """One line that says what could not be measured, and why."""


def _stat(pid: int | str) -> list[str]:
    """The fields of proc_pid_stat(5) from the third on."""
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def family(pid: int, with_zombies: bool = False) -> list[int]:
    """The process and all that descend from it."""
    children: dict[int, list[int]] = {}
    for entry in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError):
            state, parent = _stat(entry)[:2]
            if with_zombies or state != "Z":
                children.setdefault(int(parent), []).append(int(entry))
    members = [pid]
    for member in members:
        members += children.get(member, [])
    return members


def busy_and_stolen_ticks() -> tuple[int, int]:
    """Of the whole machine. Stolen time is what a virtual core waited for a real one."""
    user, nice, system, _, _, irq, softirq, stolen = map(
        int, Path("/proc/stat").read_text().split()[1:9]
    )
    return user + nice + system + irq + softirq + stolen, stolen


def cpu_seconds(pids: list[int]) -> float:
    """Of all their threads, from the clocks that clock_getcpuclockid(3) names."""
    return sum(time.clock_gettime(~pid << 3 | 2) for pid in pids)


def family_cpu_seconds(pid: int) -> float:
    """Of the process and its descendants, alive or ended. The ended count in ticks of 10 ms."""
    while True:
        members = family(pid, with_zombies=True)
        with contextlib.suppress(OSError):
            total = cpu_seconds(members) + sum(map(_ended_children_seconds, members))
            # One that ended meanwhile would count twice.
            if all(Path(f"/proc/{member}").exists() for member in members):
                return total
        os.kill(pid, 0)


def _ended_children_seconds(pid: int) -> float:
    fields = _stat(pid)
    if int(fields[30]) >> signal.SIGCHLD - 1 & 1:
        raise BenchError(f"process {pid} ignores SIGCHLD, which hides its children's CPU time")
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def memory_bytes(pids: list[int], field: str) -> int:
    """`field` is one of smaps_rollup's, such as Rss, Pss or Anonymous."""
    return 1024 * sum(_sum_fields(Path(f"/proc/{pid}/smaps_rollup"), field) for pid in pids)


def read_huge_pages(pid: int, size: int) -> bytes:
    """`size` bytes from the first huge page of the one mapping that asked for them and has room."""
    mappings = re.findall(
        r"^([0-9a-f]+)-([0-9a-f]+) .*?^VmFlags:(.*?)$",
        Path(f"/proc/{pid}/smaps").read_text(),
        re.MULTILINE | re.DOTALL,
    )
    starts = [
        int(start, 16)
        for start, end, flags in mappings
        if "hg" in flags.split() and int(end, 16) - int(start, 16) >= size
    ]
    if len(starts) != 1:
        raise BenchError(f"{len(starts)} mappings on huge pages could be the output's memory")
    with open(f"/proc/{pid}/mem", "rb") as memory:
        memory.seek(starts[0] + -starts[0] % _HUGE_PAGE)
        return memory.read(size)


def peak_memory_bytes(pid: int) -> int:
    return 1024 * _sum_fields(Path(f"/proc/{pid}/status"), "VmHWM")


def wake_ups(pids: list[int]) -> int:
    statuses = (path for pid in pids for path in Path(f"/proc/{pid}/task").glob("*/status"))
    return sum(_sum_fields(path, "voluntary_ctxt_switches") for path in statuses)


def _sum_fields(path: Path, name: str) -> int:
    return sum(map(int, re.findall(rf"^{name}:\s+(\d+)", path.read_text(), re.MULTILINE)))


def wait_until_quiet(clock: Callable[[], float]) -> None:
    """Lets set-up work end, so that it is not billed to a round. Some servers never go quiet."""
    deadline = time.monotonic() + 1.5
    while time.monotonic() < deadline:
        before = clock()
        time.sleep(0.1)
        if clock() - before < 0.002:
            return


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise BenchError(f"waited {PATIENCE_SECONDS} s in vain for {what}")
        time.sleep(0.05)


@contextlib.contextmanager
def stopped(pid: int) -> Iterator[None]:
    os.kill(pid, signal.SIGSTOP)
    try:
        wait_for(lambda: _stat(pid)[0] == "T", "the server to stop")
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@contextlib.contextmanager
def on_one_core(wanted: bool = True) -> Iterator[None]:
    """Processes that start inside share one core."""
    cores = os.sched_getaffinity(0)
    if wanted:
        os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
