"""What commands wait for. None of it polls while nothing happens."""

import asyncio
import contextlib
import fcntl
import sys
import termios
from collections.abc import Callable
from typing import TypeVar

from ..._wire import Connection
from ...desktop.desktop import Desktop

T = TypeVar("T")

# A client whose reading is paused may stay so.
_CATCH_UP_SECONDS = 2.0


async def caught_up(desktop: Desktop) -> None:
    """Returns once the server has handled all that its clients had sent when it was called."""
    deadline = desktop.loop.time() + _CATCH_UP_SECONDS
    behind = [client.connection for client in desktop.clients]
    while desktop.loop.time() < deadline:
        behind = [each for each in behind if not each.closed and _unread_bytes(each)]
        if not behind:
            break
        await asyncio.sleep(0)
    desktop.reactor.finish_turn()


def _unread_bytes(connection: Connection) -> int:
    count = fcntl.ioctl(connection.fileno(), termios.FIONREAD, bytes(4))
    return int.from_bytes(count, sys.byteorder)


async def until(desktop: Desktop, find: Callable[[], T | None], timeout: float) -> T | None:
    """Asks `find` again after each of the desktop's events. None means that time ran out."""
    changed = asyncio.Event()

    def note(_event: object) -> None:
        changed.set()

    desktop.events.connect(note)
    try:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while find() is None:
                    changed.clear()
                    await changed.wait()
        return find()
    finally:
        desktop.events.disconnect(note)
