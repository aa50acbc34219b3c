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
from typing import TypeVar

from . import xauthority
from .processes import start_time

_C = TypeVar("_C", bound="Claim")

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
# What using a name that is someone else's fails with.
_THEIRS = (errno.EACCES, errno.EPERM, errno.ELOOP, errno.EISDIR, errno.EEXIST, errno.ENXIO)


class DisplayError(Exception):
    """The text is one line that names the socket and the cause."""


class Claim:
    """A listening socket and the lock on its name, which are the first two of `fds`."""

    def __init__(self, path: str, lock_path: str, fds: list[int]) -> None:
        self.path = path
        self.lock_path = lock_path
        self.fds = fds

    @property
    def listener(self) -> int:
        return self.fds[0]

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
            self._remove_guarded()
            _unlink(self.lock_path)
        self.close()

    def _remove_guarded(self) -> None:
        _unlink(self.path)


class Authority:
    """The file with a display's cookie: one beside its lock file, unless a user chose another."""

    def __init__(self, socket_path: str, chosen: str | None = None) -> None:
        self.number = int(x11_name(socket_path)[1:])
        self.chosen = chosen and os.path.abspath(chosen)
        self.path = self.chosen or f"/tmp/.X{self.number}-auth"

    def cookie(self, fresh: bool = False) -> bytes:
        """Makes one if the file has none, or has been deleted."""
        try:
            if self.chosen:
                fd = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_NONBLOCK, 0o600)
            else:
                fd = _open_own(self.path, 0o600, "an authority file")
            with open(fd, "rb", buffering=0):
                return self._cookie_in(fd, fresh)
        except OSError as error:
            kind = _TakenError if error.errno in _THEIRS and not self.chosen else DisplayError
            raise kind(f"cannot keep a cookie in {self.path!r}: {error.strerror}") from error

    def _cookie_in(self, fd: int, fresh: bool) -> bytes:
        if not fresh:
            with contextlib.suppress(OSError):
                if cookie := xauthority.find(fd, self.number):
                    return cookie
        if not self.chosen:
            os.fchmod(fd, 0o600)
            os.ftruncate(fd, 0)
        cookie = xauthority.new_cookie()
        xauthority.store(fd, self.number, cookie)
        return cookie

    def remove(self) -> None:
        """A chosen file stays, without the display's cookie."""
        with contextlib.suppress(OSError):
            if not self.chosen:
                os.unlink(self.path)
                return
            with open(os.open(self.path, os.O_RDWR | os.O_NONBLOCK), "rb", buffering=0) as file:
                xauthority.store(file.fileno(), self.number, None)


class X11Claim(Claim):
    """Listens on the file and holds the abstract address as a third of `fds`, or listens there."""

    def __init__(
        self, path: str, lock_path: str, fds: list[int], authority: str | None = None
    ) -> None:
        super().__init__(path, lock_path, fds)
        self.authority = Authority(path, authority)
        self.address = path if len(fds) > 2 else "\0" + path

    @property
    def variables(self) -> dict[str, str]:
        return {"DISPLAY": x11_name(self.path), "XAUTHORITY": self.authority.path}

    def name_owner(self, pid: int) -> None:
        """X servers judge a lock file by the process that it names."""
        os.pwrite(self.fds[1], b"%10d\n" % pid, 0)
        os.ftruncate(self.fds[1], 11)

    def _remove_guarded(self) -> None:
        if self.address == self.path:
            _unlink(self.path)
        self.authority.remove()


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


def x11_path(number: int) -> str:
    return f"{X11_DIRECTORY}/X{number}"


def claim_wayland(path: str) -> Claim:
    try:
        lock_path = _wayland_lock(path)
        return Claim(path, lock_path, _claim(lock_path, lambda lock: True, lambda: _listen(path)))
    except OSError as error:
        raise _explain(path, error) from error


def claim_any_wayland(directory: str) -> Claim:
    directory = os.path.normpath(directory)
    paths = (f"{directory}/wayland-{number}" for number in WAYLAND_NUMBERS)
    return _first_free(claim_wayland, _unused_first(paths, _wayland_lock))


def claim_x11(path: str, authority: str | None = None, fresh: bool = False) -> X11Claim:
    """Keeps the cookie that the display had, unless `fresh`.

    The abstract address has no permissions, and X libraries try it first. Holding it without
    listening keeps both another server and another user off our number, and sends programs on to
    the file, which is 0600. It is listened on only if the directory is unfit for that file.
    """
    lock_path = _x11_lock(path)
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as abstract:
            abstract.bind("\0" + path)
            if _x11_directory_is_fit():
                fds = [*_claim(lock_path, _owner_is_gone, lambda: _listen(path)), abstract.detach()]
            else:
                fds = _claim(lock_path, _owner_is_gone, lambda: _listen_abstract(abstract, path))
    except OSError as error:
        raise _explain(path, error) from error
    claim = X11Claim(path, lock_path, fds, authority)
    with contextlib.ExitStack() as undo:
        undo.callback(claim.remove)
        try:
            claim.name_owner(os.getpid())
        except OSError as error:
            raise _explain(lock_path, error) from error
        claim.authority.cookie(fresh)
        undo.pop_all()
    return claim


def claim_any_x11(numbers: Iterable[int] = X11_NUMBERS, authority: str | None = None) -> X11Claim:
    """A new display with a new cookie, on the first of `numbers` that is free.

    `authority` is a file of the user's to add the cookie to.
    """
    paths = _unused_first(map(x11_path, numbers), _x11_lock)
    return _first_free(lambda path: claim_x11(path, authority, fresh=True), paths)


def can_be_reached(path: str) -> bool:
    """Whether a socket that is listened on still has its file, or needs none."""
    if os.path.lexists(path):
        return True
    # A connection would start Xwayland. The flag is that of a listener.
    with contextlib.suppress(OSError), open("/proc/net/unix", "rb") as table:
        ending = b" @%s\n" % os.fsencode(path)
        return any(line.endswith(ending) and line.split()[3] == b"00010000" for line in table)
    return False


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
    kind = _TakenError if error.errno in _THEIRS else DisplayError
    return kind(f"cannot listen on {path!r}: {error.strerror or error}")


def _first_free(claim: Callable[[str], _C], paths: Iterable[str]) -> _C:
    causes = []
    for path in paths:
        try:
            return claim(path)
        except _TakenError as error:
            causes.append(str(error))
    raise DisplayError(
        causes[0] if len(causes) == 1 else f"no display number is free: {causes[-1]}"
    )


def _open_own(path: str, mode: int, kind: str) -> int:
    """Opens or makes a file in a directory where others may have laid one in wait."""
    fd = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW | os.O_NONBLOCK, mode)
    status = os.fstat(fd)
    if status.st_uid != os.geteuid() or status.st_nlink != 1 or not stat.S_ISREG(status.st_mode):
        os.close(fd)
        raise OSError(errno.EEXIST, f"{path!r} is not {kind} of this user")
    return fd


def _unlink(path: str) -> None:
    with contextlib.suppress(FileNotFoundError):
        os.unlink(path)


def _claim(lock_path: str, is_stale: Callable[[int], bool], listen: Callable[[], int]) -> list[int]:
    """The listener and the lock."""
    lock = _open_own(lock_path, 0o644, "a lock file")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if not is_at(lock, lock_path) or not is_stale(lock):
            raise OSError(errno.EADDRINUSE, "in use")
        try:
            return [listen(), lock]
        except OSError:
            os.unlink(lock_path)
            raise
    except OSError:
        os.close(lock)
        raise


def _listen_abstract(bound: socket.socket, path: str) -> int:
    # python-xlib goes to the file if there is one.
    if os.path.lexists(path):
        raise OSError(errno.EADDRINUSE, "in use")
    bound.listen(BACKLOG)
    return bound.detach()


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


def _x11_directory_is_fit() -> bool:
    """Whether a socket can be made there that no other user could replace."""
    try:
        with contextlib.suppress(FileExistsError):
            os.mkdir(X11_DIRECTORY, 0o1777)
            os.chmod(X11_DIRECTORY, 0o1777)
        status = os.lstat(X11_DIRECTORY)
    except OSError:
        return False
    others_can_replace = status.st_mode & 0o022 and not status.st_mode & stat.S_ISVTX
    return (
        stat.S_ISDIR(status.st_mode)
        and status.st_uid in (0, os.geteuid())
        and not others_can_replace
        and os.access(X11_DIRECTORY, os.W_OK | os.X_OK)
    )
