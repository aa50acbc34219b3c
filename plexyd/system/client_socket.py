"""Finds a server's socket and connects to it. plexyctl's start waits for whatever this imports."""

from __future__ import annotations

import _socket
import os
import time
from _struct import pack

from .credentials import is_us_or_root, peer_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    import socket

_BACKLOG_WAIT_SECONDS = 10
_MICROSECONDS = 1_000_000


class UnreachableError(Exception):
    """No server answers on the socket, or it is not one to trust. The text is one line."""


def find_socket(path: str | os.PathLike[str] | None = None) -> str:
    """`path`, else $PLEXY_SOCKET, else the protocol's default."""
    if chosen := path or os.environ.get("PLEXY_SOCKET"):
        return os.fspath(chosen)
    from ..protocol.constants import SOCKET_PATH

    return SOCKET_PATH


def is_private(path: str) -> bool:
    """Whether a server chose the socket for one command, so that no other will follow it there.

    It keeps listening while it restarts, so a connection that fails means that it has gone.
    """
    folder, name = os.path.split(path)
    prefix, _, tag = os.path.basename(folder).partition("-")
    is_random = len(tag) == 10 and not tag.strip("0123456789abcdef")
    return name == "plexy.sock" and prefix == "plexyd" and is_random


def connect(path: str) -> socket.socket:
    """A blocking socket to a server run by this user or by root.

    /tmp is shared, so anyone could be listening there for our keys and pixels.
    """
    import socket

    return socket.socket(socket.AF_UNIX, socket.SOCK_STREAM, 0, connect_bare(path).detach())


def connect_bare(path: str) -> _socket.socket:
    """The same without the `socket` module, whose enums take longer to make than a request."""
    connection = _socket.socket(_socket.AF_UNIX, _socket.SOCK_STREAM)
    try:
        _connect_in_time(connection, path)
        _, uid = peer_of(connection)
    except OSError as error:
        connection.close()
        raise UnreachableError(f"cannot connect to {path!r}: {_explain(error)}") from error
    if not is_us_or_root(uid):
        connection.close()
        raise UnreachableError(f"the server on {path!r} is run by another user (uid {uid})")
    return connection


def _connect_in_time(connection: _socket.socket, path: str) -> None:
    deadline = time.monotonic_ns() // 1000 + _BACKLOG_WAIT_SECONDS * _MICROSECONDS
    while (left := deadline - time.monotonic_ns() // 1000) > 0:
        # With a time-out of Python's own, a full backlog fails at once; with the kernel's it waits.
        _set_send_timeout(connection, left)
        connection.connect(path)
        try:
            connection.getpeername()
        except OSError:
            # A signal ended the wait. Python takes that for success, as it would be with TCP.
            continue
        _set_send_timeout(connection, 0)
        return
    raise BlockingIOError


def _set_send_timeout(connection: _socket.socket, microseconds: int) -> None:
    timeval = pack("ll", *divmod(microseconds, _MICROSECONDS))
    connection.setsockopt(_socket.SOL_SOCKET, _socket.SO_SNDTIMEO, timeval)


def _explain(error: OSError) -> str:
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return "no server is running there (start plexyd, or set PLEXY_SOCKET)"
    if isinstance(error, BlockingIOError):
        return "the server accepts no connections"
    return error.strerror or str(error)
