"""Finds a server's socket and connects to it."""

import os
import socket
import struct

from plexyd.protocol.constants import SOCKET_PATH
from plexyd.system.processes import is_us_or_root, peer_of

from ._errors import ConnectError

_TIMEVAL = struct.Struct("ll")
_BACKLOG_WAIT_SECONDS = 10


def find_socket(path: str | os.PathLike[str] | None = None) -> str:
    """`path`, else $PLEXY_SOCKET, else the protocol's default."""
    return os.fspath(path or os.environ.get("PLEXY_SOCKET") or SOCKET_PATH)


def connect(path: str) -> socket.socket:
    """A blocking socket to a server run by this user or by root.

    /tmp is shared, so anyone could be listening there for our keys and pixels. The cause of the
    ConnectError is the OSError, if there was one.
    """
    connection = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
    try:
        # With a time-out of Python's own, a full backlog fails at once; with the kernel's it waits.
        _set_send_timeout(connection, _BACKLOG_WAIT_SECONDS)
        connection.connect(path)
        _set_send_timeout(connection, 0)
        _, uid = peer_of(connection)
    except OSError as error:
        connection.close()
        raise ConnectError(f"cannot connect to {path!r}: {_explain(error)}") from error
    if not is_us_or_root(uid):
        connection.close()
        raise ConnectError(f"the server on {path!r} is run by another user (uid {uid})")
    return connection


def _set_send_timeout(connection: socket.socket, seconds: int) -> None:
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, _TIMEVAL.pack(seconds, 0))


def _explain(error: OSError) -> str:
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return "no server is running there (start plexyd, or set PLEXY_SOCKET)"
    if isinstance(error, BlockingIOError):
        return "the server accepts no connections"
    return error.strerror or str(error)
