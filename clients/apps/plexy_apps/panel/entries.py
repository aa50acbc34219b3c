"""Finds the installed programs' .desktop files, and searches them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from plexyd.system.desktop_entries import Entry, read_entries


def data_directories() -> list[Path]:
    """Most important first."""
    home = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    others = os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share"
    return [Path(path) for path in (home, *others.split(":")) if os.path.isabs(path)]


def _files() -> Iterator[tuple[str, Path]]:
    for directory in data_directories():
        root = directory / "applications"
        for path in sorted(root.rglob("*.desktop")):
            yield "-".join(path.relative_to(root).with_suffix("").parts), path


def find_entries() -> list[Entry]:
    return sorted(read_entries(_files()), key=lambda entry: entry.name.casefold())


def search(entries: list[Entry], query: str) -> list[Entry]:
    """The listed entries that hold every word. Matches in the name come first."""
    words = query.casefold().split()

    def matches(text: str) -> bool:
        return all(word in text.casefold() for word in words)

    def rank(entry: Entry) -> tuple[bool, bool]:
        return not entry.name.casefold().startswith(" ".join(words)), not matches(entry.name)

    def is_hit(entry: Entry) -> bool:
        return entry.listed and matches(f"{entry.name} {entry.comment} {entry.keywords} {entry.id}")

    return sorted(filter(is_hit, entries), key=rank)
