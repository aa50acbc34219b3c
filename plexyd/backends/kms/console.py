"""Waits for the console of our logind session to come to the front."""

from __future__ import annotations

import os
import select
from asyncio import AbstractEventLoop
from collections.abc import Callable

_IN_FRONT = "/sys/class/tty/tty0/active"


class HiddenConsole:
    def __init__(self, loop: AbstractEventLoop, number: str) -> None:
        self._loop = loop
        self._name = f"tty{number}\n".encode()
        self._fd = os.open(_IN_FRONT, os.O_RDONLY)
        # The file is always readable, and signals a change as urgent data, which no loop watches.
        self._changes = select.epoll()
        self._changes.register(self._fd, select.EPOLLPRI)

    @classmethod
    def find(cls, loop: AbstractEventLoop) -> HiddenConsole | None:
        """None if ours is in front, or the seat would not come from logind."""
        has_seatd = os.path.exists(os.environ.get("SEATD_SOCK") or "/run/seatd.sock")
        manager = os.environ.get("LIBSEAT_BACKEND") or ("seatd" if has_seatd else "logind")
        number = os.environ.get("XDG_VTNR", "")
        if manager != "logind" or not number.isdecimal() or not os.access(_IN_FRONT, os.R_OK):
            return None
        console = cls(loop, number)
        if not console._is_in_front():
            return console
        console.close()
        return None

    def _is_in_front(self) -> bool:
        return os.pread(self._fd, 64, 0) == self._name

    def when_in_front(self, callback: Callable[[], None]) -> None:
        def changed() -> None:
            if self._is_in_front():
                callback()

        self._loop.add_reader(self._changes.fileno(), changed)

    def close(self) -> None:
        self._loop.remove_reader(self._changes.fileno())
        self._changes.close()
        os.close(self._fd)
