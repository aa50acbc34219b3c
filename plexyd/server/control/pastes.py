"""Judges whether a paste was whole, where its size was not known at the start.

A pipe ends in the same way whether its writer has finished or died; `desktop/sharing/content.py`
gives the signs that tell them apart.
"""

import asyncio
import mmap

from ...desktop.sharing.content import TOGETHER_SECONDS, Content
from ...system.pipes import STALL_SECONDS

_PIPE_BYTES = 1 << 16
# For a bridge to report that its program has gone, where the pipe had not stalled.
_REPORT_SECONDS = 0.1
_POLL_SECONDS = 0.01


class Paste:
    def __init__(self, content: Content, mime_type: str) -> None:
        self._content = content
        self._mime_type = mime_type
        self._source = content.source
        self._writer = content.source.watch_program() if content.source else None

    async def was_whole(self, size: int, silence: float) -> bool:
        kept = self._content.kept_size(self._mime_type)
        if self._source is None or self._writer is None:
            # It was served from the copy, once that had arrived.
            return size > 0 and kept in (size, None)
        if kept == size:
            return True
        if self._writer.has_failed:
            return False
        stalled = silence >= STALL_SECONDS
        # A writer that is killed while it waits for room has filled whole pages.
        was_waiting = size >= _PIPE_BYTES and size % mmap.PAGESIZE == 0
        if size and not (stalled or was_waiting or (kept or 0) > size):
            return True
        clock = asyncio.get_running_loop().time
        deadline = clock() + (TOGETHER_SECONDS if stalled else _REPORT_SECONDS)
        while not self._source.destroyed and clock() < deadline:
            await asyncio.sleep(_POLL_SECONDS)
        return not self._source.destroyed
