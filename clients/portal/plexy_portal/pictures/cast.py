"""Sends a feed down a PipeWire stream. The server paints straight into the consumer's buffers.

One capture at a time waits for the picture to change. With no consumer, none does.
"""

import asyncio
from collections.abc import Callable

from plexyd.protocol import messages as m
from plexyd.protocol.constants import CaptureFlag

from ..errors import FailedError
from ..pipewire.slot import Box, Cursor, Slot
from ..pipewire.stream import Stream
from .cursor import CursorWatch
from .feed import Feed

HIDDEN, EMBEDDED, METADATA = 1, 2, 4

_CONNECT_SECONDS = 20
# A still picture is sent again, for a consumer that has joined since, or has dropped it.
_REPEAT_SECONDS = 1.0
_RETRY_SECONDS = 0.02
# How long a change of the cursor waits for a frame to carry it.
_CURSOR_SECONDS = 0.025


class _Timer:
    def __init__(self, callback: Callable[[], object]) -> None:
        self._callback = callback
        self._handle: asyncio.TimerHandle | None = None

    @property
    def running(self) -> bool:
        return self._handle is not None

    def start(self, seconds: float) -> None:
        self.stop()
        self._handle = asyncio.get_running_loop().call_later(seconds, self._ring)

    def stop(self) -> None:
        if self._handle is not None:
            self._handle.cancel()
            self._handle = None

    def _ring(self) -> None:
        self._handle = None
        self._callback()


class Cast:
    def __init__(self, feed: Feed, cursor_mode: int, ended: Callable[[], object]) -> None:
        if (size := feed.size) is None:
            raise FailedError("what was chosen has gone")
        self._feed = feed
        self._host = feed.host
        self._cursor_mode = cursor_mode
        self._ended = ended
        self._closed = False
        self._connected = asyncio.Event()
        self._slot: Slot | None = None
        self._capture_id = 0
        self._cancelling = False
        # Whether the consumer has the last picture, so that damage is enough.
        self._in_step = False
        self._sent_cursor: Cursor | None = None
        self._pause = _Timer(self._advance)
        self._repeat = _Timer(self._start_over)
        self._cursor_due = _Timer(self._send_cursor)
        self._stream = Stream(size, cursor_mode == METADATA, feed.buffer, self._start_over)
        self._watch = CursorWatch(feed, self._cursor_changed) if cursor_mode != HIDDEN else None
        feed.host.listeners.append(self._start_over)

    async def node_id(self) -> int:
        try:
            await asyncio.wait_for(self._connected.wait(), _CONNECT_SECONDS)
        except TimeoutError:
            raise FailedError("PipeWire does not answer") from None
        assert self._stream.node_id is not None
        return self._stream.node_id

    def close(self) -> None:
        self._closed = True
        for timer in (self._pause, self._repeat, self._cursor_due):
            timer.stop()
        self._stream.close()

    def _start_over(self) -> None:
        self._in_step = False
        if self._capture_id:
            self._host.cancel(self._capture_id)
            # Until the server has seen that, it may still paint into the buffer.
            self._capture_id, self._cancelling = 0, True
            self._host.link.after_sync(self._cancelled)
        self._advance()

    def _cancelled(self) -> None:
        self._cancelling = False
        self._advance()

    def _advance(self) -> None:
        stream, size = self._stream, self._feed.size
        if self._closed:
            return
        if stream.ended or size is None:
            self._closed = True
            asyncio.get_running_loop().call_soon(self._ended)
            return
        if stream.node_id is not None:
            self._connected.set()
        if size != stream.size:
            stream.resize(size)
        busy = self._capture_id or self._cancelling or self._pause.running
        if busy or not stream.flowing or self._host.locked is None:
            return
        if self._slot is None or self._slot.removed:
            self._slot = stream.take()
        if self._slot is None:
            self._pause.start(_RETRY_SECONDS)
            return
        self._repeat.start(_REPEAT_SECONDS)
        if self._host.locked:
            self._slot.blacken()
            self._send((0, 0, *size))
        else:
            flags = CaptureFlag.CURSOR * (self._cursor_mode == EMBEDDED)
            flags |= CaptureFlag.ON_CHANGE * self._in_step
            self._capture_id = self._feed.capture(self._slot.pixels, flags, self._captured)

    def _captured(self, event: m.Captured) -> None:
        self._capture_id, format = 0, self._stream.format
        if event.succeeded and format and self._slot and not self._slot.removed:
            damage = event.damage_x, event.damage_y, event.damage_width, event.damage_height
            self._send(damage if self._in_step else (0, 0, *format.size))
            self._in_step = True
            # A little early, so as not to miss the screen's next frame.
            self._pause.start(0.8 * format.interval)
        else:
            self._in_step = False
            self._pause.start(_RETRY_SECONDS)

    def _send(self, damage: Box) -> None:
        assert self._slot is not None
        self._sent_cursor = self._watch.cursor if self._watch else None
        self._stream.send(self._slot, damage, self._sent_cursor)
        self._slot = None

    def _cursor_changed(self) -> None:
        if not self._closed and self._stream.flowing and not self._cursor_due.running:
            self._cursor_due.start(_CURSOR_SECONDS)

    def _send_cursor(self) -> None:
        """A cursor on a plane of its own moves without a new frame."""
        cursor = self._watch.cursor if self._watch else None
        if cursor == self._sent_cursor or not self._stream.flowing:
            return
        if self._cursor_mode == EMBEDDED:
            self._start_over()
        elif slot := self._stream.take():
            self._sent_cursor = cursor
            self._stream.send(slot, None, cursor)
        else:
            self._cursor_changed()
