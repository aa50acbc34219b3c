"""The programs that a test has started: their crashes, and their end."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path
from typing import Any

_GRACE_SECONDS = 2.0
_FAULTS = (
    signal.SIGSEGV,
    signal.SIGABRT,
    signal.SIGBUS,
    signal.SIGILL,
    signal.SIGFPE,
    signal.SIGTRAP,
)


class Programs:
    """Each leads a process group."""

    def __init__(self) -> None:
        self._all: list[subprocess.Popen[Any]] = []
        self._reported: set[subprocess.Popen[Any]] = set()

    def add(self, program: subprocess.Popen[Any]) -> None:
        self._all.append(program)

    def crashes(self) -> list[str]:
        return [text for program in self._all if (text := _describe_crash(program))]

    def new_crashes(self) -> list[str]:
        """Gives each crash once."""
        found = {each: _describe_crash(each) for each in self._all if each not in self._reported}
        self._reported.update(program for program, text in found.items() if text)
        return [text for text in found.values() if text]

    def end(self) -> None:
        self._signal(signal.SIGTERM)
        self._signal(signal.SIGCONT)
        for program in self._all:
            with contextlib.suppress(subprocess.TimeoutExpired):
                program.wait(_GRACE_SECONDS)
        self._signal(signal.SIGKILL)
        for program in self._all:
            # Leaving the block closes the pipes that the caller asked for, and waits.
            with contextlib.suppress(OSError), program:
                pass
        # What a program makes of SIGTERM is not the test's doing.
        self._all = []

    def _signal(self, number: int) -> None:
        for program in self._all:
            # Once the program has been reaped, a process with its id is a stranger.
            if program.returncode is None or not Path(f"/proc/{program.pid}").exists():
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(program.pid, number)


def _describe_crash(program: subprocess.Popen[Any]) -> str | None:
    status = program.poll()
    for fault in _FAULTS:
        # A shell tells of its command's death with 128+N.
        if status in (-fault, 128 + fault):
            return f"the program {program.args!r:.200} (pid {program.pid}) died of {fault.name}"
    return None
