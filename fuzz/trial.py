"""One input's run: what counts as a finding, and the transcript that explains one."""

import asyncio
import contextlib
import logging
import os
import socket
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .loop import Loop

# ASan marks every byte of a buffer as it is allocated and freed, so a large one is slow.
_READ_BYTES = 2048
_TRACE = "FUZZ_TRACE" in os.environ


class Finding(Exception):
    pass


class Trial(logging.Handler):
    """A refusal is the right answer to bad input. A logged exception is not."""

    def __init__(self) -> None:
        super().__init__()
        self.loop: Any = Loop()
        self.settle: Callable[[], None] = self.loop.settle
        self.transcript: list[tuple[object, ...]] = []
        self.faults: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR or record.exc_info:
            self.faults.append(self.format(record))
        else:
            self.note(self.format(record))

    def note(self, *step: object) -> None:
        """The parts become text only for a finding."""
        self.transcript.append(step)
        if _TRACE:  # a sanitizer's abort leaves no time to print later
            print(*step, file=sys.stderr)

    def finding(self) -> Finding:
        steps = (" ".join(map(str, step)) for step in self.transcript)
        return Finding("\n".join(["after:", *steps, *self.faults]))

    def expect(self, condition: object, fault: str) -> None:
        if not condition:
            self.faults.append(fault)


@contextlib.contextmanager
def trial() -> Iterator[Trial]:
    current = Trial()
    asyncio._set_running_loop(current.loop)
    logging.root.addHandler(current)
    hook, sys.unraisablehook = sys.unraisablehook, lambda what: current.faults.append(repr(what))
    try:
        yield current
    except Exception as error:
        raise current.finding() from error
    finally:
        current.loop.close()
        asyncio._set_running_loop(None)
        sys.unraisablehook = hook
        logging.root.removeHandler(current)
    if current.faults:
        raise current.finding()


class Wire:
    """The fuzzer's end of a socket pair. Whatever comes back is read and kept or dropped."""

    def __init__(self) -> None:
        self._socket, other = socket.socketpair(type=socket.SOCK_STREAM | socket.SOCK_NONBLOCK)
        self.server_fd = other.detach()
        self.open = True

    def send(self, data: bytes, fds: Sequence[int] = ()) -> None:
        with contextlib.suppress(ConnectionError, BlockingIOError):
            socket.send_fds(self._socket, [data], fds) if fds else self._socket.send(data)

    def receive(self) -> bytes:
        """Descriptors that come with the bytes are closed by the kernel."""
        received = b""
        try:
            while part := self._socket.recv(_READ_BYTES):
                received += part
        except BlockingIOError:
            return received
        except ConnectionError:
            pass
        self.open = False
        return received

    def close(self) -> None:
        self._socket.close()
