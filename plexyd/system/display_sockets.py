"""Claims the sockets that Wayland and X11 programs connect to, for plexyd and for the bridge.

A display name is claimed by an flock on its lock file. The kernel drops that when the last process
with the descriptor ends, so files that nobody has locked are stale. plexyd claims its names during
its start, so this module imports little.
"""

from __future__ import annotations

import contextlib
import errno
import fcntl
import itertools
import os
import socket
import stat
from collections.abc import Callable, Iterable, Iterator

from .processes import start_time

X11_DIRECTORY = "/tmp/.X11-unix"
# Scripts hard-code low numbers, ssh counts from 10, and xvfb-run takes 99.
X11_NUMBERS = range(100, 1124)
# wayland-0 is left out: it is where programs go when WAYLAND_DISPLAY is unset.
WAYLAND_NUMBERS = range(1, 1025)
# Linux's default ceiling. socket.SOMAXCONN is 128 in a Python built for an old system.
BACKLOG = 4096
MISSING_XWAYLAND = "X11 programs need Xwayland: install the package xwayland"
# How many names are searched for one without a lock file, before a stale one is taken.
_MAX_SPARED = 128


class DisplayError(Exception):
    """The text is one line that names the socket and the cause."""


class Claim:
    """A listening socket that only this user can reach, and the lock on its name.

    `fds` are the listener, the lock file and, for X11, the abstract address.
    """

    def __init__(self, path: str, lock_path: str, fds: list[int]) -> None:
        self.path = path
        self.lock_path = lock_path
        self.fds = fds

    @property
    def listener(self) -> int:
        return self.fds[0]

    def name_owner(self, pid: int) -> None:
        """X servers judge a lock file by the process that it names."""
        os.pwrite(self.fds[1], b"%10d\n" % pid, 0)
        os.ftruncate(self.fds[1], 11)

    def refuse_waiting(self) -> None:
        """Hangs up on the programs that wait for a bridge which did not start."""
        with (
            contextlib.suppress(OSError),
            socket.fromfd(self.listener, socket.AF_UNIX, socket.SOCK_STREAM) as listener,
        ):
            for _ in range(BACKLOG):
                listener.accept()[0].close()

    def close(self) -> None:
        """Closes the descriptors but leaves the files, which another process may still serve."""
        while self.fds:
            os.close(self.fds.pop())

    def remove(self) -> None:
        # Another holder may have removed the files, and a stranger made new ones since.
        if is_at(self.fds[1], self.lock_path):
            for path in (self.path, self.lock_path):
                with contextlib.suppress(FileNotFoundError):
                    os.unlink(path)
        self.close()


def find_xwayland() -> str | None:
    for directory in os.get_exec_path():
        path = os.path.join(directory, "Xwayland")
        if os.access(path, os.X_OK) and os.path.isfile(path):
            return path
    return None


def wayland_name(path: str) -> str:
    """The value of WAYLAND_DISPLAY for a socket."""
    directory, name = os.path.split(path)
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    return name if runtime and os.path.normpath(runtime) == directory else path


def x11_name(path: str) -> str:
    """The value of DISPLAY for a socket."""
    return ":" + os.path.basename(path).removeprefix("X")


def claim_wayland(path: str) -> Claim:
    try:
        return _claim(path, _wayland_lock(path), lambda lock: True)
    except OSError as error:
        raise _explain(path, error) from error


def claim_any_wayland(directory: str) -> Claim:
    directory = os.path.normpath(directory)
    paths = (f"{directory}/wayland-{number}" for number in WAYLAND_NUMBERS)
    return _first_free(claim_wayland, _unused_first(paths, _wayland_lock))


def claim_x11(path: str) -> Claim:
    """Binds the abstract address too, and does not listen there.

    That address has no permissions, and X libraries try it first. Holding it keeps both another
    server and another user off our number, and sends programs on to the file, which is 0600.
    """
    _check_x11_directory()
    try:
        with socket.socket(socket.AF_UNIX) as abstract:
            abstract.bind("\0" + path)
            claim = _claim(path, _x11_lock(path), _owner_is_gone)
            claim.fds.append(abstract.detach())
    except OSError as error:
        raise _explain(path, error) from error
    try:
        claim.name_owner(os.getpid())
    except OSError as error:
        claim.remove()
        raise _explain(claim.lock_path, error) from error
    return claim


def claim_any_x11() -> Claim:
    paths = (f"{X11_DIRECTORY}/X{number}" for number in X11_NUMBERS)
    return _first_free(claim_x11, _unused_first(paths, _x11_lock))


def _wayland_lock(path: str) -> str:
    return path + ".lock"


def _x11_lock(path: str) -> str:
    return f"/tmp/.{os.path.basename(path)}-lock"


def _unused_first(paths: Iterator[str], lock_of: Callable[[str], str]) -> Iterator[str]:
    """A lock file that nobody holds may be that of a server which is about to come back.

    So such names are taken only when many have piled up, the oldest first.
    """
    used: dict[str, float] = {}
    for path in itertools.islice(paths, _MAX_SPARED):
        try:
            used[path] = os.lstat(lock_of(path)).st_mtime
        except OSError:
            yield path
    yield from sorted(used, key=used.__getitem__)
    yield from paths


class _TakenError(DisplayError):
    """This name belongs to someone else, so the next one is worth trying."""


def _explain(path: str, error: OSError) -> DisplayError:
    if error.errno in (errno.EADDRINUSE, errno.EAGAIN):
        return _TakenError(f"{path!r} is in use")
    theirs = (errno.EACCES, errno.EPERM, errno.ELOOP, errno.EISDIR, errno.EEXIST, errno.ENXIO)
    kind = _TakenError if error.errno in theirs else DisplayError
    return kind(f"cannot listen on {path!r}: {error.strerror or error}")


def _first_free(claim: Callable[[str], Claim], paths: Iterable[str]) -> Claim:
    cause = ""
    for path in paths:
        try:
            return claim(path)
        except _TakenError as error:
            cause = str(error)
    raise DisplayError(f"no display number is free: {cause}")


def _claim(path: str, lock_path: str, is_stale: Callable[[int], bool]) -> Claim:
    flags = os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW | os.O_NONBLOCK
    lock = os.open(lock_path, flags, 0o644)
    try:
        status = os.fstat(lock)
        is_ours = status.st_uid == os.geteuid() and status.st_nlink == 1
        if not is_ours or not stat.S_ISREG(status.st_mode):
            raise OSError(errno.EEXIST, f"{lock_path!r} is not a lock file of this user")
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if not is_at(lock, lock_path) or not is_stale(lock):
            raise OSError(errno.EADDRINUSE, "in use")
        try:
            return Claim(path, lock_path, [_listen(path), lock])
        except OSError:
            os.unlink(lock_path)
            raise
    except OSError:
        os.close(lock)
        raise


def _listen(path: str) -> int:
    with contextlib.suppress(FileNotFoundError):
        if not stat.S_ISSOCK(os.lstat(path).st_mode):
            raise OSError(errno.EEXIST, "it exists and is not a socket")
        # A forwarded socket, or that of an X server started with -displayfd, has no lock file.
        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as probe:
            if probe.connect_ex(path) not in (errno.ECONNREFUSED, errno.ENOENT):
                raise OSError(errno.EADDRINUSE, "in use")
        os.unlink(path)
    with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as listener:
        # The file takes the socket's mode, so it is never open to others.
        os.fchmod(listener.fileno(), 0o600)
        listener.bind(path)
        listener.listen(BACKLOG)
        return listener.detach()


def is_at(fd: int, path: str) -> bool:
    """Whether the open file still has that name."""
    try:
        return os.path.samestat(os.fstat(fd), os.lstat(path))
    except OSError:
        return False


def _owner_is_gone(lock: int) -> bool:
    text = os.pread(lock, 11, 0).strip()
    # `plexyctl restart` keeps the pid, so a lock file that names this process is free to take.
    return not text.isdigit() or int(text) == os.getpid() or start_time(int(text)) is None


def _check_x11_directory() -> None:
    try:
        with contextlib.suppress(FileExistsError):
            os.mkdir(X11_DIRECTORY, 0o1777)
            os.chmod(X11_DIRECTORY, 0o1777)
        status = os.lstat(X11_DIRECTORY)
    except OSError as error:
        raise DisplayError(f"cannot make {X11_DIRECTORY}: {error.strerror}") from error
    others_can_replace = status.st_mode & 0o022 and not status.st_mode & stat.S_ISVTX
    if not stat.S_ISDIR(status.st_mode) or others_can_replace:
        raise DisplayError(f"{X11_DIRECTORY} must be a directory with mode 1777")
    if status.st_uid not in (0, os.geteuid()):
        raise DisplayError(f"{X11_DIRECTORY} belongs to uid {status.st_uid}: give it to root")
