"""One input's run: what counts as a finding, and the transcript that explains one."""

import asyncio
import contextlib
import logging
import os
import socket
import sys
from collections.abc import Iterator, Sequence


class Finding(Exception):
    pass


class Trial(logging.Handler):
    """A refusal is the right answer to bad input. A logged exception is not."""

    def __init__(self) -> None:
        super().__init__()
        # Not uvloop, whose every start and stop costs more than most requests do.
        self.loop = asyncio.new_event_loop()
        self.transcript: list[object] = []
        self.faults: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        is_fault = record.levelno >= logging.ERROR or record.exc_info
        (self.faults if is_fault else self.transcript).append(self.format(record))

    def note(self, step: object) -> None:
        self.transcript.append(step)
        if "FUZZ_TRACE" in os.environ:  # a sanitizer's abort leaves no time to print later
            print(step, file=sys.stderr)

    def expect(self, condition: object, fault: str) -> None:
        if not condition:
            self.faults.append(fault)


def turn(count: int = 2) -> None:
    loop = asyncio.get_event_loop()
    for _ in range(count):
        loop.call_soon(loop.stop)
        loop.run_forever()


@contextlib.contextmanager
def trial() -> Iterator[Trial]:
    current = Trial()
    asyncio.set_event_loop(current.loop)
    logging.root.addHandler(current)
    hook, sys.unraisablehook = sys.unraisablehook, lambda what: current.faults.append(repr(what))
    try:
        yield current
    except Exception as error:
        raise Finding("after:\n" + "\n".join(map(str, current.transcript))) from error
    finally:
        current.loop.close()
        asyncio.set_event_loop(None)
        sys.unraisablehook = hook
        logging.root.removeHandler(current)
    if current.faults:
        raise Finding("\n".join(map(str, ["after:", *current.transcript, *current.faults])))


class Wire:
    """The fuzzer's end of a socket pair. Whatever comes back is read and kept or dropped."""

    def __init__(self) -> None:
        self._socket, other = socket.socketpair()
        self._socket.setblocking(False)
        other.setblocking(False)
        self.server_fd = other.detach()
        self.open = True

    def send(self, data: bytes, fds: Sequence[int] = ()) -> None:
        with contextlib.suppress(ConnectionError, BlockingIOError):
            socket.send_fds(self._socket, [data], fds) if fds else self._socket.send(data)

    def receive(self) -> bytes:
        """Descriptors that come with the bytes are closed by the kernel."""
        received = b""
        with contextlib.suppress(BlockingIOError):
            with contextlib.suppress(ConnectionError):
                while part := self._socket.recv(1 << 16):
                    received += part
            self.open = False
        return received

    def close(self) -> None:
        self._socket.close()
