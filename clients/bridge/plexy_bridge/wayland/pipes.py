"""The data drivers: `noop` passes a descriptor on, and `copy` puts a pipe of ours before it."""

from __future__ import annotations

import asyncio
import contextlib
import os

from plexyd._wire import Descriptor

from ..pipe_io import read_some, write_all
from ..session import Session
from .resource import over_limit

CHUNK_BYTES = 64 << 10
MAX_TRANSFERS = 256
# How long transfers may go on after their program has left.
DRAIN_SECONDS = 60


class Pipes:
    def __init__(self, session: Session) -> None:
        self._loop = session.loop
        self._copying = session.options.data_driver == "copy"
        self._transfers: set[asyncio.Task[None]] = set()

    def through_driver(self, target: Descriptor) -> Descriptor:
        """The descriptor to hand to whoever is to write to `target`."""
        if not self._copying:
            return target
        if len(self._transfers) >= MAX_TRANSFERS:
            raise over_limit(f"{MAX_TRANSFERS} transfers may run at once")
        readable, writable = map(Descriptor, os.pipe())
        transfer = self._loop.create_task(self._forward(readable, target))
        self._transfers.add(transfer)
        transfer.add_done_callback(self._transfers.discard)
        return writable

    async def drained(self) -> None:
        if self._transfers:
            await asyncio.wait(self._transfers, timeout=DRAIN_SECONDS)

    async def _forward(self, source: Descriptor, target: Descriptor) -> None:
        # A reader that has gone ends the transfer, and the writer then finds its pipe broken.
        with contextlib.closing(source), contextlib.closing(target), contextlib.suppress(OSError):
            while data := await read_some(source, CHUNK_BYTES):
                await write_all(target, data)
