"""Work that takes too long for one turn of the loop, done in slices between the clients' turns."""

from __future__ import annotations

import contextlib
import sys
import time
from collections import deque
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop
    from collections.abc import Callable, Iterator

_SLICE_SECONDS = 0.0005
_DONE = object()


class TaskQueue:
    """A task is a generator that yields wherever it can pause. Closing it calls it off."""

    def __init__(self, loop: AbstractEventLoop) -> None:
        self._loop = loop
        self._queue: deque[Iterator[None]] = deque()
        self.threads = 0

    def __bool__(self) -> bool:
        return bool(self._queue or self.threads)

    def run_in_thread(self, work: Callable[[], object], then: Callable[[], object]) -> None:
        """For work that cannot pause. `then` is called on the loop, also if the work fails."""
        import threading

        def run() -> None:
            try:
                work()
            finally:
                with contextlib.suppress(RuntimeError):  # The loop has been closed.
                    self._loop.call_soon_threadsafe(end)

        def end() -> None:
            self.threads -= 1
            then()

        # The loop waits this long for the interpreter each time that it wakes: 5 ms by default.
        sys.setswitchinterval(_SLICE_SECONDS)
        self.threads += 1
        try:
            threading.Thread(target=run).start()
        except RuntimeError:
            self._loop.call_soon(run)

    def add(self, task: Iterator[None]) -> None:
        """It starts when those before it have ended, so only one is ever half done."""
        if not self._queue:
            self._loop.call_soon(self._work)
        self._queue.append(task)

    def _work(self) -> None:
        deadline = time.monotonic() + _SLICE_SECONDS
        try:
            while self._queue and time.monotonic() < deadline:
                if next(self._queue[0], _DONE) is _DONE:
                    self._queue.popleft()
        finally:
            if self._queue:
                self._loop.call_soon(self._work)
