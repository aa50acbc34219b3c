"""An X11 program's data, offered to the host as a source."""

from __future__ import annotations

import asyncio
import contextlib
import struct
from collections.abc import Iterable

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m

from ..host.host import Host
from . import targets
from .connection import XConnection
from .targets import Conversion
from .transfers import TIMEOUT_SECONDS, EventQueue, TransferError, Transfers

_MAX_TARGETS = 1024


class Source:
    """What the owner of `selection` holds. Conversions carry `time`."""

    def __init__(
        self, x: XConnection, host: Host, transfers: Transfers, selection: int, time: int
    ) -> None:
        self._x = x
        self._host = host
        self._transfers = transfers
        self._selection = selection
        self._time = time
        self.id = host.new_id()
        self.types: dict[str, Conversion] = {}
        self._registered_in = 0
        self._ended = False
        # Owners such as xclip drop a request that comes while they serve another.
        self._lock = asyncio.Lock()
        self._queue = EventQueue()
        self._has_time = asyncio.Event()
        self._has_time.set()

    async def ask_for_targets(self) -> None:
        data = await self.convert("TARGETS")
        count = min(len(data) // 4, _MAX_TARGETS)
        self.set_targets(struct.unpack_from(f"={count}I", data))

    def set_targets(self, atoms: Iterable[int]) -> None:
        self.types = targets.types_for(self._x.atom_names(atom for atom in atoms if atom))

    def register(self, actions: int = 0) -> None:
        self._registered_in = self._host.generation if self._host.connected else 0
        self._host.send(m.CreateSource(self.id, actions, list(self.types)))

    def set_time(self, time: int) -> None:
        self._time = time
        self._has_time.set()

    def expect_new_time(self) -> None:
        """Conversions wait for `set_time`."""
        self._has_time.clear()

    def send(self, request: m.SourceSend) -> None:
        if conversion := self.types.get(request.mime_type):
            self._transfers.start(self._send(conversion, request.fd))

    async def convert(self, target: str) -> bytes:
        async with self._lock:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                await self._has_time.wait()
            if self._ended:
                raise TransferError
            self._queue = EventQueue()
            atom = self._x.foreign_atoms([target])[0]
            return await self._transfers.convert(self._selection, atom, self._time, self._queue)

    async def caught_up(self) -> None:
        """Returns once all that the host has asked for so far has been fetched."""
        handled = asyncio.Event()
        self._host.sync(handled.set)
        await handled.wait()
        async with self._lock:
            pass

    def end(self, owner_is_gone: bool = False) -> None:
        """What has been fetched is still written, and an owner that lives may finish."""
        if owner_is_gone:
            self._queue.put(None)
        if not self._ended and self._registered_in == self._host.generation:
            self._host.send(m.DestroySource(self.id))
        self._ended = True
        self._has_time.set()

    async def _send(self, conversion: Conversion, fd: Descriptor) -> None:
        with contextlib.closing(fd):
            await self._transfers.write(fd, conversion.recode(await self.convert(conversion.name)))
