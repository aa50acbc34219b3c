"""A blocking client of the control socket."""

import contextlib
import json
import os
import select
import socket
from collections.abc import Iterator
from typing import Any, BinaryIO, Self

from plexyd.system.client_socket import UnreachableError, connect, find_socket

from ._errors import Error

_READ_BYTES = 1 << 16


class ControlError(Error):
    """The server refused a control command, or could not be reached."""


class Control:
    """`path` is the display socket's. `timeout` bounds each wait for the server; None does not."""

    def __init__(
        self, path: str | os.PathLike[str] | None = None, timeout: float | None = 30
    ) -> None:
        try:
            self._socket = connect(find_socket(path) + ".ctl")
        except UnreachableError as error:
            raise ControlError(str(error)) from error
        self._timeout = timeout
        self._input = bytearray()
        self._fds: list[int] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def closed(self) -> bool:
        return self._socket.fileno() < 0

    def close(self) -> None:
        self._socket.close()
        while self._fds:
            os.close(self._fds.pop())

    def request(self, command: str, /, **fields: object) -> Any:
        """Fields that are None are left out."""
        return self._exchange(command, fields)

    def request_file(self, command: str, /, **fields: object) -> tuple[Any, BinaryIO]:
        """For a command whose reply comes with a descriptor."""
        result = self._exchange(command, fields)
        if not self._fds:
            raise ControlError("the reply's descriptor did not arrive: too many open files?")
        return result, open(self._fds.pop(), "rb")

    def copy(self, data: bytes, mime_type: str | None, primary: bool) -> None:
        self._exchange("copy", {"size": len(data), "type": mime_type, "primary": primary}, data)

    def paste(self, mime_type: str | None, primary: bool, timeout: float) -> Iterator[bytes]:
        """The data piece by piece. Its owner may fall silent for at most `timeout`."""
        _, pipe = self.request_file("paste", type=mime_type, primary=primary)
        with pipe:
            poll = select.poll()
            poll.register(pipe, select.POLLIN)
            while poll.poll(timeout * 1000):
                if not (piece := os.read(pipe.fileno(), _READ_BYTES)):
                    return
                yield piece
        raise ControlError(f"the program that owns the data sent nothing for {timeout:g} s")

    def events(self) -> Iterator[dict[str, Any]]:
        """The full state, and then each change until the server closes the connection."""
        yield self.request("events")
        while line := self._read_line(None):
            yield json.loads(line)

    def wait_for_close(self) -> None:
        while self._read_line(self._timeout):
            pass

    def _exchange(self, command: str, fields: dict[str, object], payload: bytes = b"") -> Any:
        given = {name: value for name, value in fields.items() if value is not None}
        line = json.dumps({"command": command, **given}).encode() + b"\n"
        timeout = self._timeout
        # A command that waits on purpose gets that long on top.
        waits = given.get("timeout", given.get("patience"))
        if timeout is not None and isinstance(waits, int | float):
            timeout += max(0, min(waits, 1e7))
        # A server that refuses us says why before it closes, so read on after a failed write.
        with self._failures(), contextlib.suppress(ConnectionError):
            self._socket.settimeout(self._timeout)
            self._socket.sendall(line + payload)
        if not (answer := self._read_line(timeout)):
            self.close()
            raise ControlError("the server closed the connection")
        reply = json.loads(answer)
        if not reply["ok"]:
            raise ControlError(reply["error"])
        return reply["result"]

    def _read_line(self, timeout: float | None) -> bytes:
        """Empty at the end of the stream."""
        with self._failures():
            self._socket.settimeout(timeout)
            while (end := self._input.find(b"\n")) < 0:
                try:
                    data, fds, _, _ = socket.recv_fds(self._socket, _READ_BYTES, 1)
                except ConnectionResetError:
                    return b""
                for fd in fds:
                    os.set_inheritable(fd, False)
                self._fds += fds
                if not data:
                    return b""
                self._input += data
        line = bytes(self._input[: end + 1])
        del self._input[: end + 1]
        return line

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        """Closes on any interruption: a late reply would be taken for the next request's."""
        try:
            yield
        except BaseException as error:
            self.close()
            if isinstance(error, TimeoutError):
                raise ControlError("the server does not answer") from None
            if isinstance(error, OSError):
                raise ControlError(f"the control connection failed: {error.strerror}") from None
            raise
