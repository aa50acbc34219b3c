"""What the kernel says about running processes."""

import contextlib
import os
import re
import time
from collections.abc import Iterator
from pathlib import Path


class BenchError(Exception):
    """One line that says what could not be measured, and why."""


def family(pid: int) -> list[int]:
    """The process and all that descend from it."""
    children: dict[int, list[int]] = {}
    for entry in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError):
            state, parent = Path("/proc", entry, "stat").read_text().rpartition(")")[2].split()[:2]
            if state != "Z":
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


def memory_bytes(pids: list[int], field: str) -> int:
    """`field` is one of smaps_rollup's, such as Rss, Pss or Anonymous."""
    return 1024 * sum(_sum_fields(Path(f"/proc/{pid}/smaps_rollup"), field) for pid in pids)


def peak_memory_bytes(pid: int) -> int:
    return 1024 * _sum_fields(Path(f"/proc/{pid}/status"), "VmHWM")


def wake_ups(pids: list[int]) -> int:
    statuses = (path for pid in pids for path in Path(f"/proc/{pid}/task").glob("*/status"))
    return sum(_sum_fields(path, "voluntary_ctxt_switches") for path in statuses)


def _sum_fields(path: Path, name: str) -> int:
    return sum(map(int, re.findall(rf"^{name}:\s+(\d+)", path.read_text(), re.MULTILINE)))


def wait_until_quiet(pids: list[int]) -> None:
    """Lets set-up work end, so that it is not billed to a round. Some servers never go quiet."""
    deadline = time.monotonic() + 1.5
    while time.monotonic() < deadline:
        before = cpu_seconds(pids)
        time.sleep(0.1)
        if cpu_seconds(pids) - before < 0.002:
            return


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
