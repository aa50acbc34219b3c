"""The pytest plugin: the fixtures `plexy_desktop` and `plexy_desktops`."""

from __future__ import annotations

import contextlib
import re
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ._desktop import Desktop

_DESKTOPS = pytest.StashKey[list["Desktop"]]()
_LOG_TAIL_CHARACTERS = 8000


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("plexy").addoption(
        "--plexy-artifacts",
        metavar="DIR",
        default="plexy-artifacts",
        help="where a failed test's screenshots and logs go (default: plexy-artifacts)",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "plexy_desktop(**options): arguments of plexy.testing.Desktop for the fixture"
    )


@pytest.fixture
def plexy_desktops(request: pytest.FixtureRequest) -> Iterator[Callable[..., Desktop]]:
    """Starts desktops with the arguments of plexy.testing.Desktop. They end with the test."""
    from ._desktop import Desktop

    started = request.node.stash.setdefault(_DESKTOPS, [])
    with contextlib.ExitStack() as stack:

        def start(**options: Any) -> Desktop:
            desktop = stack.enter_context(Desktop(**options))
            desktop.artifacts = _artifact_directory(request.node)
            started.append(desktop)
            return desktop

        yield start


@pytest.fixture
def plexy_desktop(
    request: pytest.FixtureRequest, plexy_desktops: Callable[..., Desktop]
) -> Desktop:
    """A private headless desktop of 1280x800. The marker of the same name gives it options."""
    options: dict[str, Any] = {}
    for marker in request.node.iter_markers("plexy_desktop"):
        options = {**marker.kwargs, **options}
    return plexy_desktops(**options)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and report.when != "teardown":
        for number, desktop in enumerate(_desktops_of(item), 1):
            suffix = f"-{number}" if number > 1 else ""
            text = _save_evidence(desktop, _artifact_directory(item), suffix)
            report.sections.append((f"plexy desktop{suffix}", text))


def _desktops_of(item: pytest.Item) -> list[Desktop]:
    """Ours, and those that the test gets from fixtures of its own."""
    found = list(item.stash.get(_DESKTOPS, []))
    if module := sys.modules.get(f"{__package__}._desktop"):
        for value in getattr(item, "funcargs", {}).values():
            if isinstance(value, module.Desktop) and value not in found:
                found.append(value)
    return found


def _artifact_directory(item: pytest.Item) -> Path:
    # The checksum keeps apart tests whose names differ only in what a file name cannot hold.
    name = re.sub(r"[^\w.-]+", "-", item.name, flags=re.ASCII).strip("-")[:100]
    name += f"-{zlib.crc32(item.nodeid.encode(errors='replace')):08x}"
    return Path(item.config.rootpath, item.config.getoption("plexy_artifacts"), name)


def _save_evidence(desktop: Desktop, directory: Path, suffix: str) -> str:
    from .._control import ControlError

    logs = {"server": desktop.log, "programs": desktop.program_output}
    summary = f"screenshots and logs are in {directory}"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for name, text in logs.items():
            (directory / f"{name}{suffix}.log").write_text(text, encoding="utf-8")
        for index, output in enumerate(desktop.outputs()):
            name = f"screenshot{suffix}-{output['name']}" if index else f"screenshot{suffix}"
            desktop.screenshot(output=output["name"], cursor=True).save(directory / f"{name}.png")
    except (ControlError, OSError) as error:
        summary += f" (not all of them: {error})"
    tails = (f"{name}:\n{text[-_LOG_TAIL_CHARACTERS:]}" for name, text in logs.items() if text)
    return "\n".join((summary, *tails))
