"""Turns rounds into medians, ratios and verdicts. A run is plain data, ready for JSON."""

import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import TypedDict

from plexyd.render.cpu.kernels import active_kernels

from .model import Figure, Outcome, Scene, Settings
from .processes import busy_and_stolen_ticks

PEERS = ("weston", "weston GL", "sway", "Xvfb", "xdotool", "grim", "xvfb-run")
# Of the floor's best round. The margin is for noise.
_FLOOR_MARGIN = 0.8
_PER_UNIT = {"ms": 1e3, "µs": 1e6, "MB": 1e-6, "kB": 1e-3, "/s": 1}
_PER_UNIT["1,000 instr."] = 1e6  # the guest's clocks count a nanosecond for each


class Ratio(TypedDict):
    """plexyd's figure over another contender's, round by round."""

    against: str
    median: float
    low: float
    high: float


class Row(TypedDict):
    scene: str
    group: str
    title: str
    unit: str
    headline: bool
    values: dict[str, float]  # medians, by contender
    failures: dict[str, str]
    under_floor: list[str]
    ratio: Ratio | None  # which the target is for
    best_peer: Ratio | None
    target: float | None
    enough: float | None
    limit: float | None
    met: bool | None  # None: it has no target


class Run(TypedDict):
    kind: str  # "host" or "guest"
    machine: dict[str, str]
    rounds: int
    rows: list[Row]


def _ratio(rounds: Mapping[str, list[float]], against: str) -> Ratio | None:
    pairs = zip(rounds.get("plexyd", []), rounds.get(against, []), strict=False)
    if not (ratios := [ours / theirs for ours, theirs in pairs if theirs > 0]):
        return None
    return Ratio(against=against, median=median(ratios), low=min(ratios), high=max(ratios))


def _is_met(figure: Figure, ours: list[float], ratio: Ratio | None, complete: bool) -> bool | None:
    if figure.limit is not None:
        return bool(ours) and max(ours) <= figure.limit
    if figure.target is None:
        return None
    if figure.enough is not None and ours and median(ours) <= figure.enough:
        return True
    return complete and ratio is not None and ratio["median"] <= figure.target


def make_row(scene: Scene, figure: Figure, outcome: Outcome) -> Row:
    rounds = {
        name: [sample[figure.key] * _PER_UNIT[figure.unit] for sample in samples]
        for name, samples in outcome.samples.items()
        if name != "floor" or figure.has_floor
    }
    values = {name: median(numbers) for name, numbers in rounds.items()}
    best = min((name for name in values if name in PEERS), key=values.__getitem__, default="")
    ours, ratio = rounds.get("plexyd", []), _ratio(rounds, figure.against or best)
    if figure.limit is not None and ours:
        values["plexyd"] = max(ours)
        if not best:
            ratio = None  # of medians, which would say nothing of the worst round
    # A peer that dropped out might have been the best.
    complete = figure.against in values or not outcome.failures
    bound = _FLOOR_MARGIN * min(rounds.get("floor", [0]))
    return Row(
        scene=scene.name,
        group=scene.group,
        title=figure.title,
        unit=figure.unit,
        headline=figure.headline,
        values=values,
        failures=outcome.failures,
        under_floor=[name for name, value in values.items() if value < bound],
        ratio=ratio,
        best_peer=_ratio(rounds, best),
        target=figure.target,
        enough=figure.enough,
        limit=figure.limit,
        met=_is_met(figure, ours, ratio, complete),
    )


def measure_run(kind: str, scenes: list[Scene], settings: Settings) -> Run:
    run = Run(kind=kind, machine=describe_machine(), rounds=settings.rounds, rows=[])
    busy_before, stolen_before = busy_and_stolen_ticks()
    for scene in scenes:
        start = time.monotonic()
        outcome = scene.measure(scene, settings)
        run["rows"] += [make_row(scene, figure, outcome) for figure in scene.figures]
        print(f"{scene.name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
    busy, stolen = busy_and_stolen_ticks()
    run["machine"]["stolen"] = f"{(stolen - stolen_before) / max(busy - busy_before, 1):.0%}"
    return run


def faults(run: Run) -> list[str]:
    """What makes a run worthless. A missed target is a result, not a fault."""
    found = []
    for row in run["rows"]:
        scene = f"`{row['scene']}`"
        found += [f"{name} failed in {scene}: {why}" for name, why in row["failures"].items()]
        found += [
            f"{name} is well under the floor in {scene}: it skips work, or the floor is wrong"
            for name in row["under_floor"]
        ]
    return list(dict.fromkeys(found))


def version_of(*command: str) -> str:
    try:
        output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    except FileNotFoundError:
        return "unknown"
    found = re.search(r"\d+(\.\d+)+", output)
    return found[0] if found else "unknown"


def describe_machine() -> dict[str, str]:
    information = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*: (.+)", information, re.MULTILINE)
    return {
        "processor": model[1] if model else platform.machine(),
        "cores": str(len(os.sched_getaffinity(0))),
        "kind": "virtual machine" if " hypervisor" in information else "machine",
        "kernels": active_kernels(),
        "linux": ".".join(platform.release().split(".")[:2]),
        "python": platform.python_version(),
        "weston": version_of("weston", "--version"),
        "sway": version_of("swaymsg", "--version"),
        "Xvfb": version_of("dpkg-query", "--show", "xvfb"),
        "load": f"{os.getloadavg()[0]:.1f}",
    }
