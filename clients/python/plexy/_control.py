"""A blocking client of the control socket. plexyctl's start waits for whatever this imports."""

from __future__ import annotations

import _socket
import os
import time

from plexyd.system.client_socket import UnreachableError, connect_bare, find_socket

from ._errors import Error
from ._quick_json import dumps, loads

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, BinaryIO, NoReturn, Self

_READ_BYTES = 1 << 16
_ONE_DESCRIPTOR = _socket.CMSG_LEN(4)
_REMOVAL_POLLS, _POLL_SECONDS = 25, 0.02


class ControlError(Error):
    """The server refused a control command, or could not be reached."""


class DisconnectedError(ControlError):
    """The server restarted, quit or crashed before it answered."""


class Control:
    """`path` is the display socket's. `timeout` bounds each wait for the server; None does not."""

    def __init__(
        self, path: str | os.PathLike[str] | None = None, timeout: float | None = 30
    ) -> None:
        self._path = find_socket(path) + ".ctl"
        try:
            self._socket = connect_bare(self._path)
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
        """The data piece by piece, and an error at the end if that was not all of it.

        Its owner may fall silent for at most `timeout`.
        """
        import select

        about, pipe = self.request_file("paste", type=mime_type, primary=primary)
        size = 0
        with pipe:
            poll = select.poll()
            poll.register(pipe, select.POLLIN)
            while True:
                waiting_since = time.monotonic()
                if not poll.poll(timeout * 1000):
                    raise ControlError(
                        f"the program that owns the data sent nothing for {timeout:g} s"
                    )
                if not (piece := os.read(pipe.fileno(), _READ_BYTES)):
                    break
                size += len(piece)
                yield piece
        # An earlier release's server gives no size, and cannot be asked.
        if (whole := about.get("size", size)) is None:
            try:
                self.request("paste-ended", size=size, silence=time.monotonic() - waiting_since)
            except DisconnectedError:
                raise ControlError(f"the server went away after {size} bytes") from None
        elif whole != size:
            raise ControlError(f"the server went away after {size} of {whole} bytes")

    def events(self) -> Iterator[dict[str, Any]]:
        """The full state, and then each change until the server closes the connection."""
        yield self.request("events")
        while line := self._read_line(None):
            yield loads(line)

    def follow_restart(self) -> bool:
        """Once the server has hung up, connects to the next. False after a quit."""
        deadline = time.monotonic() + (self._timeout or 0)
        while True:
            self.close()
            self._input.clear()
            try:
                self._socket = connect_bare(self._path)
                # A server that is quitting listens a moment longer, and then hangs up.
                self.request("environment")
                return True
            except UnreachableError as error:
                # A quit removes the socket a moment after closing it, and a crash leaves it.
                for _ in range(_REMOVAL_POLLS):
                    if not os.path.lexists(self._path):
                        return False
                    time.sleep(_POLL_SECONDS)
                raise ControlError("the server has crashed") from error
            except DisconnectedError:
                if time.monotonic() > deadline:
                    raise

    def wait_for_close(self) -> None:
        while self._read_line(self._timeout):
            pass

    def _exchange(self, command: str, fields: dict[str, object], payload: bytes = b"") -> Any:
        given = {name: value for name, value in fields.items() if value is not None}
        line = dumps({"command": command, **given}).encode() + b"\n"
        timeout = self._timeout
        # A command that waits on purpose gets that long on top.
        waits = given.get("timeout", given.get("patience"))
        if timeout is not None and isinstance(waits, int | float):
            timeout += max(0, min(waits, 1e7))
        # A server that refuses us says why before it closes, so read on after a failed write.
        try:
            self._socket.settimeout(self._timeout)
            self._socket.sendall(line + payload)
        except ConnectionError:
            pass
        except BaseException as error:
            self._fail(error)
        if not (answer := self._read_line(timeout)):
            self.close()
            raise DisconnectedError("the server closed the connection")
        reply = loads(answer)
        if not reply["ok"]:
            raise ControlError(reply["error"])
        return reply["result"]

    def _read_line(self, timeout: float | None) -> bytes:
        """Empty at the end of the stream."""
        try:
            self._socket.settimeout(timeout)
            while (end := self._input.find(b"\n")) < 0:
                data, passed, _, _ = self._socket.recvmsg(
                    _READ_BYTES, _ONE_DESCRIPTOR, _socket.MSG_CMSG_CLOEXEC
                )
                for _, _, packed in passed:
                    self._fds += memoryview(packed).cast("i")
                if not data:
                    return b""
                self._input += data
        except ConnectionResetError:
            return b""
        except BaseException as error:
            self._fail(error)
        line = bytes(self._input[: end + 1])
        del self._input[: end + 1]
        return line

    def _fail(self, error: BaseException) -> NoReturn:
        """Closes on any interruption: a late reply would be taken for the next request's."""
        self.close()
        if isinstance(error, TimeoutError):
            raise ControlError("the server does not answer") from None
        if isinstance(error, OSError):
            raise ControlError(f"the control connection failed: {error.strerror}") from None
        raise error
