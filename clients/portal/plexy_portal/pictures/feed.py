"""An output or window, seen through a connection of its own.

The server keeps damage for each client, and watches a screen for as long as one has captured it.
"""

import asyncio
import gc
from collections.abc import Callable
from typing import NamedTuple

from PIL import Image

from plexy._buffers import Buffer
from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Fourcc

from ..errors import FailedError
from ..host import Host

_COLLECT_SECONDS = 0.5


class Source(NamedTuple):
    label: str
    output_name: str = ""
    window_id: int = 0


class Feed:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.host = host = Host()
        self._window_size = (0, 0)
        if source.window_id:
            host.link.on(m.PictureSize, self._resized)
            # The next server gives the id to another window.
            host.link.lost.append(lambda: self._resized(m.PictureSize(source.window_id, 0, 0)))
            host.link.checked(lambda: host.link.send(m.WatchPicture(source.window_id)))

    @property
    def size(self) -> tuple[int, int] | None:
        """In pixels. None once the source has gone."""
        output = self.host.output(self.source.output_name)
        size = output._pixel_size if output else self._window_size
        return size if all(size) and not self.host.display.closed else None

    def close(self) -> None:
        self.host.close()
        # Its buffers lie in cycles, which an idle process would not collect for hours.
        asyncio.get_running_loop().call_later(_COLLECT_SECONDS, gc.collect)

    def buffer(self, size: tuple[int, int]) -> Buffer:
        return self.host.buffer(size, Fourcc.XRGB8888)

    def capture(self, buffer: Buffer, flags: int, done: Callable[[m.Captured], object]) -> int:
        def request(capture_id: int) -> Message:
            if self.source.window_id:
                return m.CapturePicture(capture_id, self.source.window_id, buffer.id, flags)
            output = self.host.output(self.source.output_name)
            return m.Capture(capture_id, output._id if output else 0, buffer.id, flags, 0, 0)

        return self.host.capture(request, done)

    def _resized(self, event: m.PictureSize) -> None:
        if event.source_id == self.source.window_id:
            self._window_size = event.width, event.height
            self.host.changed()


async def still(source: Source) -> Image.Image:
    feed = Feed(source)
    try:
        if (size := feed.size) is not None and feed.host.locked is False:
            buffer, answers = feed.buffer(size), asyncio.Queue[bool]()
            # News of the lock comes before a picture of it.
            feed.host.listeners.append(
                lambda: answers.put_nowait(False) if feed.host.locked else None
            )
            feed.capture(buffer, 0, lambda event: answers.put_nowait(bool(event.succeeded)))
            if await answers.get():
                return Image.frombytes("RGB", size, bytes(buffer.memory), "raw", "BGRX")
        raise FailedError("the screen is locked, or what was chosen has gone")
    finally:
        feed.close()
