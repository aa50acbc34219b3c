"""A run as a Markdown table, which reads well in a terminal too."""

from .results import PEERS, Row, Run

_CONTENDERS = ("plexyd", *PEERS, "floor")
_HEADINGS = ["Scene", "Unit", *_CONTENDERS, "Ratio (range)", "Target"]
_SCANOUT = "Direct scanout: not measured, because headless outputs have none"


def number(value: float) -> str:
    """Three digits, and no exponent."""
    if value == 0 or abs(value) >= 100:
        return f"{value:.0f}"
    return f"{value:.{1 if abs(value) >= 10 else 2 if abs(value) >= 1 else 3}f}"


def _ratio(row: Row) -> str:
    if row["ratio"] is None or row["ratio_range"] is None:
        others = [(name, value) for name, value in row["values"].items() if name not in _CONTENDERS]
        return ", ".join(f"{name}: {number(value)}" for name, value in others)
    low, high = row["ratio_range"]
    spread = f" ({low:.2f}–{high:.2f})" if low < high else ""
    return f"{row['ratio']:.2f}× {row['against']}{spread}"


def _target(row: Row) -> str:
    verdict = "met" if row["met"] else "**missed**"
    if row["limit"] is not None:
        return f"≤ {number(row['limit'])}, {verdict}"
    if row["target"] is not None:
        otherwise = f" or {row['enough']:g} {row['unit']}" if row["enough"] else ""
        return f"≤ {row['target']:g}×{otherwise}, {verdict}"
    return ""


def _cells(row: Row) -> list[str]:
    shown = {name: number(value) for name, value in row["values"].items()}
    shown |= dict.fromkeys(row["failures"], "failed")
    values = [shown.get(name, "") for name in _CONTENDERS]
    return [row["title"], row["unit"], *values, _ratio(row), _target(row)]


def table(run: Run, aligned: bool) -> str:
    lines = [_HEADINGS, ["---"] * len(_HEADINGS), *map(_cells, run["rows"])]
    if any(row["scene"] == "opaque" for row in run["rows"]):
        lines.append([_SCANOUT, *[""] * (len(_HEADINGS) - 1)])
    widths = [max(map(len, column)) * aligned for column in zip(*lines, strict=True)]
    text = ["| " + " | ".join(map(str.ljust, cells, widths)) + " |" for cells in lines]
    failures = {
        f"- {name} failed in `{row['scene']}`: {reason}": None
        for row in run["rows"]
        for name, reason in row["failures"].items()
    }
    return "\n".join([*text, "", *failures]).rstrip()


def hardware(run: Run) -> str:
    return (
        "Measured in {rounds} rounds on a {kind} with {cores} cores of {processor}, "
        "using the `{kernels}` kernels.\nLinux {linux}, Python {python}, weston {weston}, "
        "sway {sway}, Xvfb {Xvfb}. The load average at the start was {load}."
        + ("\nA hypervisor took {stolen} of the busy time." if "stolen" in run["machine"] else "")
    ).format(rounds=run["rounds"], **run["machine"])
