"""Runs a probe, a generator of lines, so that nothing it does can spoil the rest of the report."""

import contextlib
import os
import select
import signal
import subprocess
import time
from collections.abc import Mapping
from importlib import import_module
from typing import NoReturn

from ..config import Config, ConfigError
from ..config.options import Sources

Flags = Mapping[str, object]

PROBLEM = "! "
PATIENCE_SECONDS = 60.0
_MAX_BYTES = 1 << 18


def printable(text: str) -> str:
    """Devices choose their own names, which must not steer a terminal or forge a line."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def read(path: str | os.PathLike[str]) -> str:
    """Empty if the file cannot be read."""
    try:
        with open(path, encoding="utf-8", errors="backslashreplace") as file:
            return file.read(_MAX_BYTES).strip()
    except OSError:
        return ""


def output_of(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="backslashreplace")
    return (done.stdout or done.stderr).strip()


def config_of(flags: Flags) -> Config:
    """The defaults, if the settings are bad. The section about them says so."""
    try:
        return Sources.gather(flags, os.environ).load_again()
    except ConfigError:
        return Config()


def gather(module: str, function: str, flags: Flags) -> list[str]:
    """The probe's lines, among them whatever libraries print, and how it failed if it did."""
    reader, writer = os.pipe()
    if not (pid := os.fork()):
        _probe(writer, module, function, flags)
    os.close(writer)
    data, deadline, ended = b"", time.monotonic() + PATIENCE_SECONDS, False
    with open(reader, "rb", buffering=0) as pipe:
        while not ended and len(data) < _MAX_BYTES:
            if not select.select([pipe], [], [], max(0, deadline - time.monotonic()))[0]:
                break
            chunk = pipe.read(_MAX_BYTES)
            data, ended = data + chunk, not chunk
    lines = [printable(line.decode(errors="backslashreplace")) for line in data.splitlines()]
    if not ended:
        # Not waited for: one that is stuck in a driver does not even die.
        os.kill(pid, signal.SIGKILL)
        return [*lines, f"{PROBLEM}this part did not come to an end"]
    with contextlib.suppress(ChildProcessError):
        if (status := os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])) < 0:
            lines.append(f"{PROBLEM}this part crashed: {signal.strsignal(-status)}")
    return lines


def _probe(fd: int, module: str, function: str, flags: Flags) -> NoReturn:
    def say(line: str) -> None:
        os.write(fd, printable(line).encode() + b"\n")

    try:
        os.dup2(fd, 1)
        os.dup2(fd, 2)
        for line in getattr(import_module(module), function)(flags):
            say(line)
    except Exception as error:
        say(f"{PROBLEM}this part failed: {type(error).__name__}: {error}")
    finally:
        os._exit(0)
