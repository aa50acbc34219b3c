"""Hosts a display's loop in the running asyncio loop."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Coroutine

from ._loop import Loop


class AsyncHost:
    """Reads the loop's descriptor for as long as any coroutine waits on it."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._waiters: dict[asyncio.Future[None], Callable[[], object]] = {}
        self._runner: asyncio.Future[None] | None = None
        self._tasks: set[asyncio.Task[object]] = set()

    async def wait(self, done: Callable[[], object]) -> None:
        """Does protocol work until `done()`."""
        await self._wait(asyncio.get_running_loop().create_future(), done)

    async def run(self, done: Callable[[], object]) -> None:
        """Also runs the application's callbacks, and raises what they raise."""
        if self._runner is not None:
            raise RuntimeError("the display is already running")
        self._runner = asyncio.get_running_loop().create_future()
        self._loop.start_coroutine = self._start
        try:
            await self._wait(self._runner, done)
        finally:
            self._runner = self._loop.start_coroutine = None
            for task in self._tasks:
                task.cancel()

    async def _wait(self, future: asyncio.Future[None], done: Callable[[], object]) -> None:
        host = future.get_loop()
        if not self._waiters:
            host.add_reader(self._loop.fileno(), self._step)
        self._waiters[future] = done
        self._loop.wake()
        try:
            await future
        finally:
            del self._waiters[future]
            if not self._waiters:
                host.remove_reader(self._loop.fileno())
                self._loop.wake()

    def _step(self) -> None:
        try:
            if self._runner is not None and not self._runner.done():
                self._loop.dispatch(0)
            else:
                self._loop.pump(0)
            for future, done in self._waiters.items():
                if not future.done() and done():
                    future.set_result(None)
        except Exception as error:
            self._fail(error)

    def _start(self, coroutine: Coroutine[object, object, object]) -> asyncio.Task[object]:
        task = asyncio.ensure_future(coroutine)
        self._tasks.add(task)
        task.add_done_callback(self._reap)
        return task

    def _reap(self, task: asyncio.Task[object]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            self._fail(error)
        self._loop.wake()

    def _fail(self, error: BaseException) -> None:
        for future in [self._runner] if self._runner is not None else self._waiters:
            if not future.done():
                future.set_exception(error)
        self._loop.wake()
