"""The programs that the server runs: `-- COMMAND`, autostart, and those of key bindings.

They outlive a crash or a restart. The next server adopts those that still run, and starts again
those that did not survive.
"""

from __future__ import annotations

import contextlib
import logging
import os
import signal
from asyncio import AbstractEventLoop
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ...desktop.base.signals import Signal
from ...system import linux, processes
from ..errors import StartError
from . import children

log = logging.getLogger(__name__)

COMMAND, AUTOSTART, SPAWNED = "command", "autostart", "spawned"
# Only a parent learns how a process ended.
UNKNOWN_STATUS = 255
# A program that cannot reconnect notices the old server's end only after the new one has begun.
_CASUALTY_SECONDS = 5.0


class _Program:
    def __init__(self, kind: str, argv: Sequence[str], pid: int, started: int) -> None:
        self.kind = kind
        self.argv = list(argv)
        self.pid = pid
        self.started = started
        self.finished = False
        self.revive_until = 0.0


class Programs:
    def __init__(
        self,
        loop: AbstractEventLoop,
        environment: Callable[[], Mapping[str, str]],
        command_ended: Callable[[int], None],
        janitor_pid: int,
    ) -> None:
        self._janitor_pid = janitor_pid
        self._loop = loop
        self._environment = environment
        self._command_ended = command_ended
        self._programs: list[_Program] = []
        self._command: _Program | None = None
        self._command_dies_with_us = False
        self.command_stderr: int | None = None
        self._ending = False
        self._told: children.Told = set()
        self.changed: Signal[[]] = Signal()
        # Takes the arguments, the environment and a name for the program, and returns its pid.
        self.launcher: Callable[[list[str], Mapping[str, str], str], int] = (
            lambda argv, variables, _app_id: children.spawn(argv, variables)
        )

    @property
    def command_runs(self) -> bool:
        return self._command is not None and not self._command.finished

    def snapshot(self) -> list[list[Any]]:
        return [[p.kind, p.argv, p.pid, p.started, p.finished] for p in self._programs]

    def fragile(self, stranded: set[int], requesters: set[int]) -> list[int]:
        """Those to start again if a restart ends them.

        The command's end normally ends the server, so it counts only if it is `stranded`: a client
        that cannot reconnect. One that asked for the restart would only ask again.
        """
        return [
            program.pid
            for program in self._programs
            if (program.kind == AUTOSTART or (program is self._command and program.pid in stranded))
            and program.pid not in requesters
        ]

    def take_over(self, snapshot: object, fragile: Sequence[int]) -> None:
        """After a restart. Our children are still ours, also those that have ended meanwhile."""
        for program in _from_snapshot(snapshot):
            self._resume(program, program.pid in fragile)

    def adopt(self, saved: object) -> None:
        """After a crash. Takes a snapshot, or whatever a damaged file holds in its place."""
        earlier = _from_snapshot(saved)
        if alive := [program for program in earlier if self._is_alive(program)]:
            for program in earlier:
                if program.finished or program in alive:
                    self._resume(program, fragile=program.kind == AUTOSTART)

    def _resume(self, program: _Program, fragile: bool) -> None:
        self._programs.append(program)
        if fragile:
            program.revive_until = self._loop.time() + _CASUALTY_SECONDS
        if not program.finished and not _is_our_child(program):
            self._watch_stranger(program)

    def start_command(self, argv: Sequence[str], dies_with_us: bool) -> None:
        self._command_dies_with_us = dies_with_us
        for program in self._programs:
            if program.kind == COMMAND and program.argv == list(argv) and not program.finished:
                self._command = program
                return
        try:
            pid = children.spawn_in_foreground(
                argv, self._environment(), dies_with_us, self.command_stderr
            )
        except OSError as error:
            status = 127 if isinstance(error, FileNotFoundError) else 126
            raise StartError(f"cannot run {argv[0]!r}: {error.strerror}", status) from None
        self._command = self._add(COMMAND, argv, pid)

    def autostart(self, commands: Sequence[str]) -> None:
        """Starts those that have not been started yet."""
        known = [program.argv[-1] for program in self._programs if program.kind == AUTOSTART]
        for command in commands:
            if command in known:
                known.remove(command)
            else:
                self.spawn(command, AUTOSTART)

    def runs(self, command: str) -> bool:
        return any(each.argv[-1] == command and not each.finished for each in self._programs)

    def spawn(self, command: str, kind: str = SPAWNED, app_id: str = "") -> None:
        argv = ["/bin/sh", "-c", command]
        try:
            self._add(kind, argv, self.launcher(argv, self._environment(), app_id))
        except (OSError, UnicodeError) as error:
            log.error("cannot run %r: %s", command, error)

    def reap(self) -> None:
        for pid, status in children.reap():
            for program in tuple(self._programs):
                if program.pid == pid and not program.finished:
                    self._finished(program, status)

    def signal_command(self, number: int) -> None:
        self._ending = True
        if self._command and not self._command.finished:
            with contextlib.suppress(OSError):
                os.kill(self._command.pid, number)
                os.kill(self._command.pid, signal.SIGCONT)

    def dismiss_all(self, bridge_pid: int) -> None:
        """Asks every program to end while it still has its display, and waits a moment."""
        self._ending = True
        if self._programs:
            self._told = children.dismiss_trees(
                lambda process: process.pid != bridge_pid and self._is_ours(process), self._serve
            )

    def end_all(self) -> None:
        """Ends every program, with all that it has started. Blocks."""
        if self._programs or self._told:
            children.end_trees(self._is_ours, self._told)

    def _serve(self, seconds: float) -> None:
        timer = self._loop.call_later(seconds, self._loop.stop)
        self._loop.run_forever()
        timer.cancel()

    def _add(self, kind: str, argv: Sequence[str], pid: int) -> _Program:
        found = processes.process(pid)
        program = _Program(kind, argv, pid, found.started if found else 0)
        self._programs.append(program)
        self.changed.emit()
        return program

    def _finished(self, program: _Program, status: int) -> None:
        program.finished = True
        if self._loop.time() < program.revive_until and not self._ending:
            self._revive(program)
        elif program is self._command:
            self._command_ended(status)
        elif status not in (0, UNKNOWN_STATUS) and not self._ending:
            log.warning("%r ended with status %d", program.argv[-1], status)
        self._programs = [
            each
            for each in self._programs
            if each.kind != SPAWNED or not each.finished or _group_exists(each.pid)
        ]
        self.changed.emit()

    def _revive(self, program: _Program) -> None:
        if program is not self._command:
            self._programs.remove(program)
            self.spawn(program.argv[-1], AUTOSTART)
            return
        try:
            self.start_command(program.argv, self._command_dies_with_us)
        except StartError as error:
            log.error("%s", error)
            self._command_ended(error.status)

    def _watch_stranger(self, program: _Program) -> None:
        def ended() -> None:
            self._loop.remove_reader(pidfd)
            os.close(pidfd)
            if program is self._command:
                log.warning("the command was started by an earlier server: its status is unknown")
            self._finished(program, UNKNOWN_STATUS)

        try:
            pidfd = linux.pidfd_open(program.pid)
        except OSError:
            self._loop.call_soon(self._finished, program, UNKNOWN_STATUS)
        else:
            self._loop.add_reader(pidfd, ended)

    def _is_alive(self, program: _Program) -> bool:
        found = processes.process(program.pid)
        if found and not found.ended:
            return found.started == program.started
        if _group_exists(program.pid) and any(
            self._was_left_by(program, each) for each in processes.running()
        ):
            program.finished = True
            return True
        return False

    def _was_left_by(self, program: _Program, process: processes.Process) -> bool:
        # The group's number alone may have gone to a stranger since.
        return process.group == program.pid and processes.has_variable(
            process.pid, "PLEXY_SOCKET", self._environment()["PLEXY_SOCKET"]
        )

    def _is_ours(self, process: processes.Process) -> bool:
        if process.pid == self._janitor_pid:
            return False
        # Older children are the shell's that became this process, such as a `2> >(tee log)`.
        if self._command and process.parent == os.getpid():
            return process.started >= min(program.started for program in self._programs)
        return any(
            (process.pid, process.started) == (program.pid, program.started)
            or self._was_left_by(program, process)
            for program in self._programs
        )


def recorded_command(snapshot: object) -> tuple[int, int] | None:
    """The id and start time of the command that ran last."""
    commands = [program for program in _from_snapshot(snapshot) if program.kind == COMMAND]
    return (commands[-1].pid, commands[-1].started) if commands else None


def _is_our_child(program: _Program) -> bool:
    found = processes.process(program.pid)
    return found is not None and found.parent == os.getpid()


def _group_exists(group: int) -> bool:
    try:
        os.killpg(group, 0)
    except OSError:
        return False
    return True


def _from_snapshot(saved: object) -> list[_Program]:
    programs = []
    for entry in saved if isinstance(saved, list) else ():
        match entry:
            case [str(kind), [*_, str()] as argv, int(pid), int(started), bool(finished)] if (
                1 < pid < 1 << 31
            ):
                programs.append(_Program(kind, argv, pid, started))
                programs[-1].finished = finished
    return programs
