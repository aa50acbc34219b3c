"""What the next server needs if this one is killed: PATH.state and PATH.screen-locked.

The lock has a file of its own, whose existence is the message, so damage to the state can neither
unlock the screen nor lock it. It is a link to "BOOT", or to "BOOT PID START" while a process holds
the lock. Both files name the boot, and mean nothing after another.
"""

import contextlib
import functools
import logging
import os
import stat
from asyncio import AbstractEventLoop, TimerHandle
from collections.abc import Callable
from typing import Any

from ...desktop.lock import Locker
from ..sockets import remove_file

log = logging.getLogger(__name__)

VERSION = 1
_MAX_BYTES = 16 << 20
_DELAY_SECONDS = 0.1


@functools.cache
def _boot_id() -> str:
    try:
        with open("/proc/sys/kernel/random/boot_id", encoding="utf-8") as file:
            return file.read().strip()
    except OSError:
        return "unknown"


def read_state(socket_path: str) -> dict[str, Any]:
    """Empty if there is nothing usable."""
    path = socket_path + ".state"
    try:
        flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK
        with open(os.open(path, flags), "rb") as file:
            status = os.fstat(file.fileno())
            if not stat.S_ISREG(status.st_mode) or status.st_uid != os.geteuid():
                raise ValueError("it is not this user's file")
            import json

            state = json.loads(file.read(_MAX_BYTES))
        if not isinstance(state, dict) or state.get("version") != VERSION:
            raise ValueError(f"it is not of version {VERSION}")
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, RecursionError) as error:
        log.warning("ignoring the saved state in %r: %s", path, error)
        return {}
    return state if state.get("boot") == _boot_id() else {}


class SavedState:
    def __init__(
        self, loop: AbstractEventLoop, socket_path: str, gather: Callable[[], dict[str, Any]]
    ) -> None:
        self._loop = loop
        self._gather = gather
        self._path = socket_path + ".state"
        self._draft = self._path + ".new"
        self._lock_mark = socket_path + ".screen-locked"
        self._pending: TimerHandle | None = None
        self._closed = False
        self._failing = False
        # Read now: there may be no descriptor to spare when the screen is locked.
        _boot_id()

    def was_locked(self) -> bool:
        with contextlib.suppress(OSError):
            boot = os.readlink(self._lock_mark).partition(" ")[0]
            if len(boot) == len(_boot_id()) and boot != _boot_id():
                remove_file(self._lock_mark)
        return os.path.lexists(self._lock_mark)

    def locker(self) -> Locker | None:
        with contextlib.suppress(OSError, ValueError):
            _, pid, started = os.readlink(self._lock_mark).split(" ")
            if 0 < int(pid) < 1 << 31:
                return int(pid), int(started)
        return None

    def set_locked(self, locked: bool, locker: Locker | None) -> None:
        if self._closed:
            return
        if not locked:
            if os.path.lexists(self._lock_mark):
                # The state says so too, and would lock a successor that has no locker.
                self.write()
            remove_file(self._lock_mark)
            return
        draft = self._lock_mark + ".new"
        try:
            # A link is made in one step, and needs neither a descriptor nor a disk block.
            remove_file(draft)
            os.symlink(" ".join(map(str, (_boot_id(), *(locker or ())))), draft)
            os.replace(draft, self._lock_mark)
        except OSError as error:
            remove_file(draft)
            log.error("a crash would unlock the screen: %s", error)

    def write_soon(self) -> None:
        if self._pending is None and not self._closed:
            self._pending = self._loop.call_later(_DELAY_SECONDS, self.write)

    def flush(self) -> None:
        if self._pending is not None:
            self.write()

    def write(self) -> None:
        if self._closed:
            return
        import json

        self._cancel()
        text = json.dumps({"version": VERSION, "boot": _boot_id(), **self._gather()})
        # No fsync: the state is of no use after the machine has gone down.
        try:
            remove_file(self._draft)
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
            with open(os.open(self._draft, flags, 0o600), "wb") as file:
                file.write(text.encode())
            os.replace(self._draft, self._path)
            self._failing = False
        except OSError as error:
            remove_file(self._draft)
            if not self._failing:
                log.warning("windows will lose their places in a restart: %s", error)
            self._failing = True

    def close(self) -> None:
        """Leaves the files as they are while the desktop is taken apart."""
        self._cancel()
        self._closed = True

    def remove(self) -> None:
        self.close()
        for path in (self._path, self._draft, self._lock_mark, self._lock_mark + ".new"):
            remove_file(path)

    def _cancel(self) -> None:
        if self._pending is not None:
            self._pending.cancel()
            self._pending = None
