"""`plexyctl -`: runs the commands on stdin over one connection, each as its line arrives."""

from __future__ import annotations

import os
import sys

from .._control import Control, ControlError
from . import actions, streams
from .arguments import Options, UsageError
from .parsing import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

MAX_LINE_BYTES = 1 << 20
# With none of these, a line splits at its spaces.
_SPECIAL = frozenset("\"'\\")


def run(options: Options) -> None:
    control = Control(options.socket)
    try:
        for number, line in enumerate(_lines(), 1):
            try:
                if (command := _command(line, options)) is None:
                    continue
                actions.run(control, command)
                if command.command == "restart":
                    control.close()
                    control = Control(options.socket)
            except (ControlError, UsageError) as error:
                raise type(error)(f"line {number}: {error}") from None
    finally:
        control.close()


def _lines() -> Iterator[bytes]:
    rest = b""
    while len(rest) <= MAX_LINE_BYTES and (piece := streams.read_some()):
        *lines, rest = (rest + piece).split(b"\n")
        yield from lines
        # Whoever writes the commands may be waiting for these results.
        sys.stdout.flush()
    yield rest


def _command(line: bytes, script: Options) -> Options | None:
    if len(line) > MAX_LINE_BYTES:
        raise UsageError(f"a line may have {MAX_LINE_BYTES} bytes")
    if line.lstrip()[:1] in (b"", b"#"):
        return None
    options = parse(_words(line))
    if options.command in ("-", "copy"):
        raise UsageError(f"{options.command!r} needs stdin, which holds the commands")
    if options.socket is not None:
        raise UsageError("--socket belongs on plexyctl's own command line")
    options.socket = script.socket
    options.json |= script.json
    return options


def _words(line: bytes) -> list[str]:
    text = os.fsdecode(line)
    if _SPECIAL.isdisjoint(text):
        return [os.fsdecode(word) for word in line.split()]
    import shlex

    try:
        return shlex.split(text)
    except ValueError as error:
        raise UsageError(str(error).lower()) from None
