"""Waits until programs have dealt with their input, as a hand waits for the eye.

No protocol says when a toolkit is done, and many answer no ping. But a message wakes its reader
as it is written, so once every thread of a program and of its bridge has slept through two looks,
nothing is on its way between them. A program that waits for a timer of its own looks done too.
"""

import asyncio
from collections.abc import Iterable

from ...desktop.base.context import Context
from ...desktop.shell.popups import Popups
from ...desktop.shell.shell_surface import ShellSurface
from ...system import processes
from .waiting import caught_up

PATIENCE_SECONDS = 2.0
# For one that did not come to rest last time, such as a game.
_RESTLESS_SECONDS = 0.05
_POLL_SECONDS = 0.001
_MAX_RESTLESS = 256


class Idleness:
    def __init__(self, context: Context, popups: Popups) -> None:
        self._context = context
        self._popups = popups
        self._restless: set[int] = set()
        self._last: tuple[_Program, object, float] | None = None

    def note_input(self, shell: ShellSurface | None, place: object = None) -> None:
        self._last = (_Program(shell), place, self._context.loop.time()) if shell else None

    async def after_last_input(self, place: object, asker: int) -> None:
        """What that input opens may cover `place`.

        A double click is never held up, nor a program, with the pid `asker`, that drives itself.
        """
        last, self._last = self._last, None
        if last is not None and last[1] != place and last[0].pid != asker:
            await self._wait([last[0]], since=last[2])

    async def of(self, shells: Iterable[ShellSurface]) -> None:
        programs = {shell.pid: _Program(shell) for shell in shells}
        await self._wait(programs.values(), since=self._context.loop.time())

    async def _wait(self, programs: Iterable["_Program"], since: float) -> None:
        for program in programs:
            patience = _RESTLESS_SECONDS if program.pid in self._restless else PATIENCE_SECONDS
            if self._context.loop.time() >= since + patience:
                continue
            if await self._comes_to_rest(program, since + patience):
                self._restless.discard(program.pid)
            else:
                if len(self._restless) >= _MAX_RESTLESS:
                    self._restless.pop()
                self._restless.add(program.pid)

    async def _comes_to_rest(self, program: "_Program", deadline: float) -> bool:
        context = self._context
        while context.loop.time() < deadline:
            if (before := program.sleeps()) is not None:
                await caught_up(context)
                if program.sleeps() == before and not self._popups.is_opening(program.client):
                    return True
            await asyncio.sleep(_POLL_SECONDS)
        return False


class _Program:
    def __init__(self, shell: ShellSurface) -> None:
        self.client = shell.client
        self.pid = shell.pid

    def sleeps(self) -> list[bytes] | None:
        """None while any of its processes runs, else a value that changes once one has run."""
        pids = {self.pid, self.client.pid}
        if len(pids) > 1:
            # Xwayland is its bridge's child.
            pids.update(processes.children(self.client.pid))
        return processes.sleep_marks(sorted(pids))
