"""Reads and writes pipes from a coroutine. A wait of `timeout` seconds raises TimeoutError."""

import asyncio
import os

from plexyd._wire import Descriptor


async def read_some(source: Descriptor, most: int, timeout: float | None = None) -> bytes:
    """Empty at the end."""
    await _ready(source, timeout, writing=False)
    return os.read(source.fileno(), most)


async def write_all(target: Descriptor, data: bytes, timeout: float | None = None) -> None:
    rest = memoryview(data)
    os.set_blocking(target.fileno(), False)
    while rest:
        try:
            rest = rest[os.write(target.fileno(), rest) :]
        except BlockingIOError:
            await _ready(target, timeout, writing=True)


async def _ready(fd: Descriptor, timeout: float | None, writing: bool) -> None:
    loop = asyncio.get_running_loop()
    event = asyncio.Event()
    watch = loop.add_writer if writing else loop.add_reader
    unwatch = loop.remove_writer if writing else loop.remove_reader
    watch(fd.fileno(), event.set)
    try:
        async with asyncio.timeout(timeout):
            await event.wait()
    finally:
        unwatch(fd.fileno())
