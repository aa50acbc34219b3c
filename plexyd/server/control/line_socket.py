"""The socket under a control connection: lines come in, and bytes and descriptors go out.

A peer gets a millisecond a turn, and its next line waits until all that it is owed is written.
"""

from __future__ import annotations

import asyncio
import fcntl
import logging
import select
import socket
import termios
from abc import ABC, abstractmethod
from time import monotonic

from ..._wire import Descriptor, Reactor
from ..errors import CommandError

log = logging.getLogger(__name__)

MAX_LINE_BYTES = 1 << 20
MAX_UNREAD_DESCRIPTORS = 4
_READ_BYTES = 1 << 16
_TURN_SECONDS = 0.001


class LineSocket(ABC):
    def __init__(
        self, loop: asyncio.AbstractEventLoop, reactor: Reactor, connection: socket.socket, pid: int
    ) -> None:
        self.pid = pid
        # A subscriber stays connected when it has no more to say.
        self.subscribed = False
        self._loop = loop
        self._reactor = reactor
        self._socket = connection
        self._fd = connection.fileno()
        self._input = bytearray()
        self._output = bytearray()
        # Where in `_output` a descriptor goes. One reply at a time means one of these at a time.
        self._attached: tuple[int, Descriptor] | None = None
        self._unread_descriptors = 0
        # The command that is still running. Further lines wait for its end.
        self._task: asyncio.Task[None] | None = None
        self._task_only_waits = False
        self._more_input: asyncio.Future[None] | None = None
        self._payload_follows = False
        self._reading = False
        self._blocked = False
        self._resumes_soon = False
        # Whether a write has succeeded since the last read, which proves that the peer lives.
        self._took_write = False
        # The peer has hung up, and what it left is read without the loop's help.
        self._gone = False
        self._input_ended = False
        self._closed = False
        self._set_reading(True)

    @abstractmethod
    def _handle(self, line: bytearray) -> None: ...

    @abstractmethod
    def _refuse(self, error: Exception) -> None: ...

    def fileno(self) -> int:
        return self._fd

    async def read_payload(self, size: int, keep: bool) -> bytes:
        """The raw bytes that follow a request's line."""
        parts = []
        while True:
            part = self._input[:size]
            del self._input[:size]
            size -= len(part)
            if keep:
                parts.append(part)
            if not size:
                self._payload_follows = False
                return b"".join(parts)
            if self._input_ended:
                raise CommandError(f"the data ended {size} bytes early")
            self._more_input = self._loop.create_future()
            self._set_reading(True)
            await self._more_input

    def close(self) -> None:
        if self._closed:
            return
        self._set_reading(False)
        self._closed = True
        self._loop.remove_writer(self._fd)
        self._socket.close()
        self._input.clear()
        self._output.clear()
        self._attached = None
        if self._task:
            self._task.cancel()

    # Reading.

    def _set_reading(self, reading: bool) -> None:
        if reading != self._reading and not self._closed:
            self._reading = reading
            if self._gone:
                if reading:
                    self._loop.call_soon(self._read)
            elif reading:
                self._loop.add_reader(self._fd, self._reactor.batch, self._read)
            else:
                self._loop.remove_reader(self._fd)

    def _read(self) -> None:
        if self._closed:
            return
        self._took_write = False
        try:
            data = self._socket.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            self._input += data
        else:
            self._input_ended = True
            self._set_reading(False)
            if self._task and self._task_only_waits and self._hung_up():
                self.close()
        if self._more_input and not self._more_input.done():
            self._more_input.set_result(None)
        if not self._resumes_soon:
            self._work()
        if len(self._input) > MAX_LINE_BYTES:
            self._set_reading(False)
        # A peer that dies with bytes unread leaves an error on the socket, and uvloop then calls
        # a reader only once more. What it sent has all arrived, so we read on without the loop.
        if not (self._took_write or self._closed or self._input_ended) and self._hung_up():
            reading = self._reading
            self._set_reading(False)
            self._gone = True
            self._set_reading(reading)

    def _hung_up(self) -> bool:
        """As opposed to having shut only its writing side, as socat does."""
        poll = select.poll()
        poll.register(self._fd, select.POLLHUP)
        return bool(poll.poll(0))

    def _resume_soon(self) -> None:
        if not self._resumes_soon:
            self._resumes_soon = True
            self._loop.call_soon(self._work)

    def _work(self) -> None:
        self._resumes_soon = False
        pending = self._input
        turn_ends = monotonic() + _TURN_SECONDS
        while not (self._task or self._output or self._closed):
            end = pending.find(b"\n", 0, MAX_LINE_BYTES + 1)
            if end < 0 and len(pending) > MAX_LINE_BYTES:
                self._refuse(CommandError(f"a request may have {MAX_LINE_BYTES} bytes"))
                self.close()
            elif end < 0 and not self._input_ended:
                if not self._reading:
                    self._set_reading(True)
                return
            elif end < 0 and pending:
                pending += b"\n"
            elif end < 0:
                if not self.subscribed or self._hung_up():
                    self.close()
                return
            elif monotonic() > turn_ends:
                self._resume_soon()
                return
            else:
                line = pending[:end]
                del pending[: end + 1]
                if line and not line.isspace():
                    self._handle(line)

    # Writing.

    def _attach(self, descriptor: Descriptor) -> None:
        """It goes with the next write."""
        # The kernel would queue hundreds of screenshots for a peer that reads none.
        if not any(fcntl.ioctl(self._fd, termios.TIOCOUTQ, bytes(4))):
            self._unread_descriptors = 0
        if self._unread_descriptors >= MAX_UNREAD_DESCRIPTORS:
            raise CommandError(f"{MAX_UNREAD_DESCRIPTORS} replies with a descriptor are unread")
        self._unread_descriptors += 1
        self._attached = len(self._output), descriptor

    def _write(self, data: bytes) -> None:
        if not self._closed:
            self._output += data
            if not self._blocked:
                self._flush()

    def _flush(self) -> None:
        output = self._output
        try:
            while output:
                del output[: self._send_attached() if self._attached else self._socket.send(output)]
                self._took_write = True
        except BlockingIOError:
            if not self._blocked:
                self._blocked = True
                self._loop.add_writer(self._fd, self._flush)
            return
        except OSError as error:
            output.clear()
            self._attached = None
            if not isinstance(error, ConnectionError):
                self._drop(f"writing failed: {error.strerror}")
            # A peer that has gone may have left requests, and those still count.
            self._resume_soon()
        if self._blocked:
            self._blocked = False
            self._loop.remove_writer(self._fd)
            self._resume_soon()

    def _send_attached(self) -> int:
        assert self._attached is not None
        offset, descriptor = self._attached
        if offset:
            sent = self._socket.send(self._output[:offset])
            self._attached = offset - sent, descriptor
        else:
            sent = socket.send_fds(self._socket, [self._output], [descriptor.fileno()])
            self._attached = None
        return sent

    def _drop(self, cause: str) -> None:
        """Closes later: the desktop may be in the middle of a change."""
        log.warning("dropped the control connection of pid %d: %s", self.pid, cause)
        self.subscribed = False
        self._loop.call_soon(self.close)
