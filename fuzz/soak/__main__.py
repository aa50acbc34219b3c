"""Churns clients, outputs and clipboards on a headless plexyd, and fails if anything grows."""

import argparse
import sys
import time
from pathlib import Path

from bench.processes import family
from plexy.testing import Desktop

from .churn import cycle
from .usage import Usage, early_and_late, usage, what_grew

_FEWEST_CYCLES = 12
# Xwayland frees its spare buffers only after a second or two in which nothing is drawn.
_REST_SECONDS = 3
_CYCLES_BETWEEN_RESTS = 50


def _name(pid: int, server: int) -> str:
    program = Path(f"/proc/{pid}/comm").read_text().strip()
    return (
        "plexyd" if pid == server else f"{'Xwayland' if program == 'Xwayland' else 'bridge'} {pid}"
    )


def soak(seconds: float) -> dict[str, list[Usage]]:
    with Desktop(size=(800, 600)) as desktop:
        # These two stay, so that a bridge and the X11 window manager live through the whole run.
        desktop.launch(["weston-simple-shm"])
        desktop.launch(["xeyes"])
        desktop.wait_until(lambda: len(desktop.windows()) == 2, "the lasting programs")
        names = {pid: _name(pid, desktop.pid) for pid in family(desktop.pid)}
        samples: dict[str, list[Usage]] = {name: [] for name in names.values()}
        end, number, is_over = time.monotonic() + seconds, 0, False
        while not is_over:
            cycle(desktop, number)
            number += 1
            is_over = number >= _FEWEST_CYCLES and time.monotonic() >= end
            if is_over or number % _CYCLES_BETWEEN_RESTS == 0:
                time.sleep(_REST_SECONDS)
            for pid, name in names.items():
                samples[name].append(usage(pid))
    return samples


def main() -> int:
    parser = argparse.ArgumentParser("python -m fuzz.soak", description=__doc__)
    parser.add_argument("--seconds", type=float, default=600, help="default 600")
    samples = soak(parser.parse_args().seconds)
    print(f"{len(samples['plexyd'])} cycles; the lows of the second quarter and of the last")
    failed = False
    for name, series in samples.items():
        early, late = early_and_late(series)
        changes = zip(Usage._fields, early, late, strict=True)
        grew = what_grew(early, late)
        failed |= bool(grew)
        print(
            f"{name}:",
            ", ".join(f"{field} {before:g} -> {after:g}" for field, before, after in changes),
            f"GREW: {', '.join(grew)}" if grew else "(flat)",
        )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
