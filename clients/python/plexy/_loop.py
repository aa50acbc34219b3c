"""A display's event loop, folded into one descriptor so that any other loop can host it.

Protocol work (`pump`) and the application's callbacks (`dispatch`) are kept apart. A call that
waits, such as a paste, only pumps: it is safe inside a callback, and callbacks never nest.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import select
import time
from collections import deque
from collections.abc import Callable, Coroutine

from plexyd._wire import Descriptor

_libc = ctypes.CDLL(None, use_errno=True)
_TFD_TIMER_ABSTIME = 1
_LONGEST_WAIT = 86400.0


def now() -> float:
    """Seconds on a clock that runs on through a suspend, so overdue timers fire on waking."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def _clear(counter: int) -> None:
    with contextlib.suppress(BlockingIOError):
        os.read(counter, 8)


class Handle:
    """Something that will call back until it is cancelled."""

    def __init__(self, stop: Callable[[], object]) -> None:
        self._stop = stop
        self._cancelled = False

    def cancel(self) -> None:
        if not self._cancelled:
            self._cancelled = True
            self._stop()


class Loop:
    def __init__(self) -> None:
        self._epoll = select.epoll()
        # They close when the loop is dropped, so a late wake from a thread never hits a stale fd.
        self._wake_fd = Descriptor(os.eventfd(0, os.EFD_CLOEXEC | os.EFD_NONBLOCK))
        timer_fd = _libc.timerfd_create(time.CLOCK_BOOTTIME, os.O_CLOEXEC | os.O_NONBLOCK)
        if timer_fd < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        self._timer_fd = Descriptor(timer_fd)
        self._watchers: dict[int, Callable[[], object]] = {}
        self._timers: dict[object, tuple[float, Callable[[], object]]] = {}
        self._posted: deque[tuple[Callable[..., object], tuple[object, ...]]] = deque()
        self.dispatching = False
        self.start_coroutine: Callable[[Coroutine[object, object, object]], object] | None = None
        for counter in (self._wake_fd.fileno(), timer_fd):
            self.watch(counter, select.EPOLLIN, functools.partial(_clear, counter))

    def fileno(self) -> int:
        return self._epoll.fileno()

    def watch(self, fd: int, events: int, handler: Callable[[], object]) -> None:
        if fd in self._watchers:
            self._epoll.modify(fd, events)
        else:
            self._epoll.register(fd, events)
        self._watchers[fd] = handler

    def unwatch(self, fd: int) -> None:
        if self._watchers.pop(fd, None) is not None:
            # A closed descriptor has left the set by itself.
            with contextlib.suppress(OSError):
                self._epoll.unregister(fd)

    def after(self, seconds: float, handler: Callable[[], object]) -> Handle:
        """Runs `handler` as protocol work."""
        key = object()
        self._timers[key] = (now() + seconds, handler)
        self._arm()

        def stop() -> None:
            if self._timers.pop(key, None) is not None:
                self._arm()

        return Handle(stop)

    def post_after(self, seconds: float, callback: Callable[[], object]) -> Handle:
        """Calls into the application, unless an earlier callback of that turn cancels it."""

        def deliver() -> None:
            if not timer._cancelled:
                self.call(callback)

        timer = self.after(seconds, lambda: self.post(deliver))
        return timer

    def post(self, callback: Callable[..., object] | None, *arguments: object) -> None:
        """Queues a call into the application. Any thread may do this."""
        if callback is not None:
            self._posted.append((callback, arguments))
            self.wake()

    def wake(self) -> None:
        os.eventfd_write(self._wake_fd.fileno(), 1)

    def pump(self, timeout: float | None) -> None:
        wait = None if timeout is None else min(max(timeout, 0), _LONGEST_WAIT)
        for fd, _ in self._epoll.poll(wait):
            if handler := self._watchers.get(fd):
                handler()
        # After input, so that a key's release is seen before its overdue repeat.
        self._fire_timers()

    def wait(self, done: Callable[[], object], timeout: float | None = None) -> bool:
        """Pumps until `done()` or the time-out, and returns whether it was done."""
        deadline = None if timeout is None else now() + timeout
        try:
            while not done():
                if deadline is not None and now() >= deadline:
                    return False
                self.pump(None if deadline is None else deadline - now())
            return True
        finally:
            # The loop that hosts this one must learn of what was pumped behind its back.
            self.wake()

    def dispatch(self, timeout: float | None) -> None:
        if self.dispatching:
            raise RuntimeError("a display cannot be run from inside one of its own callbacks")
        self.pump(0 if self._posted else timeout)
        self.dispatching = True
        try:
            # What these callbacks post waits for the next turn, so input is never starved.
            for _ in range(len(self._posted)):
                callback, arguments = self._posted.popleft()
                self.call(callback, *arguments)
        finally:
            self.dispatching = False
            if self._posted:
                self.wake()

    def call(self, callback: Callable[..., object] | None, *arguments: object) -> object:
        result = callback(*arguments) if callback is not None else None
        if isinstance(result, Coroutine):
            if self.start_coroutine is None:
                result.close()
                raise RuntimeError(f"{callback!r} is async, which needs display.run_async()")
            return self.start_coroutine(result)
        return result

    def _fire_timers(self) -> None:
        moment = now()
        due = [key for key, (when, _) in self._timers.items() if when <= moment]
        for key in sorted(due, key=lambda key: self._timers[key][0]):
            if timer := self._timers.pop(key, None):
                self._arm()
                timer[1]()

    def _arm(self) -> None:
        expiry = (0, 0)
        if self._timers:
            when = min(when for when, _ in self._timers.values())
            # Rounded up: a timer that rang a hair early would never ring again.
            expiry = divmod(int(min(max(when, 0), 2**31 - 2) * 1e9) + 1000, 10**9)
        setting = (ctypes.c_long * 4)(0, 0, *expiry)
        _libc.timerfd_settime(self._timer_fd.fileno(), _TFD_TIMER_ABSTIME, setting, None)
