"""The programs of the XDG autostart folders."""

import logging
import os
import shlex
from collections.abc import Iterator
from pathlib import Path

from ...system.desktop_entries import LaunchError, full_command_of, read_entries

log = logging.getLogger(__name__)


def _files() -> Iterator[tuple[str, Path]]:
    """Most important first."""
    home = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
    others = os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg"
    for folder in filter(os.path.isabs, (home, *others.split(":"))):
        try:
            paths = sorted(Path(folder, "autostart").glob("*.desktop"))
        except OSError:
            continue
        yield from ((path.stem, path) for path in paths)


def commands() -> Iterator[tuple[str, str]]:
    """The id of each entry that is to run, and a shell command that runs it."""
    for entry in read_entries(_files()):
        if not entry.autostarts:
            continue
        try:
            command = "exec " + shlex.join(full_command_of(entry))
            if "\0" in command + entry.directory:
                raise LaunchError("it has a null character")
        except (LaunchError, ValueError) as error:
            log.warning("cannot autostart %r: %s", str(entry.path), error)
            continue
        enter = f"cd -- {shlex.quote(entry.directory)} && " if entry.directory else ""
        yield entry.id, enter + command
