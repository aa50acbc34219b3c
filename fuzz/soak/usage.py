"""What a process holds, and whether that grows."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bench.processes import memory_bytes


class Usage(NamedTuple):
    heap_kib: float
    descriptors: float
    shared_mappings: float


# The allocators take and return memory in steps of up to a megabyte.
ALLOWED_GROWTH = Usage(heap_kib=1024, descriptors=0, shared_mappings=0)


def usage(pid: int) -> Usage:
    maps = Path(f"/proc/{pid}/maps").read_text().splitlines()
    return Usage(
        memory_bytes([pid], "Anonymous") / 1024,
        len(os.listdir(f"/proc/{pid}/fd")),
        sum(line.split()[1].endswith("s") for line in maps),
    )


def early_and_late(samples: Sequence[Usage]) -> tuple[Usage, Usage]:
    """The lows of the second quarter and of the last. In the first, caches are still filling.

    A leak raises the lows; a client that is just being cleared away does not.
    """
    quarter = len(samples) // 4
    early, late = samples[quarter : 2 * quarter], samples[-quarter:]
    return Usage(*map(min, *early)), Usage(*map(min, *late))


def what_grew(early: Usage, late: Usage) -> list[str]:
    columns = zip(Usage._fields, early, late, ALLOWED_GROWTH, strict=True)
    return [name for name, before, after, allowed in columns if after - before > allowed]
