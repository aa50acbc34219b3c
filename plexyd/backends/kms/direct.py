"""A session for root where there is no seat manager: it does the manager's work itself."""

import contextlib
import errno
import fcntl
import logging
import os
import signal
import struct
from asyncio import AbstractEventLoop
from collections.abc import Callable

from ...system.drm import card as drm
from .session import Session

log = logging.getLogger(__name__)

# From linux/kd.h and linux/vt.h.
_KDSETMODE, _KD_TEXT, _KD_GRAPHICS = 0x4B3A, 0, 1
_KDGKBMODE, _KDSKBMODE, _K_UNICODE, _K_OFF = 0x4B44, 0x4B45, 3, 4
_VT_SETMODE, _VT_AUTO, _VT_PROCESS = 0x5602, 0, 1
_VT_GETSTATE, _VT_ACTIVATE = 0x5603, 0x5606
_VT_RELDISP, _VT_ALLOW, _VT_ACKACQ = 0x5605, 1, 2
_VT_MODE = struct.Struct("bbhhh")
_RELEASE_SIGNAL, _ACQUIRE_SIGNAL = signal.SIGRTMIN + 0, signal.SIGRTMIN + 1


def _open_tty(number: int) -> int:
    return os.open(f"/dev/tty{number}", os.O_RDWR | os.O_NOCTTY)


def _active_vt() -> int:
    fd = _open_tty(0)
    try:
        number: int = struct.unpack("3H", fcntl.ioctl(fd, _VT_GETSTATE, bytes(6)))[0]
        return number
    finally:
        os.close(fd)


class DirectSession(Session):
    def __init__(self, loop: AbstractEventLoop) -> None:
        self._loop = loop
        self._cards: dict[int, drm.Card] = {}
        self._vt: int | None = None
        self._keyboard_mode = _K_UNICODE

    def _control(self, request: int, argument: int | bytes) -> int | bytes:
        # A getty that restarts hangs up every descriptor of its terminal, so none is kept.
        if self._vt is None:
            raise OSError(errno.ENOTTY, "there are no virtual terminals")
        fd = _open_tty(self._vt)
        try:
            return fcntl.ioctl(fd, request, argument)
        finally:
            os.close(fd)

    def take_console(self, pause: Callable[[], None], resume: Callable[[], None]) -> None:
        try:
            self._vt = _active_vt()
        except OSError as error:
            log.info("running without a virtual terminal: %s", error)
            return
        # Open for the whole run, so that the kernel does not take the terminal for a free one.
        self._in_use = _open_tty(self._vt)
        (mode,) = struct.unpack("i", fcntl.ioctl(self._in_use, _KDGKBMODE, bytes(4)))
        # K_OFF is what a server that was killed leaves behind.
        self._keyboard_mode = _K_UNICODE if mode == _K_OFF else mode
        self._loop.add_signal_handler(_RELEASE_SIGNAL, self._release, pause)
        self._loop.add_signal_handler(_ACQUIRE_SIGNAL, self._acquire, resume)
        self._control(_KDSKBMODE, _K_OFF)
        self._control(_KDSETMODE, _KD_GRAPHICS)
        self._control(
            _VT_SETMODE, _VT_MODE.pack(_VT_PROCESS, 0, _RELEASE_SIGNAL, _ACQUIRE_SIGNAL, 0)
        )

    def _release(self, pause: Callable[[], None]) -> None:
        try:
            if self.active:
                self.active = False
                pause()
        finally:
            self._set_master(False)
            # The switch may have been called off meanwhile.
            with contextlib.suppress(OSError):
                self._control(_VT_RELDISP, _VT_ALLOW)

    def _acquire(self, resume: Callable[[], None]) -> None:
        if not self.active:
            self._control(_VT_RELDISP, _VT_ACKACQ)
            self._set_master(True)
            self.active = True
            resume()

    def _set_master(self, master: bool) -> None:
        for card in self._cards.values():
            try:
                card.set_master(master)
            except OSError as error:
                log.warning("%s", error.strerror)

    def open_device(self, path: str) -> int:
        fd = os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
        if path.startswith("/dev/dri/"):
            self._cards[fd] = drm.Card(fd)
        return fd

    def close_device(self, fd: int) -> None:
        if card := self._cards.pop(fd, None):
            # A mapping or a lease can keep the file, and with it the master, alive.
            with contextlib.suppress(OSError):
                card.set_master(False)
        os.close(fd)

    def switch_vt(self, number: int) -> None:
        self._control(_VT_ACTIVATE, number)

    def close(self) -> None:
        if self._vt is None:
            return
        self._control(_VT_SETMODE, _VT_MODE.pack(_VT_AUTO, 0, 0, 0, 0))
        self._control(_KDSKBMODE, self._keyboard_mode)
        self._control(_KDSETMODE, _KD_TEXT)
        os.close(self._in_use)
        self._loop.remove_signal_handler(_RELEASE_SIGNAL)
        self._loop.remove_signal_handler(_ACQUIRE_SIGNAL)
