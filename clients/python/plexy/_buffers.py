"""Pixels that the server knows by id, and the pool that a surface swaps between."""

from __future__ import annotations

import contextlib
import mmap
import os
from collections.abc import Callable
from typing import Literal

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind, ErrorCode
from plexyd.system import linux

from ._link import Link

Box = tuple[int, int, int, int]
"""Left, top, right, bottom."""

BYTES_PER_PIXEL = 4
# One on screen, one committed and one being drawn.
_POOL_SIZE = 3


def union(a: Box | None, b: Box) -> Box:
    return b if a is None else (min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3]))


class Buffer:
    """It is `busy` from a commit until the server lets go of it.

    `dmabuf` is False for shared memory, True or "udmabuf" or "dumb" for a DMA-BUF from any device
    of that kind, or the path of a card. Its memory stays mapped while any array or image uses it.
    """

    def __init__(
        self, link: Link, width: int, height: int, fourcc: int, dmabuf: bool | str = False
    ) -> None:
        self.id = link.new_id()
        self.width, self.height = width, height
        self.busy = False
        self.on_release: Callable[[], object] | None = None
        self.stale: Box | None = (0, 0, width, height)
        """Where it lags behind the newest frame."""
        self.access: Callable[[], contextlib.AbstractContextManager[object]] = (
            contextlib.nullcontext
        )
        """Brackets the CPU's use of the pixels."""
        self._link = link
        fd = self._allocate_dmabuf(dmabuf) if dmabuf else self._allocate_shared()
        kind = BufferKind.DMABUF if dmabuf else BufferKind.SHM
        self._creation = m.CreateBuffer(self.id, kind, width, height, self.stride, fourcc, 0, 0, fd)
        link.send(self._creation)
        link.buffers[self.id] = self

    def close(self) -> None:
        """Surfaces that show the buffer go on doing so."""
        if self._link.buffers.pop(self.id, None) is not None:
            self._link.send(m.DestroyBuffer(self.id))
            self._creation.fd.close()

    def _allocate_shared(self) -> Descriptor:
        self.stride = self.width * BYTES_PER_PIXEL
        fd = Descriptor(linux.memfd_create("plexy", sealable=True))
        os.ftruncate(fd.fileno(), self.stride * self.height)
        linux.seal_against_shrinking(fd.fileno())
        self.memory = memoryview(mmap.mmap(fd.fileno(), self.stride * self.height))
        return fd

    def _allocate_dmabuf(self, choice: Literal[True] | str) -> Descriptor:
        from ._dmabuf import DmaBuf

        if choice is True:
            dmabuf = DmaBuf(self.width, self.height)
        elif choice in ("udmabuf", "dumb"):
            dmabuf = DmaBuf(self.width, self.height, "dumb" if choice == "dumb" else "udmabuf")
        else:
            dmabuf = DmaBuf(self.width, self.height, "dumb", device=choice)
        self.stride, self.memory, self.access = dmabuf.stride, dmabuf.pixels, dmabuf.access
        return Descriptor.copy_of(dmabuf.fileno())

    def _released(self) -> None:
        self.busy = False
        if self.on_release is not None:
            self.on_release()


def track_buffers(link: Link) -> None:
    def released(event: m.BufferRelease) -> None:
        if buffer := link.buffers.get(event.buffer_id):
            buffer._released()

    def register_again() -> None:
        for buffer in link.buffers.values():
            link.send(buffer._creation)
            buffer._released()

    link.on(m.BufferRelease, released)
    link.on(m.BufferFailed, lambda event: link.refused(event.reason, ErrorCode.BUFFER_FAILED))
    link.restored.append(register_again)


class Swapchain:
    """Hands out free buffers that hold the last frame's pixels wherever they will not be drawn."""

    def __init__(self, link: Link, fourcc: int, on_release: Callable[[], object]) -> None:
        self.dmabuf: bool | str = False
        self._link = link
        self._fourcc = fourcc
        self._on_release = on_release
        self._pool: list[Buffer] = []
        self._newest: Buffer | None = None

    def acquire(self, width: int, height: int, damage: Box) -> tuple[Buffer, Box] | None:
        """A buffer and the part of it to draw, or None until the server releases one."""
        if self._pool and (self._pool[0].width, self._pool[0].height) != (width, height):
            self.clear()
        buffer = next((buffer for buffer in self._pool if not buffer.busy), None)
        if buffer is None:
            if len(self._pool) == _POOL_SIZE:
                return None
            buffer = Buffer(self._link, width, height, self._fourcc, self.dmabuf)
            buffer.on_release = self._on_release
            self._pool.append(buffer)
        everything = (0, 0, width, height)
        if self._newest is None:
            return buffer, everything
        if damage != everything and buffer.stale is not None:
            rows = slice(buffer.stale[1] * buffer.stride, buffer.stale[3] * buffer.stride)
            with buffer.access(), self._newest.access():
                buffer.memory[rows] = self._newest.memory[rows]
        return buffer, damage

    def drawn(self, newest: Buffer, damage: Box) -> None:
        for buffer in self._pool:
            buffer.stale = None if buffer is newest else union(buffer.stale, damage)
        self._newest = newest

    def clear(self) -> None:
        for buffer in self._pool:
            buffer.close()
        self._pool, self._newest = [], None
