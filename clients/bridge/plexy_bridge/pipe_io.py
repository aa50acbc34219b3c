"""Reads and writes pipes from a coroutine. A wait of `patience` seconds raises TimeoutError."""

import asyncio
import os

from plexyd._wire import Descriptor


async def read_some(source: Descriptor, most: int, patience: float | None = None) -> bytes:
    """Empty at the end."""
    await _ready(source, patience, writing=False)
    return os.read(source.fileno(), most)


async def write_all(target: Descriptor, data: bytes, patience: float | None = None) -> None:
    rest = memoryview(data)
    os.set_blocking(target.fileno(), False)
    while rest:
        try:
            rest = rest[os.write(target.fileno(), rest) :]
        except BlockingIOError:
            await _ready(target, patience, writing=True)


async def _ready(fd: Descriptor, patience: float | None, writing: bool) -> None:
    loop, event = asyncio.get_running_loop(), asyncio.Event()
    (loop.add_writer if writing else loop.add_reader)(fd.fileno(), event.set)
    try:
        async with asyncio.timeout(patience):
            await event.wait()
    finally:
        (loop.remove_writer if writing else loop.remove_reader)(fd.fileno())
