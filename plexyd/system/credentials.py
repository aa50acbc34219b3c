"""Who is at the other end of a socket."""

import _socket
import os

_UCRED_BYTES = 12


def peer_of(connection: _socket.socket) -> tuple[int, int]:
    """The pid, which is 0 from another PID namespace, and the uid at the other end."""
    packed = connection.getsockopt(_socket.SOL_SOCKET, _socket.SO_PEERCRED, _UCRED_BYTES)
    pid, uid, _ = memoryview(packed).cast("I")
    return pid, uid


def is_us_or_root(uid: int) -> bool:
    return uid in (os.geteuid(), 0)
