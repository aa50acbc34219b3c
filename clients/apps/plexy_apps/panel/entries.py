"""Finds and reads .desktop files, as freedesktop.org's Desktop Entry Specification lays out."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

_LARGEST_FILE = 1 << 20
_ESCAPES = {"s": " ", "n": "\n", "t": "\t", "r": "\r", "\\": "\\"}


@dataclass(frozen=True)
class Entry:
    id: str
    path: Path
    name: str
    comment: str
    keywords: str
    icon: str
    exec_line: str
    directory: str
    window_class: str
    in_terminal: bool
    listed: bool
    """Whether the launcher shows it. If not, it still gives its windows a name and an icon."""


def data_directories() -> list[Path]:
    """Most important first."""
    home = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    others = os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share"
    return [Path(path) for path in (home, *others.split(":")) if os.path.isabs(path)]


def _locale_names() -> list[str]:
    """The suffixes of translated keys that suit the user, best first."""
    setting = os.environ.get("LC_ALL") or os.environ.get("LC_MESSAGES") or os.environ.get("LANG")
    # A locale is written language_COUNTRY.ENCODING@MODIFIER, and keys leave the encoding out.
    locale, _, modifier = (setting or "").partition("@")
    locale = locale.partition(".")[0]
    language, _, country = locale.partition("_")
    names = []
    for base in (locale, language) if country else (language,):
        if base and modifier:
            names.append(f"{base}@{modifier}")
        if base:
            names.append(base)
    return names


def _unescape(value: str) -> str:
    """Unknown escapes stay as they are, for the Exec line has more of its own."""
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[0]), value)


def _main_group(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        text = file.read(_LARGEST_FILE).decode("utf-8-sig", errors="replace")
    values: dict[str, str] = {}
    group = ""
    for line in map(str.strip, text.split("\n")):
        if line.startswith("["):
            group = line
        elif group == "[Desktop Entry]" and "=" in line and not line.startswith("#"):
            key, _, value = line.partition("=")
            values.setdefault(key.strip(), _unescape(value.strip()))
    return values


def _suits_this_desktop(values: Mapping[str, str]) -> bool:
    desktops = set(os.environ.get("XDG_CURRENT_DESKTOP", "").split(":")) - {""}
    if desktops & set(values.get("NotShowIn", "").split(";")):
        return False
    only = set(values.get("OnlyShowIn", "").split(";")) - {""}
    return not only or bool(desktops & only)


def _read(entry_id: str, path: Path) -> Entry | None:
    values = _main_group(path)

    def translated(key: str) -> str:
        keys = [*(f"{key}[{name}]" for name in _locale_names()), key]
        return next((values[key] for key in keys if values.get(key)), "")

    def is_true(key: str) -> bool:
        return values.get(key, "").lower() in ("true", "1")

    if values.get("Type") != "Application" or is_true("Hidden") or not translated("Name"):
        return None
    installed = not values.get("TryExec") or shutil.which(values["TryExec"]) is not None
    runnable = installed and bool(values.get("Exec"))
    return Entry(
        id=entry_id,
        path=path,
        name=translated("Name"),
        comment=translated("Comment") or translated("GenericName"),
        keywords=f"{translated('GenericName')};{translated('Keywords')}",
        icon=translated("Icon"),
        exec_line=values.get("Exec", ""),
        directory=values.get("Path", ""),
        window_class=values.get("StartupWMClass", ""),
        in_terminal=is_true("Terminal"),
        listed=runnable and not is_true("NoDisplay") and _suits_this_desktop(values),
    )


def _files() -> Iterator[tuple[str, Path]]:
    for directory in data_directories():
        root = directory / "applications"
        for path in sorted(root.rglob("*.desktop")):
            yield "-".join(path.relative_to(root).with_suffix("").parts), path


def find_entries() -> list[Entry]:
    """By name. The first file with an id hides the later ones, even if it is itself hidden."""
    found: dict[str, Entry | None] = {}
    for entry_id, path in _files():
        try:
            if entry_id not in found and path.is_file():
                found[entry_id] = _read(entry_id, path)
        except (OSError, ValueError):
            continue
    return sorted(filter(None, found.values()), key=lambda entry: entry.name.casefold())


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
