"""A run as Markdown tables, which read well in a terminal too."""

import itertools
from collections.abc import Mapping, Sequence

from .results import Ratio, Row, Run, faults

_COLUMNS = ("plexyd", "weston", "weston GL", "sway", "Xvfb", "floor")
_MISSED = "**missed**"
# How many of the other rows the summary shows at each end.
_BEST, _WORST = 2, 3


def number(value: float) -> str:
    """Three digits, and no exponent."""
    if value == 0 or abs(value) >= 100:
        return f"{value:.0f}"
    return f"{value:.{1 if abs(value) >= 10 else 2 if abs(value) >= 1 else 3}f}"


def _times(ratio: Ratio) -> str:
    value = ratio["median"]
    return f"{value:.{2 if value < 10 else 0}f}× {ratio['against']}"


def _ratios(row: Row, with_range: bool) -> str:
    """The target's ratio, and then the best peer's where that is another."""
    if not (ratio := row["ratio"]):
        return ""
    text = _times(ratio)
    if with_range and ratio["low"] < ratio["high"]:
        text += f" ({ratio['low']:.2f}–{ratio['high']:.2f})"
    best = row["best_peer"]
    return f"{text}; {_times(best)}" if best and best != ratio else text


def _target(row: Row) -> str:
    verdict = "met" if row["met"] else _MISSED
    if row["limit"] is not None:
        return f"≤ {row['limit']:.3g} {row['unit']}, {verdict}"
    if row["target"] is not None:
        otherwise = f" or {row['enough']:g} {row['unit']}" if row["enough"] else ""
        return f"≤ {row['target']:g}×{otherwise}, {verdict}"
    return ""


def _shown(row: Row) -> dict[str, str]:
    shown = {name: number(value) for name, value in row["values"].items()}
    return shown | dict.fromkeys(row["failures"], "failed")


def _markdown(lines: Sequence[Sequence[str]], aligned: bool) -> str:
    """Leaves out the columns that have only a heading."""
    columns = [[head, "---", *rest] for head, *rest in zip(*lines, strict=True) if any(rest)]
    padded = [[cell.ljust(max(map(len, each)) * aligned) for cell in each] for each in columns]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in zip(*padded, strict=True))


def _table(rows: Sequence[Row], aligned: bool) -> str:
    lines = [["Scene", "Unit", *_COLUMNS, "Others", "Ratio (range)", "Target"]]
    for row in rows:
        shown = _shown(row)
        values = [shown.pop(name, "") for name in _COLUMNS]
        others = ", ".join(f"{name} {value}" for name, value in shown.items())
        lines.append([row["title"], row["unit"], *values, others, _ratios(row, True), _target(row)])
    return _markdown(lines, aligned)


def _score(run: Run) -> str:
    verdicts = [row["met"] for row in run["rows"] if row["met"] is not None]
    return f"{sum(verdicts)} of {len(verdicts)} targets are met"


def describe_hardware(machine: Mapping[str, str]) -> str:
    return "a {kind} with {cores} cores of {processor}, Linux {linux} and Python {python}".format(
        **machine
    )


def _conditions(run: Run) -> str:
    machine = run["machine"]
    if run["kind"] == "guest":
        template = (
            "Emulated by QEMU {qemu}, with Linux {linux}, Python {python}, weston {weston} "
            "and the `{kernels}` kernels."
        )
        return template.format(**machine)
    template = (
        "Measured in {rounds} rounds on {hardware},\nwith the `{kernels}` kernels, "
        "weston {weston}, sway {sway} and Xvfb {Xvfb}. The load average at the start was {load},\n"
        "and a hypervisor took {stolen} of the busy time."
    )
    return template.format(rounds=run["rounds"], hardware=describe_hardware(machine), **machine)


def report(run: Run, aligned: bool) -> str:
    parts = []
    for group, rows in itertools.groupby(run["rows"], lambda row: row["group"]):
        parts += [group and f"### {group}", _table(list(rows), aligned)]
    parts.append("\n".join(f"- {fault}" for fault in faults(run)))
    parts.append(f"{_score(run)}. {_conditions(run)}")
    return "\n\n".join(filter(None, parts))


def summary(run: Run) -> str:
    """The rows that most people meet, then both ends of the rest, so that none can be hidden."""
    costs = {row["title"]: best["median"] for row in run["rows"] if (best := row["best_peer"])}
    rest = [row for row in run["rows"] if not row["headline"] and costs.get(row["title"])]
    rest.sort(key=lambda row: costs[row["title"]])
    chosen = [
        *(("", row) for row in run["rows"] if row["headline"]),
        *(("Best: ", row) for row in rest[:_BEST]),
        *(("Worst: ", row) for row in rest[_BEST:][-_WORST:]),
    ]
    lines = [["scene", "plexyd", "cost", "target"]]
    for mark, row in chosen:
        ours = f"{_shown(row).get('plexyd')} {row['unit']}"
        lines.append([mark + row["title"], ours, _ratios(row, False), _target(row)])
    return f"{_markdown(lines, False)}\n\nOver all {len(run['rows'])} rows, {_score(run)}."


def span(run: Run) -> str:
    costs = [best["median"] for row in run["rows"] if (best := row["best_peer"])]
    return (
        f"On KMS in an emulated machine, plexyd runs {min(costs):.2f}× to {max(costs):.2f}× "
        f"weston's instructions, and {_score(run)}."
    )
