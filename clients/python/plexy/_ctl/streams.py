"""plexyctl's stdin and stdout: all of the data passes, or there is an error."""

import io
import os
import sys

_READ_BYTES = 1 << 16


class _Stdout(io.RawIOBase):
    """Python's own drops text if stdout is closed, and unbuffered it ignores a short write."""

    def writable(self) -> bool:
        return True

    def write(self, data: memoryview) -> int:  # type: ignore[override]
        while True:
            # Another user of the pipe or terminal may have made it non-blocking.
            try:
                return os.write(1, data)
            except BlockingIOError:
                _wait([], [1])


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
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        pass
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def read_stdin() -> bytes:
    return b"".join(iter(read_some, b""))


def read_some() -> bytes:
    """What stdin has for us now. Empty at its end."""
    while True:
        try:
            return os.read(0, _READ_BYTES)
        except BlockingIOError:
            _wait([0], [])


def _wait(readers: list[int], writers: list[int]) -> None:
    import select

    select.select(readers, writers, [])
