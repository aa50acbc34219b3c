"""Turns rounds into medians, ratios and verdicts. A run is plain data, ready for JSON."""

import os
import platform
import re
import subprocess
from pathlib import Path
from statistics import median
from typing import TypedDict

from plexyd.render.cpu.kernels import active_kernels

from .model import Figure, Outcome, Scene

PEERS = ("weston", "sway", "Xvfb")
_PER_UNIT = {"ms": 1e3, "µs": 1e6, "MB": 1e-6, "/s": 1}


class Row(TypedDict):
    scene: str
    title: str
    unit: str
    values: dict[str, float]  # medians, by contender
    failures: dict[str, str]
    against: str | None
    ratio: float | None  # the median of the rounds' ratios
    ratio_range: list[float] | None
    enough: float | None
    target: float | None
    limit: float | None
    met: bool | None  # None: it has no target


class Run(TypedDict):
    machine: dict[str, str]
    rounds: int
    rows: list[Row]


def make_row(scene: Scene, figure: Figure, outcome: Outcome) -> Row:
    rounds = {
        name: [sample[figure.key] * _PER_UNIT[figure.unit] for sample in samples]
        for name, samples in outcome.samples.items()
    }
    values = {name: median(numbers) for name, numbers in rounds.items()}
    peers = [name for name in values if name in PEERS]
    against = figure.against or min(peers, key=values.__getitem__, default=None)
    ours, theirs = rounds.get("plexyd", []), rounds.get(against or "", [])
    ratios = [a / b for a, b in zip(ours, theirs, strict=False) if b > 0]
    ratio = median(ratios) if ratios else None
    met = None
    if figure.limit is not None:
        met = bool(ours) and max(ours) <= figure.limit
        if ours:
            values["plexyd"] = max(ours)
        ratio, ratios = None, []
    elif figure.target is not None:
        # A peer that dropped out might have been the best.
        complete = figure.against in values or not outcome.failures
        met = complete and ratio is not None and ratio <= figure.target
        met |= figure.enough is not None and bool(ours) and median(ours) <= figure.enough
    return Row(
        scene=scene.name,
        title=figure.title,
        unit=figure.unit,
        values=values,
        failures=outcome.failures,
        against=against if ratios else None,
        ratio=ratio,
        ratio_range=[min(ratios), max(ratios)] if ratios else None,
        enough=figure.enough,
        target=figure.target,
        limit=figure.limit,
        met=met,
    )


def _version(*command: str) -> str:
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
        "weston": _version("weston", "--version"),
        "sway": _version("swaymsg", "--version"),
        "Xvfb": _version("dpkg-query", "--show", "xvfb"),
        "load": f"{os.getloadavg()[0]:.1f}",
    }
