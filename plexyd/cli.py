"""The `plexyd` command: reads the settings, and joins the server to a backend."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from .config import ConfigError
from .config.options import Sources
from .server.errors import StartError
from .system.environment import undo_locale_coercion
from .system.libraries import MissingLibraryError
from .system.log import start as start_log

if TYPE_CHECKING:
    from .backends import Backend
    from .backends.host import Host
    from .server.job import Job

log = logging.getLogger(__name__)

# The flags with a value that scripts and test harnesses start a server with.
COMMON_FLAGS = ("--backend", "--socket", "--size", "--scale", "--refresh", "--config", "--ready-fd")


def parse_common(arguments: Sequence[str]) -> tuple[dict[str, object], Sequence[str]] | None:
    """What `arguments.parse` would return, or None if that has to decide.

    argparse, with the gettext that it imports, would take 4% of the start.
    """
    flags: dict[str, object] = {}
    words = iter(arguments)
    for word in words:
        if word == "--":
            command = list(words)
            return (flags, command) if command else None
        if word == "--no-decorations":
            flags["decorations"] = False
            continue
        flag, equals, value = word.partition("=")
        if not equals:
            value = next(words, "")
        if flag not in COMMON_FLAGS or not value or value.startswith("-"):
            return None
        flags[flag.removeprefix("--").replace("-", "_")] = value
    return flags, []


def _parse(arguments: Sequence[str]) -> tuple[Mapping[str, object], Sequence[str]]:
    if common := parse_common(arguments):
        return common
    from .arguments import parse

    return parse(arguments)


def fill_standard_descriptors() -> None:
    """With stderr closed, a socket would get its number, and the log would go to a client."""
    while (fd := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(fd, True)
    os.close(fd)


def _print_example() -> None:
    example = os.path.join(os.path.dirname(__file__), "config", "data", "config.toml")
    with open(example, encoding="utf-8") as file:
        print(file.read(), end="")


def _create_backend(name: str, host: Host) -> Backend:
    from .backends import BackendError, create

    if name != "auto":
        return create(name, host)
    if os.environ.get("DISPLAY"):
        return create("x11", host)
    if os.environ.get("WAYLAND_DISPLAY"):
        try:
            return create("wayland", host)
        except BackendError as error:  # A session that has ended leaves the variable behind.
            log.info("%s", error)
    try:
        return create("kms", host)
    except (BackendError, MissingLibraryError) as error:
        log.info("no screen, so running headless: %s", error)
        return create("headless", host)


def serve(sources: Sources, command: Sequence[str], job: Job | None = None) -> int:
    from .backends import BackendError
    from .server.server import Server

    try:
        return Server(sources, command, _create_backend, job).run()
    except (StartError, BackendError, MissingLibraryError) as error:
        log.error("%s", error)
        return error.status if isinstance(error, StartError) else 1


def main() -> int:
    fill_standard_descriptors()
    undo_locale_coercion()
    flags, command = _parse(sys.argv[1:])
    if flags.get("example_config"):
        _print_example()
        return 0
    if flags.get("diagnose"):
        from .diagnose import report

        report(flags)
        return 0
    start_log("plexyd")
    logging.getLogger("plexyd").setLevel(logging.INFO)
    try:
        sources = Sources.gather(flags, os.environ)
        if flags.get("check_config"):
            sources.load()
            verdict = "is valid" if sources.has_file() else "does not exist; the defaults apply"
            print(f"{sources.file!r} {verdict}")
            return 0
        return serve(sources, command)
    except ConfigError as error:
        print(f"plexyd: {error}", file=sys.stderr)
        return 2
