"""All of data sharing's I/O: reading from sources and writing to readers, without blocking."""

from __future__ import annotations

import contextlib
import functools
import os
import select
import threading
import time
from asyncio import AbstractEventLoop, TimerHandle
from collections.abc import Callable

from .._wire import Descriptor

_READ_SIZE = 1 << 16
_WRITE_TIMEOUT_MS = 5000
_DRAIN_SECONDS = 10.0
_MAX_DRAINING = 64
STALL_SECONDS = 0.5


class Drain:
    """Empties the pipes whose data is no longer wanted.

    Closing one at once would raise SIGPIPE in a source that is still writing.
    """

    def __init__(self, loop: AbstractEventLoop) -> None:
        self._loop = loop
        self._draining: dict[Intake, TimerHandle] = {}

    def discard(self, intake: Intake) -> None:
        intake.data = bytearray()
        if intake.closed:
            return
        intake.on_data = intake.data.clear
        intake.on_end = functools.partial(self._close, intake)
        self._draining[intake] = self._loop.call_later(_DRAIN_SECONDS, self._close, intake)
        if len(self._draining) > _MAX_DRAINING:
            self._close(next(iter(self._draining)))

    def _close(self, intake: Intake) -> None:
        self._draining.pop(intake).cancel()
        intake.close()


class Intake:
    """Reads a pipe of the server's own. Hand `write_end` to the source, which closes it."""

    def __init__(
        self, loop: AbstractEventLoop, on_data: Callable[[], object], on_end: Callable[[], object]
    ) -> None:
        self._loop = loop
        self.on_data = on_data
        self.on_end = on_end
        self.data = bytearray()
        self.closed = False
        # Whether the pipe has stayed open and silent for a while since its last bytes.
        self.stalled = False
        self._stall_timer: TimerHandle | None = None
        self._last_bytes_at = 0.0
        self._read_end, write_end = os.pipe()
        os.set_blocking(self._read_end, False)
        self.write_end = Descriptor(write_end)
        loop.add_reader(self._read_end, self._read)

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            if self._stall_timer is not None:
                self._stall_timer.cancel()
            self._loop.remove_reader(self._read_end)
            os.close(self._read_end)

    def catch_up(self) -> None:
        """Takes in what the pipe holds now, and its end if the writer has finished."""
        self._read()
        if not self.closed:
            self._read()

    def _read(self) -> None:
        try:
            chunk = os.read(self._read_end, _READ_SIZE)
        except BlockingIOError:
            return
        if chunk:
            self.data += chunk
            self.stalled, self._last_bytes_at = False, time.monotonic()
            if self._stall_timer is None:
                self._stall_timer = self._loop.call_later(STALL_SECONDS, self._check_for_stall)
            self.on_data()
        else:
            self.close()
            self.on_end()

    def _check_for_stall(self) -> None:
        # If the server itself was held up, the source's bytes are already in the pipe.
        self._read()
        if self.closed:
            return
        left = self._last_bytes_at + STALL_SECONDS - time.monotonic()
        self.stalled = left <= 0
        self._stall_timer = (
            None if self.stalled else self._loop.call_later(left, self._check_for_stall)
        )


class Delivery:
    """Writes to a reader's descriptor, and closes it.

    That may be any kind of file, and its flags are shared with the reader: setting O_NONBLOCK,
    as the event loop would, could break the reader, who could also clear it again. So each
    delivery has a thread, and the flags are left alone.
    """

    def __init__(self, fd: Descriptor) -> None:
        self._fd = fd
        self._started = self.finished = False
        # Once set, a reader that takes nothing for a while is given up.
        self.orphaned = False

    @property
    def writing(self) -> bool:
        return self._started and not self.finished

    def start(self, data: bytes | bytearray) -> None:
        self._started = True
        try:
            threading.Thread(target=self._write, args=(memoryview(data),), daemon=True).start()
        except RuntimeError:
            self.abort()

    def abort(self) -> None:
        """Closes the reader's descriptor unwritten. Call this or start(), not both."""
        self._fd.close()
        self.finished = True

    def _write(self, rest: memoryview) -> None:
        fd = self._fd.detach()
        try:
            with contextlib.suppress(OSError, ValueError):
                writable = select.poll()
                writable.register(fd, select.POLLOUT)
                while rest:
                    if writable.poll(_WRITE_TIMEOUT_MS):
                        with contextlib.suppress(BlockingIOError):
                            # A writable pipe takes PIPE_BUF bytes without blocking.
                            rest = rest[os.write(fd, rest[: select.PIPE_BUF]) :]
                    elif self.orphaned:
                        break
        finally:
            self.finished = True
            with contextlib.suppress(OSError):
                os.close(fd)
