"""An event loop that a target turns by hand, and whose short waits take no time.

Starting and stopping asyncio's own loop, or uvloop, costs more than most requests do.
"""

import asyncio
import logging
import select
import time
from collections.abc import Callable
from typing import Any

# Long enough for a peer that sits out after a slow request, and for the pauses of typed text.
_SKIPPED_SECONDS = 0.02
# Far more than a batch of requests needs on a busy machine, where each can overrun its turn.
_MAX_TURNS = 1000


class _Call:
    def __init__(self, when: float, callback: Callable[..., object], arguments: tuple[Any, ...]):
        self.when = when
        self.callback: Callable[..., object] | None = callback
        self.arguments = arguments

    def cancel(self) -> None:
        self.callback = None


class Loop:
    """As much of asyncio's interface as the server and the bridge use. Exceptions pass through."""

    def __init__(self) -> None:
        self._ready: list[_Call] = []
        self._timers: list[_Call] = []
        self._readers: dict[int, _Call] = {}
        self._writers: dict[int, _Call] = {}
        self._poll = select.poll()
        self._skipped = 0.0
        self._closed = False

    def settle(self) -> None:
        """Turns until nothing is left to do at once, or it is clear that something goes on."""
        for _ in range(_MAX_TURNS):
            calls, self._ready = self._ready, []
            for fd, events in self._poll.poll(0):
                assert not events & select.POLLNVAL, f"descriptor {fd} is closed but watched"
                if events & ~select.POLLOUT and fd in self._readers:
                    calls.append(self._readers[fd])
                if events & ~select.POLLIN and fd in self._writers:
                    calls.append(self._writers[fd])
            if not (calls := calls or self._next_timer()):
                return
            for call in calls:
                if call.callback:
                    call.callback(*call.arguments)

    def _next_timer(self) -> list[_Call]:
        self._timers = [timer for timer in self._timers if timer.callback]
        first = min(self._timers, key=lambda timer: timer.when, default=None)
        if first is None or (wait := first.when - self.time()) > _SKIPPED_SECONDS:
            return []
        self._skipped += max(wait, 0)
        self._timers.remove(first)
        return [first]

    def time(self) -> float:
        return time.monotonic() + self._skipped

    def call_soon(self, callback: Any, *arguments: Any, context: object = None) -> _Call:
        self._ready.append(call := _Call(0, callback, arguments))
        return call

    def call_at(self, when: float, callback: Any, *arguments: Any) -> _Call:
        self._timers.append(call := _Call(when, callback, arguments))
        return call

    def call_later(self, delay: float, callback: Any, *arguments: Any) -> _Call:
        return self.call_at(self.time() + delay, callback, *arguments)

    def _watch(self, watchers: dict[int, _Call], file: Any, call: _Call | None) -> None:
        fd = file if isinstance(file, int) else file.fileno()
        if old := watchers.pop(fd, None):
            old.cancel()
        if call:
            watchers[fd] = call
        if events := select.POLLIN * (fd in self._readers) | select.POLLOUT * (fd in self._writers):
            self._poll.register(fd, events)
        elif old:
            self._poll.unregister(fd)

    def add_reader(self, file: Any, callback: Any, *arguments: Any) -> None:
        self._watch(self._readers, file, _Call(0, callback, arguments))

    def remove_reader(self, file: Any) -> None:
        self._watch(self._readers, file, None)

    def add_writer(self, file: Any, callback: Any, *arguments: Any) -> None:
        self._watch(self._writers, file, _Call(0, callback, arguments))

    def remove_writer(self, file: Any) -> None:
        self._watch(self._writers, file, None)

    def create_future(self: Any) -> asyncio.Future[Any]:
        return asyncio.Future(loop=self)

    def create_task(self: Any, coroutine: Any) -> asyncio.Task[Any]:
        return asyncio.Task(coroutine, loop=self)

    def run_in_executor(self, _executor: None, work: Any, *arguments: Any) -> asyncio.Future[Any]:
        future = self.create_future()
        try:
            future.set_result(work(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        if not self._closed:
            logging.error("%s", context["message"], exc_info=context.get("exception"))

    def get_debug(self) -> bool:
        return False

    def is_closed(self) -> bool:
        return self._closed

    def close(self) -> None:
        self._closed = True
        for calls in (self._ready, self._timers, self._readers, self._writers):
            calls.clear()
