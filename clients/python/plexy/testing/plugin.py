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
_LIVE_SOCKET = pytest.StashKey[str]()


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("plexy").addoption
    add(
        "--plexy-artifacts",
        metavar="DIR",
        default="plexy-artifacts",
        help="where a failed test's page, screenshots and logs go (default: plexy-artifacts)",
    )
    add(
        "--plexy-steps",
        choices=("on", "off"),
        default="on",
        help="whether each action and its picture are kept for a failed test's page (default: on)",
    )
    add(
        "--plexy-strict",
        action="store_true",
        help="fail a test, and not only warn, if a program crashes or input cannot arrive",
    )
    add(
        "--plexy-live",
        action="store_true",
        help="show each desktop over VNC, on a socket that only you can open",
    )
    add(
        "--plexy-live-at",
        metavar="ADDRESS",
        help="as --plexy-live, at a socket's path, or for anyone at PORT or HOST:PORT",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "plexy_desktop(**options): arguments of plexy.testing.Desktop for the fixture"
    )


@pytest.fixture
def plexy_desktops(request: pytest.FixtureRequest) -> Iterator[Callable[..., Desktop]]:
    """Starts desktops with the arguments of plexy.testing.Desktop. They end with the test."""
    from ._desktop import Desktop

    config = request.config
    started = request.node.stash.setdefault(_DESKTOPS, [])
    with contextlib.ExitStack() as stack:

        def start(**options: Any) -> Desktop:
            options.setdefault("strict", config.getoption("plexy_strict"))
            if address := _live_address(config):
                # A test's further desktops get sockets of their own.
                options.setdefault("live", True if started else address)
            desktop = stack.enter_context(Desktop(**options))
            if address and desktop._live:
                _announce(config, desktop._live.announcement)
            desktop._set_tracing(config.getoption("plexy_steps") == "on")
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
    if report.failed and report.when != "teardown" and (found := _desktops_of(item)):
        from ._evidence import save

        report.sections += save(_artifact_directory(item), item.nodeid, report.longreprtext, found)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_setup(item: pytest.Item) -> Generator[None, Any, None]:
    yield
    for desktop in _desktops_of(item):
        # One that outlives its tests starts afresh for each.
        if desktop not in item.stash.get(_DESKTOPS, []):
            desktop._set_tracing(item.config.getoption("plexy_steps") == "on")


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """Runs after a test that has passed, so that a crash fails the test and not its teardown."""
    __tracebackhide__ = True
    for desktop in _desktops_of(item):
        desktop._check_programs()


def _live_address(config: pytest.Config) -> str | None:
    """It is the same for all tests, so that a viewer can connect again."""
    if address := config.getoption("plexy_live_at"):
        return str(address)
    if not config.getoption("plexy_live"):
        return None
    if _LIVE_SOCKET not in config.stash:
        from ._isolation import PrivateDirectory

        directory = PrivateDirectory("plexy-live-")
        config.add_cleanup(directory.remove)
        config.stash[_LIVE_SOCKET] = f"{directory.short_path}/vnc"
    return config.stash[_LIVE_SOCKET]


def _announce(config: pytest.Config, line: str) -> None:
    capture = config.pluginmanager.getplugin("capturemanager")
    with capture.global_and_fixture_disabled() if capture else contextlib.nullcontext():
        print(f"\nplexy: {line}", file=sys.stderr, flush=True)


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
