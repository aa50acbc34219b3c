"""A server's place in the file system: its sockets, and the lock that makes them its own.

The default place is in /tmp, where anyone can plant a file. So no link is followed, nothing but a
dead socket is replaced, and the lock file must be our own.
"""

from __future__ import annotations

import contextlib
import fcntl
import logging
import os
import socket
import stat
from typing import Any

from ..protocol.constants import SOCKET_PATH
from ..system.display_sockets import BACKLOG, is_at
from .errors import StartError

log = logging.getLogger(__name__)

DISPLAY, CONTROL, EIS = "", ".ctl", ".eis"
# sun_path has 108 bytes, and clients end it with a NUL.
MAX_PATH_BYTES = 107 - len(CONTROL)


class Sockets:
    """`listeners` are keyed by what they add to `path`."""

    def __init__(self, path: str, lock: int, private: bool) -> None:
        self.path = path
        self.private = private
        self.listeners: dict[str, socket.socket] = {}
        self._lock = lock
        self._link: str | None = None

    @classmethod
    def claim(cls, path: str) -> Sockets:
        if len(os.fsencode(path)) > MAX_PATH_BYTES:
            raise StartError(f"the socket path {path!r} is longer than {MAX_PATH_BYTES} bytes")
        return cls(path, _take_lock(path), private=False)

    @classmethod
    def claim_private(cls) -> Sockets:
        path = os.path.join(_make_private_directory(), "plexy.sock")
        return cls(path, _take_lock(path), private=True)

    @classmethod
    def take_over(cls, handed: dict[str, Any]) -> Sockets:
        sockets = cls(handed["path"], handed["lock"], handed["private"])
        sockets.listeners = {
            suffix: socket.socket(fileno=fd) for suffix, fd in handed["listeners"].items()
        }
        sockets._set_inheritable(False)
        return sockets

    def hand_over(self) -> dict[str, Any]:
        """Keeps everything open over an exec, so that nobody is turned away meanwhile."""
        self._set_inheritable(True)
        listeners = {suffix: listener.fileno() for suffix, listener in self.listeners.items()}
        return {
            "path": self.path,
            "lock": self._lock,
            "private": self.private,
            "listeners": listeners,
        }

    def listen(self, eis: bool) -> None:
        """Also makes anew what a cleaner has deleted. A listener that it replaces stays open."""
        self._renew_lock()
        # The display socket comes last: scripts take its appearance for a sign of all three.
        for suffix in (CONTROL, EIS, DISPLAY):
            if suffix == EIS and not eis:
                self._stop_listening(EIS)
                with contextlib.suppress(StartError):
                    _remove_if_stale(self.path + EIS)
            elif suffix not in self.listeners or not _is_socket(self.path + suffix):
                self.listeners[suffix] = _listen(self.path + suffix)
        if self.path == SOCKET_PATH:
            self._link = _link_for_libplexy(self.path)

    def remove(self) -> None:
        for suffix in tuple(self.listeners):
            self._stop_listening(suffix)
        if self._link and _is_link_to(self._link, self.path):
            remove_file(self._link)
        if is_at(self._lock, self.path + ".lock"):
            remove_file(self.path + ".lock")
        os.close(self._lock)
        if self.private:
            remove_tree(os.path.dirname(self.path))

    def _renew_lock(self) -> None:
        if is_at(self._lock, self.path + ".lock"):
            return
        with contextlib.suppress(OSError):
            os.makedirs(os.path.dirname(self.path), 0o700)
        deleted, self._lock = self._lock, _take_lock(self.path)
        os.close(deleted)
        # Another server may have come and gone meanwhile, and left its sockets.
        for suffix in self.listeners:
            with contextlib.suppress(StartError):
                _remove_if_stale(self.path + suffix)

    def _stop_listening(self, suffix: str) -> None:
        if listener := self.listeners.pop(suffix, None):
            listener.close()
            # If our files were deleted under us, these may be another server's by now.
            if is_at(self._lock, self.path + ".lock") and _is_socket(self.path + suffix):
                remove_file(self.path + suffix)

    def _set_inheritable(self, inheritable: bool) -> None:
        os.set_inheritable(self._lock, inheritable)
        for listener in self.listeners.values():
            listener.set_inheritable(inheritable)


def remove_file(path: str) -> None:
    with contextlib.suppress(OSError):
        os.unlink(path)


def remove_tree(path: str) -> None:
    import shutil

    shutil.rmtree(path, ignore_errors=True)


def make_runtime_directory(path: str) -> None:
    """One that an earlier server left is kept: its programs may still use it."""
    try:
        with contextlib.suppress(FileExistsError):
            os.mkdir(path, 0o700)
        status = os.lstat(path)
    except OSError as error:
        raise StartError(f"cannot create {path!r}: {error.strerror}") from None
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.geteuid() or status.st_mode & 0o77:
        raise StartError(f"{path!r} is not a private directory: remove it, or set XDG_RUNTIME_DIR")


def _make_private_directory() -> str:
    name = f"plexyd-{os.urandom(5).hex()}"
    # Leaves room for plexy.sock.run/wayland-N, and the like that programs put there.
    room = MAX_PATH_BYTES - len(name) - 45
    cause = ""
    for parent in (os.environ.get("XDG_RUNTIME_DIR"), os.environ.get("TMPDIR"), "/tmp"):
        if parent and os.path.isabs(parent) and len(os.fsencode(parent)) <= room:
            try:
                os.mkdir(os.path.join(parent, name), 0o700)
                return os.path.join(parent, name)
            except OSError as error:
                cause = f"{parent}: {error.strerror}"
    raise StartError(f"cannot create a private socket in {cause}; name one with --socket")


def _take_lock(socket_path: str) -> int:
    path = socket_path + ".lock"
    flags = os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW | os.O_NONBLOCK
    while True:
        try:
            lock = os.open(path, flags, 0o600)
        except OSError as error:
            cause = "it is a symbolic link" if os.path.islink(path) else error.strerror
            if isinstance(error, FileNotFoundError):
                cause = "its directory does not exist"
            raise StartError(f"cannot create {path!r}: {cause}") from None
        with contextlib.ExitStack() as undo:
            undo.callback(os.close, lock)
            status = os.fstat(lock)
            if not stat.S_ISREG(status.st_mode) or status.st_uid != os.geteuid():
                raise StartError(f"{path!r} is not this user's lock file; choose another --socket")
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise _in_use(socket_path) from None
            # A server that was just leaving may have removed the file that we locked.
            if is_at(lock, path):
                undo.pop_all()
                return lock


def _is_socket(path: str) -> bool:
    try:
        return stat.S_ISSOCK(os.lstat(path).st_mode)
    except OSError:
        return False


def _is_link_to(link: str, target: str) -> bool:
    return os.path.islink(link) and os.readlink(link) == target


def _in_use(path: str) -> StartError:
    return StartError(f"a server is already running on {path!r}; choose another --socket")


def _remove_if_stale(path: str) -> None:
    try:
        mode = os.lstat(path).st_mode
        if not stat.S_ISSOCK(mode):
            kind = "a symbolic link" if stat.S_ISLNK(mode) else "not a socket"
            raise StartError(f"{path!r} is {kind}; remove it, or choose another --socket")
        # Another compositor for this protocol knows nothing of our lock file.
        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as probe:
            probe.connect(path)
        raise _in_use(path)
    except FileNotFoundError:
        return
    except BlockingIOError:
        raise _in_use(path) from None
    except ConnectionRefusedError:
        remove_file(path)
    except OSError as error:
        raise StartError(f"cannot replace {path!r}: {error.strerror}") from None


def _listen(path: str) -> socket.socket:
    _remove_if_stale(path)
    listener = socket.socket(socket.AF_UNIX)
    mask = os.umask(0o177)
    try:
        listener.bind(path)
        listener.listen(BACKLOG)
    except OSError as error:
        listener.close()
        raise StartError(f"cannot listen on {path!r}: {error.strerror}") from None
    finally:
        os.umask(mask)
    return listener


def _link_for_libplexy(target: str) -> str | None:
    """The published library does not look at the specification's path."""
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    link = os.path.join(runtime, "plexy.sock") if runtime else f"/tmp/plexy-{os.getuid()}.sock"
    try:
        if not _is_link_to(link, target):
            _remove_if_stale(link)
            os.symlink(target, link)
    except (OSError, StartError) as error:
        log.warning(
            "libplexy programs need PLEXY_SOCKET=%s, as there is no link: %s", target, error
        )
        return None
    return link
