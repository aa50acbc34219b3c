"""Reads .desktop files, as freedesktop.org's Desktop Entry Specification lays out.

An Exec line is split here, and no shell ever interprets it.
"""

from __future__ import annotations

import os
import re
import shlex
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

_LARGEST_FILE = 1 << 20
# Of a name, comment or list of keywords, which a launcher searches at each key and draws.
_LONGEST_TEXT = 1024
_ESCAPES = {"s": " ", "n": "\n", "t": "\t", "r": "\r", "\\": "\\"}
# Single quotes and bare backslashes are not in the specification, but real files use them.
_PIECE = re.compile(
    r"""(?P<space>\s+)|"(?P<double>(?:[^"\\]|\\.)*)"|'(?P<single>[^']*)'"""
    r"""|\\(?P<escaped>.)|(?P<bare>[^\s"'\\]+)""",
    re.DOTALL,
)
# Files and URLs, of which a launcher has none, and the deprecated codes.
_EMPTY_CODES = "fFuUdDnNvm"
_TERMINALS = ("x-terminal-emulator", "foot", "xterm")


class LaunchError(Exception):
    """The text is one line for the user."""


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
    autostarts: bool = False
    """Whether it runs at login, if it lies in an autostart folder."""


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
        return next((values[key] for key in keys if values.get(key)), "")[:_LONGEST_TEXT]

    def is_true(key: str) -> bool:
        return values.get(key, "").lower() in ("true", "1")

    if values.get("Type") != "Application" or is_true("Hidden") or not translated("Name"):
        return None
    installed = not values.get("TryExec") or shutil.which(values["TryExec"]) is not None
    runnable = installed and bool(values.get("Exec")) and _suits_this_desktop(values)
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
        listed=runnable and not is_true("NoDisplay"),
        # GNOME's settings, and many programs' own, switch an entry off with this key.
        autostarts=runnable and values.get("X-GNOME-Autostart-enabled", "").lower() != "false",
    )


def read_entries(files: Iterable[tuple[str, Path]]) -> list[Entry]:
    """The first file with an id hides the later ones, even if it is itself hidden."""
    found: dict[str, Entry | None] = {}
    for entry_id, path in files:
        try:
            if entry_id not in found and path.is_file():
                found[entry_id] = _read(entry_id, path)
        except (OSError, ValueError):
            continue
    return list(filter(None, found.values()))


def _split(line: str) -> list[str]:
    words: list[str] = []
    starts_word, place = True, 0
    while place < len(line):
        piece = _PIECE.match(line, place)
        if piece is None or piece.lastgroup is None:
            raise LaunchError("its Exec line has an unfinished quote")
        place, text = piece.end(), piece[piece.lastgroup]
        if piece.lastgroup == "double":
            text = re.sub(r"""\\(["`$\\])""", r"\1", text)
        if piece.lastgroup != "space":
            if starts_word:
                words.append("")
            words[-1] += text
        starts_word = piece.lastgroup == "space"
    return words


def command_of(entry: Entry) -> list[str]:
    codes = {"%": "%", "c": entry.name, "k": str(entry.path)} | dict.fromkeys(_EMPTY_CODES, "")

    def expand(code: re.Match[str]) -> str:
        if code[1] not in codes:
            raise LaunchError(f"its Exec line has the unknown code {code[0]!r}")
        return codes[code[1]]

    command = []
    for word in _split(entry.exec_line):
        if word == "%i":
            command += ["--icon", entry.icon] if entry.icon else []
            continue
        expanded = re.sub(r"%(.?)", expand, word)
        # A code such as %F leaves no argument behind, but a quoted "" is one.
        if expanded or not word:
            command.append(expanded)
    if not command:
        raise LaunchError("its Exec line names no program")
    return command


def _terminal() -> list[str]:
    if chosen := shlex.split(os.environ.get("TERMINAL", "")):
        return chosen
    if installed := next(filter(shutil.which, _TERMINALS), None):
        return [installed]
    raise LaunchError("it needs a terminal: install one, or set TERMINAL")


def full_command_of(entry: Entry) -> list[str]:
    """With the terminal, if it needs one. Raises LaunchError or ValueError."""
    command = command_of(entry)
    return [*_terminal(), "-e", *command] if entry.in_terminal else command
