"""What commands wait for. None of it polls while nothing happens."""

import asyncio
import contextlib
import fcntl
import sys
import termios
from collections.abc import Callable
from typing import TypeVar

from ..._wire import Connection
from ...desktop.base.context import Context

T = TypeVar("T")

# A client whose reading is paused may stay so, and titles may keep coming.
_CATCH_UP_SECONDS = 2.0


async def caught_up(context: Context) -> None:
    """Returns once the server has handled all that its clients had sent when it was called."""
    deadline = context.loop.time() + _CATCH_UP_SECONDS
    behind = [_Backlog(client.connection) for client in context.clients]
    while behind := [each for each in behind if not each.is_handled()]:
        if context.loop.time() > deadline:
            break
        await asyncio.sleep(0)
    context.reactor.finish_turn()


async def all_drawn(context: Context) -> None:
    """As `caught_up`, and the titles that this left to be drawn are in the scene too."""
    await caught_up(context)
    deadline = context.loop.time() + _CATCH_UP_SECONDS
    while context.tasks and context.loop.time() < deadline:
        await asyncio.sleep(0)


class _Backlog:
    """What a client has sent so far. It may go on sending, so an empty socket may never come."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        unread = 0 if connection.closed else _unread_bytes(connection)
        self._sent = connection.received_bytes + unread
        self._last_read: int | None = None

    def is_handled(self) -> bool:
        received = self._connection.received_bytes
        if self._last_read is None and received >= self._sent:
            self._last_read = received
        # A connection reads again only when it has handled all that it read before.
        return self._connection.closed or (
            self._last_read is not None
            and (received > self._last_read or not self._connection.backlog)
        )


def _unread_bytes(connection: Connection) -> int:
    count = fcntl.ioctl(connection.fileno(), termios.FIONREAD, bytes(4))
    return int.from_bytes(count, sys.byteorder)


async def until(context: Context, find: Callable[[], T | None], timeout: float) -> T | None:
    """Asks `find` again after each of the desktop's events. None means that time ran out."""
    changed = asyncio.Event()

    def note(_event: object) -> None:
        changed.set()

    context.events.connect(note)
    try:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while find() is None:
                    changed.clear()
                    await changed.wait()
        return find()
    finally:
        context.events.disconnect(note)
