"""Writes figures into the manual and the README, each between its two marker lines."""

from pathlib import Path

from .chart import chart
from .processes import BenchError
from .results import Run, faults
from .table import report, span, summary

PAGE = "docs/performance.md"


def rewrite(page: Path, name: str, text: str) -> None:
    begin, end = f"<!-- {name} figures: written by bench -->", f"<!-- end of {name} figures -->"
    before, found, rest = page.read_text().partition(begin)
    if not found or end not in rest:
        raise BenchError(f"{page} lacks the lines {begin} and {end}")
    page.write_text("\n\n".join([before + begin, text, rest[rest.index(end) :]]))


def write_run(run: Run, tree: Path) -> None:
    if found := faults(run):
        raise BenchError(f"the docs are left as they were, because {found[0]}")
    on_host = run["kind"] == "host"
    rewrite(tree / PAGE, run["kind"], report(run, aligned=False))
    rewrite(tree / "README.md", run["kind"], summary(run) if on_host else span(run))
    if on_host:
        (tree / PAGE).with_suffix(".svg").write_text(chart(run))
