"""The `copy` and `dmabuf` drivers: a surface's own buffers, each with the damage it lacks.

The program's memory is read with pread and never mapped, so a file that shrinks is only an error.
"""

from __future__ import annotations

import contextlib
import mmap
import os
from collections.abc import Iterator

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind
from plexyd.system import linux
from plexyd.system.dmabuf import DmaBuf

from ..host.outputs import Rect
from ..session import Session
from .buffers import Buffer, Pixels
from .region import bounds, difference
from .resource import over_limit
from .tables import WlShm

# With more buffers at the host, commits are held back until it has caught up.
USUAL_LENGTH = 3
MAX_DAMAGE_RECTANGLES = 64


class SharedMemory:
    """Ordinary memory, with as much of DmaBuf's interface as a slot uses."""

    def __init__(self, width: int, height: int) -> None:
        self.stride = width * 4
        self._fd = Descriptor(linux.memfd_create("plexy-bridge"))
        os.ftruncate(self.fileno(), self.stride * height)
        self._pixels = memoryview(mmap.mmap(self.fileno(), 0))

    def fileno(self) -> int:
        return self._fd.fileno()

    @contextlib.contextmanager
    def access(self) -> Iterator[memoryview]:
        yield self._pixels

    def close(self) -> None:
        self._pixels.release()
        self._fd.close()


class Slot:
    def __init__(self, session: Session, width: int, height: int, fourcc: int) -> None:
        as_dmabuf = session.options.shm_driver == "dmabuf"
        try:
            self._memory = (DmaBuf if as_dmabuf else SharedMemory)(width, height)
        except OSError as error:
            raise over_limit(f"no buffer of {width}x{height} pixels: {error}") from None
        description = m.CreateBuffer(
            session.host.new_id(),
            BufferKind.DMABUF if as_dmabuf else BufferKind.SHM,
            *(width, height, self._memory.stride, fourcc, 0, 0),
            Descriptor.copy_of(self._memory.fileno()),
        )
        self.pixels = Pixels(session.host, description)
        self.pixels.on_failure = lambda reason: session.fail(over_limit(reason))
        self.stale: list[Rect] = [(0, 0, width, height)]

    def add_damage(self, damage: list[Rect]) -> None:
        for rect in damage:
            self.stale = [piece for old in self.stale for piece in difference(old, rect)]
            self.stale.append(rect)
            if len(self.stale) > MAX_DAMAGE_RECTANGLES:
                self.stale = [bounds(self.stale)]

    def refresh(self, source: m.CreateBuffer) -> bool:
        """Copies what is stale. False if the source's file is too short."""
        fd, stride = source.fd.fileno(), self._memory.stride
        with self._memory.access() as target:
            for x, y, width, height in self.stale:
                length = width * 4
                if length == stride == source.stride:
                    length, height = length * height, 1
                for row in range(y, y + height):
                    start = row * stride + x * 4
                    offset = source.offset + row * source.stride + x * 4
                    if os.preadv(fd, [target[start : start + length]], offset) < length:
                        return False
        self.stale = []
        return True

    def destroy(self) -> None:
        self.pixels.destroy()
        self._memory.close()


class ShmQueue:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._layout = (0, 0, 0)
        self._slots: list[Slot] = []

    def copy(self, buffer: Buffer, source: m.CreateBuffer, damage: list[Rect]) -> Pixels:
        """Returns pixels equal to the buffer's, and releases the buffer."""
        layout = (source.width, source.height, source.format)
        if layout != self._layout:
            self.clear()
            self._layout = layout
        for slot in self._slots:
            slot.add_damage(damage)
        slot = self._free_slot()
        try:
            complete = slot.refresh(source)
        except OSError:
            complete = False
        if not complete:
            raise buffer.error(WlShm.ERROR_INVALID_FD, "the buffer's file is too short to read")
        buffer.send("release")
        return slot.pixels

    def clear(self) -> None:
        while self._slots:
            self._slots.pop().destroy()

    def _free_slot(self) -> Slot:
        for slot in self._slots:
            if not slot.pixels.busy:
                return slot
        self._slots.append(Slot(self._session, *self._layout))
        if len(self._slots) > USUAL_LENGTH:
            self._session.host.catch_up()
        return self._slots[-1]
