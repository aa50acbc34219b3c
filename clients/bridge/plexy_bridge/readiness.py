"""Waits for a pipe from a coroutine."""

import asyncio

from plexyd._wire import Descriptor


async def ready(fd: Descriptor, writing: bool, patience: float | None = None) -> None:
    """Raises TimeoutError after `patience` seconds."""
    loop, event = asyncio.get_running_loop(), asyncio.Event()
    (loop.add_writer if writing else loop.add_reader)(fd.fileno(), event.set)
    try:
        async with asyncio.timeout(patience):
            await event.wait()
    finally:
        (loop.remove_writer if writing else loop.remove_reader)(fd.fileno())
