"""Saves what a failed test leaves: screenshots, logs and its page."""

from collections.abc import Sequence
from pathlib import Path

from PIL.Image import Image

from .._control import ControlError
from . import _report
from ._desktop import Desktop

_LOG_TAIL_CHARACTERS = 8000


def save(
    directory: Path, test: str, failure: str, desktops: Sequence[Desktop]
) -> list[tuple[str, str]]:
    """Returns a section of pytest's report for each desktop. It never hides the failure by one."""
    sections, found = [], []
    for number, desktop in enumerate(desktops, 1):
        suffix = f"-{number}" if number > 1 else ""
        text, evidence = _save_desktop(desktop, directory, suffix)
        sections.append((f"plexy desktop{suffix}", text))
        found.append(evidence)
    page = directory / "report.html"
    try:
        page.write_text(_report.page(test, failure, found), encoding="utf-8")
        outcome = f"each step is shown in {page}"
    except OSError as error:
        outcome = f"cannot write {page}: {error.strerror}"
    return [*sections, ("plexy report", outcome)]


def _save_desktop(desktop: Desktop, directory: Path, suffix: str) -> tuple[str, _report.Evidence]:
    logs = {"server": desktop.log, "programs": desktop.program_output}
    crashes = desktop._programs.crashes()
    summary = f"screenshots and logs are in {directory}"
    screens: dict[str, Image] = {}
    listed: list[object] = []
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for name, text in logs.items():
            (directory / f"{name}{suffix}.log").write_text(text, encoding="utf-8")
        for index, output in enumerate(each["name"] for each in desktop.outputs()):
            name = f"screenshot{suffix}-{output}" if index else f"screenshot{suffix}"
            screens[output] = desktop.screenshot(output=output, cursor=True)
            screens[output].save(directory / f"{name}.png")
        listed = [*desktop.windows(), *desktop.popups()]
    except (ControlError, OSError) as error:
        summary += f" (not all of them: {error})"
    texts = {
        "Crashes": "\n".join(crashes),
        "Windows and popups": "\n".join(map(repr, listed)),
        "Programs' output": logs["programs"],
        "The server's log": logs["server"],
    }
    tails = (f"{name}:\n{text[-_LOG_TAIL_CHARACTERS:]}" for name, text in logs.items() if text)
    return "\n".join((summary, *crashes, *tails)), _report.Evidence(desktop._trace, screens, texts)
