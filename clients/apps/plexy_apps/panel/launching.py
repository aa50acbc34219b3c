"""Starts an entry's program. Its Exec line is split here and never reaches a shell."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import threading

from .entries import Entry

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


def launch(entry: Entry) -> None:
    try:
        command = command_of(entry)
        child = subprocess.Popen(
            [*_terminal(), "-e", *command] if entry.in_terminal else command,
            cwd=entry.directory or None,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError as error:
        raise LaunchError(f"{error.filename!r}: {error.strerror}") from None
    except ValueError as error:
        raise LaunchError(str(error)) from None
    threading.Thread(target=child.wait, daemon=True).start()
