"""plexyctl's stdin and stdout: all of the data passes, or there is an error."""

import contextlib
import io
import os
import select
import sys

_READ_BYTES = 1 << 16


class _Stdout(io.RawIOBase):
    """Python's own drops text if stdout is closed, and unbuffered it ignores a short write."""

    def writable(self) -> bool:
        return True

    def write(self, data: memoryview) -> int:  # type: ignore[override]
        while True:
            # Another user of the pipe or terminal may have made it non-blocking.
            with contextlib.suppress(BlockingIOError):
                return os.write(1, data)
            select.select([], [1], [])


def prepare() -> None:
    """Call it before opening anything, which would take the number of a closed stream."""
    for fd, useless_mode in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_WRONLY)):
        try:
            os.fstat(fd)
        except OSError:
            os.open(os.devnull, useless_mode)
    encoding, errors = (sys.stdout.encoding, sys.stdout.errors) if sys.stdout else (None, None)
    sys.stdout = io.TextIOWrapper(io.BufferedWriter(_Stdout()), encoding, errors)


def abandon_stdout() -> None:
    """Python would complain of what is still in the buffer as it exits."""
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def read_stdin() -> bytes:
    pieces: list[bytes] = []
    while True:
        try:
            piece = os.read(0, _READ_BYTES)
        except BlockingIOError:
            select.select([0], [], [])
            continue
        if not piece:
            return b"".join(pieces)
        pieces.append(piece)
