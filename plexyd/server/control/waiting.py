"""What commands wait for. None of it polls while nothing happens."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import TypeVar

from ...desktop.base.clients import Client
from ...desktop.base.context import Context
from ...protocol.constants import Feature
from ...protocol.messages import Flush
from ...system.backlog import Backlog

T = TypeVar("T")

# A client whose reading is paused may stay so, and titles may keep coming.
_CATCH_UP_SECONDS = 2.0
# fontconfig may have to build its cache.
_LOADING_SECONDS = 20.0
_POLL_SECONDS = 0.001


async def caught_up(context: Context) -> None:
    """Returns once the server has handled all that its clients had sent when it was called."""
    deadline = context.loop.time() + _CATCH_UP_SECONDS
    behind = [Backlog(client.connection) for client in context.clients]
    while behind := [each for each in behind if not each.is_handled()]:
        if context.loop.time() > deadline:
            break
        await asyncio.sleep(0)
    context.reactor.finish_turn()
    await art_loaded(context)


async def art_loaded(context: Context) -> None:
    """A script that has learnt of the first window may capture it by any means, frame and all."""
    deadline = context.loop.time() + _LOADING_SECONDS
    while context.tasks.threads and context.loop.time() < deadline:
        await asyncio.sleep(_POLL_SECONDS)


async def all_drawn(context: Context) -> None:
    """As `caught_up`, and the titles that this left to be drawn are in the scene too."""
    await caught_up(context)
    deadline = context.loop.time() + _CATCH_UP_SECONDS
    while context.tasks and context.loop.time() < deadline:
        await asyncio.sleep(0)


async def flushed(context: Context, hurry: bool) -> None:
    """Returns once the bridges have passed on what their programs had sent when it was called."""
    bridges = [client for client in context.clients if client.wants(Feature.FLUSH)]
    # The answer to an earlier question says nothing of what was sent since.
    await _answers(context, bridges)
    for client in bridges:
        if client.flushing_since is None and not client.connection.closed:
            client.flushing_since = context.loop.time()
            client.send(Flush(hurry))
    context.reactor.finish_turn()
    await _answers(context, bridges)


async def _answers(context: Context, bridges: list[Client]) -> None:
    """A bridge that is stopped holds up one screenshot, and not those after it."""
    for client, asked in [(client, client.flushing_since) for client in bridges]:
        while asked is not None and client.flushing_since == asked and not client.connection.closed:
            if context.loop.time() > asked + _CATCH_UP_SECONDS:
                break
            await asyncio.sleep(_POLL_SECONDS)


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
