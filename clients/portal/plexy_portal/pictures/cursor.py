"""Follows the cursor while it is over a feed's source."""

import math
from collections.abc import Callable

from plexy._buffers import Buffer
from plexyd.protocol import messages as m
from plexyd.protocol.constants import CaptureFlag, Fourcc

from ..pipewire.slot import Cursor
from .feed import Feed

_CURSOR = 0


class CursorWatch:
    def __init__(self, feed: Feed, changed: Callable[[], object]) -> None:
        self._source = feed.source
        self._host = host = feed.host
        self._changed = changed
        self._place: m.CursorPlace | None = None
        self._buffer: Buffer | None = None
        self._capture_id = 0
        self._picture: tuple[tuple[int, int], bytes] | None = None
        host.link.on(m.PictureSize, self._resized)
        host.link.on(m.CursorPlace, self._moved)
        host.link.restored.append(self._watch)
        self._watch()

    @property
    def cursor(self) -> Cursor | None:
        place = self._place
        if place is None or not place.visible or self._picture is None or self._host.locked:
            return None
        if self._source.window_id:
            inside, x, y = place.window_id == self._source.window_id, place.window_x, place.window_y
        elif output := self._host.output(self._source.output_name):
            across, down = place.x - output.x, place.y - output.y
            inside = 0 <= across < output.width and 0 <= down < output.height
            x, y = math.floor(across * output.scale), math.floor(down * output.scale)
        else:
            return None
        hotspot = place.hotspot_x, place.hotspot_y
        return Cursor((x, y), hotspot, *self._picture) if inside else None

    def _watch(self) -> None:
        self._host.link.send(m.WatchPicture(_CURSOR))

    def _moved(self, place: m.CursorPlace) -> None:
        self._place = place
        self._changed()

    def _resized(self, event: m.PictureSize) -> None:
        if event.source_id == _CURSOR:
            self._host.cancel(self._capture_id)
            if self._buffer is not None:
                self._buffer.close()
            self._buffer = self._host.buffer((event.width, event.height), Fourcc.ARGB8888)
            self._capture(self._buffer, 0)

    def _capture(self, buffer: Buffer, flags: int) -> None:
        def done(event: m.Captured) -> None:
            if event.succeeded:
                self._picture = (buffer.width, buffer.height), bytes(buffer.memory)
                self._capture(buffer, CaptureFlag.ON_CHANGE)
                self._changed()

        self._capture_id = self._host.capture(
            lambda capture_id: m.CapturePicture(capture_id, _CURSOR, buffer.id, flags), done
        )
