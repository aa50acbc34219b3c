"""Moves bytes between X11 properties and the host's descriptors, with INCR for large data.

Data is taken whole before it is passed on. A reader that stalls therefore holds up no source,
and a source that dies half way delivers nothing rather than a part.
"""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Coroutine
from typing import Any

from xcffib import xproto
from xcffib.xproto import Property as PropertyState

from plexyd._wire import Descriptor

from .connection import NONE, XConnection
from .pipe_io import read_some, write_all

log = logging.getLogger(__name__)

MAX_BYTES = 256 << 20
MAX_TRANSFERS = 128
TIMEOUT_SECONDS = 30
# Under the 256 KiB that a request may have without BIG-REQUESTS.
CHUNK_BYTES = 255 << 10


class TransferError(Exception):
    """The other side refused, went away, or has more than MAX_BYTES."""


class EventQueue:
    """The events about one property of one window. None stands for the end of the peer."""

    def __init__(self) -> None:
        self._events: asyncio.Queue[Any] = asyncio.Queue()
        self.put = self._events.put_nowait

    async def wait_for(self, kind: type, state: int | None = None) -> Any:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            while (event := await self._events.get()) is not None:
                if isinstance(event, kind) and getattr(event, "state", None) == state:
                    return event
        raise TransferError


class Transfers:
    def __init__(self, x: XConnection) -> None:
        self._x = x
        self._tasks: set[asyncio.Task[None]] = set()
        self._own_tasks: set[asyncio.Task[None]] = set()
        self._queues: dict[tuple[int, int], EventQueue] = {}
        self._property = x.atom("_PLEXY_SELECTION")
        x.on(xproto.PropertyNotifyEvent, lambda event: self._post(event.window, event.atom, event))
        x.on(
            xproto.SelectionNotifyEvent,
            lambda event: self._post(event.requestor, self._property, event),
        )

    def start(self, work: Coroutine[Any, Any, None], takes_over: bool = False) -> bool:
        """False if too many are under way, besides a calling transfer that it `takes_over`."""
        if len(self._tasks) - takes_over >= MAX_TRANSFERS:
            log.warning("refused a paste: %d are under way", MAX_TRANSFERS)
            work.close()
            return False
        self._launch(work, self._tasks)
        return True

    def start_uncounted(self, work: Coroutine[Any, Any, None]) -> None:
        """For our own bookkeeping, which a flood of pastes must not stop."""
        self._launch(work, self._own_tasks)

    def _launch(self, work: Coroutine[Any, Any, None], tasks: set[asyncio.Task[None]]) -> None:
        task = self._x.loop.create_task(work)
        tasks.add(task)
        task.add_done_callback(tasks.discard)
        task.add_done_callback(_report_fault)

    async def convert(self, selection: int, target: int, time: int, queue: EventQueue) -> bytes:
        """Asks a selection's owner for one target."""
        x, atom = self._x, self._property
        # With a window to itself, a transfer cannot get the late answer to another.
        window = x.create_window()
        self._listen(window, atom, queue)
        try:
            x.core.ConvertSelection(window, selection, target, atom, time)
            if (await queue.wait_for(xproto.SelectionNotifyEvent)).property == NONE:
                raise TransferError
            value = x.get(window, atom, delete=True, limit=MAX_BYTES + 4)
            incremental = value.type == x.atom("INCR")
            return _within_limit(await self._collect(window, queue) if incremental else value.data)
        finally:
            self._queues.pop((window, atom), None)
            x.core.DestroyWindow(window)

    async def _collect(self, window: int, queue: EventQueue) -> bytearray:
        data, size = bytearray(), 0
        # An owner that is left half way may serve nobody again, so read on past the limit.
        while size <= 4 * MAX_BYTES:
            await queue.wait_for(xproto.PropertyNotifyEvent, PropertyState.NewValue)
            chunk = self._x.get(window, self._property, delete=True, limit=MAX_BYTES + 4)
            if chunk.type != NONE and not chunk.data:
                break
            size += len(chunk.data)
            if len(data) <= MAX_BYTES:
                data += chunk.data
        return data

    def deliver(self, window: int, name: int, kind: int, data: bytes) -> None:
        """Puts data in a requestor's property, or the start of it if it needs INCR."""
        x = self._x
        if len(data) <= CHUNK_BYTES:
            x.set(window, name, kind, data)
            return
        queue = EventQueue()
        if not self.start(self._deliver_chunks(window, name, kind, data, queue), takes_over=True):
            raise TransferError
        self._listen(window, name, queue)
        x.watch_properties(window)
        x.set(window, name, "INCR", [len(data)])

    async def _deliver_chunks(
        self, window: int, name: int, kind: int, data: bytes, queue: EventQueue
    ) -> None:
        try:
            # Until our own change has been reported, deletions are those of earlier data.
            await queue.wait_for(xproto.PropertyNotifyEvent, PropertyState.NewValue)
            # The last chunk is the empty one that marks the end.
            for start in range(0, len(data) + CHUNK_BYTES, CHUNK_BYTES):
                await queue.wait_for(xproto.PropertyNotifyEvent, PropertyState.Delete)
                self._x.set(window, name, kind, data[start : start + CHUNK_BYTES])
        finally:
            if self._queues.get((window, name)) is queue:
                del self._queues[window, name]

    async def read(self, source: Descriptor) -> bytes:
        data = bytearray()
        while len(data) <= MAX_BYTES:
            if not (chunk := await read_some(source, CHUNK_BYTES, TIMEOUT_SECONDS)):
                break
            data += chunk
        return _within_limit(data)

    async def write(self, target: Descriptor, data: bytes) -> None:
        await write_all(target, data, TIMEOUT_SECONDS)

    def _listen(self, window: int, name: int, queue: EventQueue) -> None:
        # A requestor that asks again has given up on what it asked before.
        self._post(window, name, None)
        self._queues[window, name] = queue

    def _post(self, window: int, name: int, event: Any) -> None:
        if queue := self._queues.get((window, name)):
            queue.put(event)


def _report_fault(task: asyncio.Task[None]) -> None:
    # OSError includes a time-out, and a reader that has closed its end.
    if not task.cancelled() and not isinstance(task.exception(), TransferError | OSError):
        task.result()


def _within_limit(data: bytes | bytearray) -> bytes:
    if len(data) > MAX_BYTES:
        log.warning("refused a paste: X11 data may have %d MiB", MAX_BYTES >> 20)
        raise TransferError
    return bytes(data)
