"""Runs each load at its usual size and at ten times that: cost may grow no faster than the work."""

import argparse
import fnmatch
import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from . import growth_loads as loads
from .growth_recording import record
from .model import Cost
from .pages import PAGE, rewrite
from .prepare import ROOT
from .processes import BenchError
from .results import describe_machine
from .table import describe_hardware

FACTOR = 10
# Larger loads fall out of the caches. A cost that grows with the square is far beyond this.
SLACK = 2.0
# Memory comes in pages and arenas, so less than this says nothing.
LEAST_BYTES = 1 << 20


class Case(NamedTuple):
    name: str
    title: str
    measure: Callable[[int], Cost]
    usual_size: int
    # How many times the work, and what must be remembered, grow with ten times the size.
    work: float = FACTOR
    kept: float = FACTOR


CASES = (
    Case("open", "Open N windows", loads.open_windows, 100),
    Case("move", "Move one of N windows", loads.move_window, 100, work=1),
    Case("raise", "Raise one of N windows", loads.raise_window, 100, work=1),
    Case("close", "Close N windows", loads.close_windows, 100),
    Case("dialogs", "Open N dialogs of one window", loads.open_dialogs, 100),
    Case("layers", "Open N layer surfaces", loads.open_layers, 100),
    Case("workspace", "Leave and return to N windows", loads.switch_workspace, 100),
    Case("children", "Add and remove N subsurfaces", loads.add_children, 100),
    Case("aligned", "Paint N translucent surfaces, aligned", loads.paint_aligned, 100),
    Case("staggered", "Paint N translucent surfaces, staggered", loads.paint_staggered, 100),
    *(
        Case(
            f"record-{kind.lower()}",
            f"Record N frames as {kind}",
            functools.partial(record, kind),
            75,
            kept=1,
        )
        for kind in ("GIF", "PNG", "WEBP")
    ),
)


class Growth(NamedTuple):
    case: Case
    usual: Cost
    large: Cost

    @property
    def time(self) -> float:
        return self.large.cpu_seconds / self.usual.cpu_seconds

    @property
    def memory(self) -> float:
        return max(self.large.memory_bytes, LEAST_BYTES) / max(self.usual.memory_bytes, LEAST_BYTES)

    @property
    def met(self) -> bool:
        return self.time <= SLACK * self.case.work and self.memory <= SLACK * self.case.kept

    def row(self) -> str:
        case, usual, large = self
        cells = (
            case.title,
            f"{case.usual_size:,} → {FACTOR * case.usual_size:,}",
            f"{1000 * usual.cpu_seconds:,.2f} → {1000 * large.cpu_seconds:,.2f}",
            f"{self.time:.1f}× for {case.work:g}×",
            f"{usual.memory_bytes / 1e6:.1f} → {large.memory_bytes / 1e6:.1f}",
            f"{self.memory:.1f}× for {case.kept:g}×",
            "met" if self.met else "**missed**",
        )
        return f"| {' | '.join(cells)} |"


def measure(case: Case, rounds: int) -> Growth:
    """Takes the least of the rounds, because a busy machine only ever adds."""

    def least(size: int) -> Cost:
        costs = [case.measure(size) for _ in range(rounds)]
        return Cost(*map(min, zip(*costs, strict=True)))

    return Growth(case, least(case.usual_size), least(FACTOR * case.usual_size))


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m bench.growth",
        description=__doc__,
        epilog="cases: " + " ".join(case.name for case in CASES),
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help="names or patterns")
    parser.add_argument("--rounds", type=int, default=3, help="runs at each size (default 3)")
    parser.add_argument(
        "--write-docs",
        type=Path,
        nargs="?",
        const=ROOT,
        metavar="TREE",
        help="rewrite the table of docs/performance.md",
    )
    arguments = parser.parse_args()
    if arguments.write_docs and arguments.cases:
        parser.error("--write-docs needs all the cases")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    chosen: list[Case] = []
    for pattern in arguments.cases or ["*"]:
        if not (matches := [case for case in CASES if fnmatch.fnmatch(case.name, pattern)]):
            parser.error(f"no case matches {pattern!r}; --help lists them")
        chosen += matches
    lines = ["| Load | N | CPU, ms | Growth | Heap, MB | Growth | Target |", "| --- " * 7 + "|"]
    print(*lines, sep="\n")
    all_met = True
    for case in dict.fromkeys(chosen):
        try:
            growth = measure(case, arguments.rounds)
        except (BenchError, OSError) as error:
            print(f"bench: {case.name}: {error}", file=sys.stderr)
            return 1
        lines.append(growth.row())
        print(lines[-1], flush=True)
        all_met &= growth.met
    if arguments.write_docs:
        note = f"Measured on {describe_hardware(describe_machine())}."
        rewrite(arguments.write_docs / PAGE, "growth", "\n".join([*lines, "", note]))
    return int(not all_met)


if __name__ == "__main__":
    sys.exit(main())
