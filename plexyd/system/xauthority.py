"""Reads and writes the cookies of local displays in Xauthority files.

A file is a run of entries. Each is a big-endian 16-bit address family and four counted strings:
address, display number, protocol and secret. plexyd writes one during its start, so this module
imports little.
"""

from __future__ import annotations

import errno
import fcntl
import os
from collections.abc import Iterator

PROTOCOL = b"MIT-MAGIC-COOKIE-1"
_COOKIE_BYTES = 16
_FAMILY_LOCAL = 256
_FAMILY_WILD = 0xFFFF
_MAX_FILE_BYTES = 1 << 20


def new_cookie() -> bytes:
    return os.urandom(_COOKIE_BYTES)


def entries(number: int, cookie: bytes) -> bytes:
    """One for this host's name, all that python-xlib reads, and one for any, as containers need."""
    return b"".join(
        family.to_bytes(2)
        + b"".join(
            len(each).to_bytes(2) + each for each in (host, b"%d" % number, PROTOCOL, cookie)
        )
        for family, host in ((_FAMILY_LOCAL, _host_name()), (_FAMILY_WILD, b""))
    )


def find(fd: int, number: int) -> bytes | None:
    """Locks the file until it is closed."""
    for _, family, (host, display, protocol, secret) in _parse(_read_locked(fd)):
        is_cookie = protocol == PROTOCOL and len(secret) == _COOKIE_BYTES
        if is_cookie and _is_for(number, family, host, display):
            return secret
    return None


def store(fd: int, number: int, cookie: bytes | None) -> None:
    """Replaces or removes the display's entries and keeps all others. Locks as `find` does."""
    data = b"".join(
        entry
        for entry, family, (host, display, _, _) in _parse(_read_locked(fd))
        if not _is_for(number, family, host, display)
    )
    if cookie is not None:
        data += entries(number, cookie)
    if os.pwrite(fd, data, 0) < len(data):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    os.ftruncate(fd, len(data))


def _host_name() -> bytes:
    return os.fsencode(os.uname().nodename)


def _is_for(number: int, family: int, host: bytes, display: bytes) -> bool:
    is_here = family == _FAMILY_WILD or (family == _FAMILY_LOCAL and host == _host_name())
    return is_here and display == b"%d" % number


def _read_locked(fd: int) -> bytes:
    fcntl.flock(fd, fcntl.LOCK_EX)
    data = os.pread(fd, min(os.fstat(fd).st_size, _MAX_FILE_BYTES + 1), 0)
    if len(data) > _MAX_FILE_BYTES:
        raise OSError(errno.EFBIG, "it is larger than 1 MiB")
    return data


def _parse(data: bytes) -> Iterator[tuple[bytes, int, list[bytes]]]:
    """Each entry whole, then its family and its strings."""
    end = 0
    while end < len(data):
        start, end, strings = end, end + 2, []
        for _ in range(4):
            first = end + 2
            end = first + int.from_bytes(data[end:first])
            strings.append(data[first:end])
        if end > len(data):
            raise OSError(errno.EBADMSG, "it is not an Xauthority file")
        yield data[start:end], int.from_bytes(data[start : start + 2]), strings
