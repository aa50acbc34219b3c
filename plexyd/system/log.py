"""The log of the server and the bridge: a stderr that never blocks or fails, and rationed lines.

Stderr is shared with whoever started us, so its flags are not ours to change. There is no thread,
since the bridge forks, and no timer: what cannot be written waits for the next line, or the exit.
"""

import atexit
import contextlib
import fcntl
import io
import logging
import mmap
import os
import select
import signal
import socket
import stat
import sys
import time
from collections.abc import Iterator

_STDERR = 2
MAX_BACKLOG_BYTES = 1 << 16
# How many lines pass at once, and the seconds after which one more does.
ALIKE_BURST, _ALIKE_SECONDS = 10, 10.0
SITE_BURST, _SITE_SECONDS = 100, 1.0
_SLOTS = 254
_NO_DIGITS = dict.fromkeys(b"0123456789")


def start(program: str) -> None:
    """Sends the log, and all else that Python writes to stderr, through here."""
    sys.stderr = io.TextIOWrapper(
        _Stderr(program),
        encoding=sys.stderr.encoding if sys.stderr else "utf-8",
        errors="backslashreplace",
        line_buffering=True,
    )
    handler = _RationedHandler(program)
    logging.basicConfig(format=f"{program}: %(message)s", level=logging.WARNING, handlers=[handler])
    atexit.register(flush)


def flush() -> None:
    """For an exec, which runs no exit handlers."""
    for handler in logging.getLogger().handlers:
        handler.flush()
    sys.stderr.flush()


class _Stderr(io.RawIOBase):
    def __init__(self, program: str) -> None:
        self._program = program
        self._backlog = bytearray()
        self._lost_lines = 0
        os.register_at_fork(after_in_child=self._backlog.clear)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return _STDERR

    def write(self, data: bytes) -> int:  # type: ignore[override]
        if len(self._backlog) >= MAX_BACKLOG_BYTES:
            self.flush()
        if len(self._backlog) >= MAX_BACKLOG_BYTES:
            self._lost_lines += data.count(b"\n")
        else:
            self._backlog += data
        return len(data)

    def flush(self) -> None:
        self._write_backlog()
        if self._lost_lines and len(self._backlog) < MAX_BACKLOG_BYTES:
            note = f"{self._program}: {self._lost_lines} lines were lost: stderr took no more\n"
            self._backlog += note.encode()
            self._lost_lines = 0
            self._write_backlog()

    def _write_backlog(self) -> None:
        if self._backlog:
            with contextlib.suppress(OSError), _without_sigttou(), _own_description() as fd:
                while self._backlog:
                    del self._backlog[: _write_now(fd, self._backlog[: select.PIPE_BUF])]


@contextlib.contextmanager
def _without_sigttou() -> Iterator[None]:
    """Under `stty tostop`, a write from the background would stop the process."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTTOU])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextlib.contextmanager
def _own_description() -> Iterator[int]:
    """A pipe or terminal opened anew has flags of its own. Anything else is stderr itself."""
    fd = _STDERR
    mode = os.fstat(fd).st_mode
    writable = fcntl.fcntl(fd, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY
    if writable and (stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)):
        with contextlib.suppress(OSError):
            fd = os.open(f"/proc/self/fd/{fd}", os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
    try:
        yield fd
    finally:
        if fd != _STDERR:
            os.close(fd)


def _write_now(fd: int, data: bytearray) -> int:
    """Raises OSError rather than wait."""
    if stat.S_ISSOCK(os.fstat(fd).st_mode):
        journal = socket.socket(fileno=fd)
        try:
            return journal.send(data, socket.MSG_DONTWAIT)
        finally:
            journal.detach()
    # Another user's pipe cannot be opened anew, but a writable one takes PIPE_BUF bytes at once.
    poll = select.poll()
    poll.register(fd, select.POLLOUT)
    if not poll.poll(0):
        raise BlockingIOError
    return os.write(fd, data)


class _RationedHandler(logging.StreamHandler):  # type: ignore[type-arg]
    """Rations lines that differ only in their numbers, and more loosely those of one call site.

    The accounts are in shared memory, so that the bridge's forks draw on one ration.
    """

    def __init__(self, program: str) -> None:
        super().__init__()
        self._program = program
        # For each slot its key and when its ration is whole again; last, the lines left out.
        self._accounts = memoryview(mmap.mmap(-1, mmap.PAGESIZE)).cast("q")

    def emit(self, record: logging.LogRecord) -> None:
        try:
            wording = record.getMessage().translate(_NO_DIGITS)
        except Exception:
            self.handleError(record)
            return
        # Even keys for wordings and odd ones for sites, so that neither takes the other's slot.
        alike, site = hash(wording) & ~1, hash((record.pathname, record.lineno)) | 1
        rations = (alike, ALIKE_BURST, _ALIKE_SECONDS), (site, SITE_BURST, _SITE_SECONDS)
        if all(self._draw(*ration) for ration in rations):
            super().emit(record)
        else:
            self._accounts[-1] += 1

    def flush(self) -> None:
        if left_out := self._accounts[-1]:
            self._accounts[-1] = 0
            self.stream.write(f"{self._program}: {left_out} repeated lines were left out\n")
        super().flush()

    def _draw(self, key: int, burst: int, seconds: float) -> bool:
        now, cost = time.monotonic_ns(), round(seconds * 1e9)
        slot = 2 * (key % _SLOTS)
        whole_at = max(now, self._accounts[slot + 1]) if self._accounts[slot] == key else now
        if whole_at + cost > now + burst * cost:
            return False
        self._accounts[slot], self._accounts[slot + 1] = key, whole_at + cost
        return True
