"""A session from seatd or logind, through libseat."""

import contextlib
import ctypes
import errno
import os
import select
import time
from asyncio import AbstractEventLoop
from collections import deque
from collections.abc import Callable, Iterator
from ctypes import byref, c_char_p, c_int, c_void_p

from ...system.libraries import MissingLibraryError, bind
from .. import BackendError
from .console import HiddenConsole
from .session import Session

_ACTIVATION_SECONDS = 10
_Callback = ctypes.CFUNCTYPE(None, c_void_p, c_void_p)
SIGNATURES: dict[str, tuple[type, ...]] = {
    "open_seat": (c_void_p, c_void_p, c_void_p),
    "disable_seat": (c_int, c_void_p),
    "close_seat": (c_int, c_void_p),
    "open_device": (c_int, c_void_p, c_char_p, c_void_p),
    "close_device": (c_int, c_void_p, c_int),
    "seat_name": (c_char_p, c_void_p),
    "switch_session": (c_int, c_void_p, c_int),
    "get_fd": (c_int, c_void_p),
    "dispatch": (c_int, c_void_p, c_int),
}


@contextlib.contextmanager
def _variables(**values: str) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)


class SeatSession(Session):
    follows_another = True

    def __init__(self, loop: AbstractEventLoop, resumes: bool) -> None:
        self._loop = loop
        try:
            self._lib = bind("libseat.so.1", "libseat1", SIGNATURES, "libseat_")
        except MissingLibraryError as error:
            raise BackendError(str(error)) from None
        self._device_ids: dict[int, int] = {}
        self._pause: Callable[[], None] | None = None
        self._resume: Callable[[], None] | None = None
        # libseat may call back from inside any request, so its news waits here for the loop.
        self._news: deque[bool] = deque()
        self._listener = (_Callback * 2)(
            _Callback(lambda _seat, _data: self._heard(True)),
            _Callback(lambda _seat, _data: self._heard(False)),
        )
        # Opening the seat pulls our console to the front, which a restart has no right to do.
        self._hidden = HiddenConsole.find(loop) if resumes else None
        if self._hidden:
            self.active = False
        else:
            self._connect()

    def _connect(self) -> None:
        self._handle = self._open_seat()
        self._wait_until_enabled()
        self.seat = self._lib.libseat_seat_name(self._handle).decode()
        self._fd: int = self._lib.libseat_get_fd(self._handle)

    def _open_seat(self) -> int:
        # Left to itself, libseat would go on to fork its built-in manager, a copy of this process.
        chosen = os.environ.get("LIBSEAT_BACKEND")
        for backend in [chosen] if chosen else ["seatd", "logind"]:
            # The type makes logind count a console login as a graphical one.
            with _variables(LIBSEAT_BACKEND=backend, XDG_SESSION_TYPE="wayland"):
                handle = self._lib.libseat_open_seat(self._listener, None)
            if handle:
                return int(handle)
        raise BackendError(
            "no permission to use the screen: log in on a free console (logind), "
            "or start seatd and join the group that owns /run/seatd.sock"
        )

    def _wait_until_enabled(self) -> None:
        deadline = time.monotonic() + _ACTIVATION_SECONDS
        # logind's first news is "disabled" if our console is not yet in front.
        while not (self._news and self._news[-1]):
            if time.monotonic() > deadline or self._lib.libseat_dispatch(self._handle, 100) < 0:
                self._lib.libseat_close_seat(self._handle)
                raise BackendError(
                    "the seat is in use by another session: switch to a free console and start "
                    "plexyd there"
                )
        self._news.clear()

    def take_console(self, pause: Callable[[], None], resume: Callable[[], None]) -> None:
        self._pause, self._resume = pause, resume
        if self._hidden:
            self._hidden.when_in_front(self._came_to_front)
        else:
            self._follow_seat()

    def _follow_seat(self) -> None:
        self._loop.add_reader(self._fd, self._dispatch)
        self._loop.call_soon(self._dispatch)

    def _came_to_front(self) -> None:
        assert self._hidden is not None
        try:
            self._connect()
        except BackendError as error:
            raise SystemExit(f"plexyd: {error}") from None
        self._hidden.close()
        self._hidden = None
        self._news.append(True)
        self._follow_seat()

    def _heard(self, enabled: bool) -> None:
        self._news.append(enabled)
        self._loop.call_soon(self._dispatch)

    def _has_hung_up(self) -> bool:
        # With no time-out, libseat 0.7 takes the end of its socket for "no news".
        poll = select.poll()
        poll.register(self._fd, select.POLLHUP)
        return bool(poll.poll(0))

    def _dispatch(self) -> None:
        if not (self._pause and self._resume):
            return
        if self._has_hung_up() or self._lib.libseat_dispatch(self._handle, 0) < 0:
            raise SystemExit("plexyd: lost the seat manager")
        while self._news:
            enabled = self._news.popleft()
            was_active, self.active = self.active, enabled
            if enabled and not was_active:
                self._resume()
            elif not enabled:
                try:
                    if was_active:
                        self._pause()
                finally:
                    self._lib.libseat_disable_seat(self._handle)

    def _request(self, name: str, *arguments: object) -> int:
        ctypes.set_errno(0)
        result: int = getattr(self._lib, f"libseat_{name}")(self._handle, *arguments)
        if result >= 0:
            return result
        # For logind, libseat passes on no cause: errno is whatever its socket last said.
        if (code := ctypes.get_errno()) in (0, errno.EAGAIN):
            raise OSError(errno.EPERM, "the seat manager refuses")
        raise OSError(code, os.strerror(code))

    def open_device(self, path: str) -> int:
        fd = c_int()
        device_id = self._request("open_device", os.fsencode(path), byref(fd))
        self._device_ids[fd.value] = device_id
        os.set_blocking(fd.value, False)
        os.set_inheritable(fd.value, False)
        return fd.value

    def close_device(self, fd: int) -> None:
        self._lib.libseat_close_device(self._handle, self._device_ids.pop(fd))
        os.close(fd)

    def switch_vt(self, number: int) -> None:
        if self._hidden:
            raise OSError(errno.EPERM, "the session is inactive")
        self._request("switch_session", number)

    def close(self) -> None:
        self._pause = self._resume = None
        if self._hidden:
            self._hidden.close()
            return
        self._loop.remove_reader(self._fd)
        self._lib.libseat_close_seat(self._handle)
