"""wl_buffer, and the two simple ways to make one: wl_shm and single pixels."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind, Fourcc

from ..frame_path import PixelsCore
from ..host.host import Host
from ..session import Session
from .resource import Resource
from .tables import WlBuffer, WlShm, WlShmPool, WpSinglePixelBufferManagerV1

LONGEST_SIDE = 16384
SHM_FORMATS = {
    WlShm.FORMAT_ARGB8888: Fourcc.ARGB8888,
    WlShm.FORMAT_XRGB8888: Fourcc.XRGB8888,
    WlShm.FORMAT_ABGR8888: Fourcc.ABGR8888,
    WlShm.FORMAT_XBGR8888: Fourcc.XBGR8888,
}


class Pixels(PixelsCore):
    """A buffer on the host, which learns of it at first use and again after a restart."""

    def __init__(
        self,
        host: Host,
        description: m.CreateBuffer | m.CreateSolidBuffer,
        on_failure: Callable[[str], object],
    ) -> None:
        self._host = host
        self._description = description
        self.on_failure = on_failure
        self.id = description.buffer_id
        self.wanted = True
        self.width = self.height = 1
        if isinstance(description, m.CreateBuffer):
            self.width, self.height = description.width, description.height

    def register(self) -> None:
        if not self.registered:
            self.registered = True
            self._host.buffers[self.id] = self
            self._host.send(self._description)

    def unregister(self) -> None:
        if self.registered:
            self.registered = False
            del self._host.buffers[self.id]
            self._host.send(m.DestroyBuffer(self.id))

    def destroy(self) -> None:
        """A surface may go on showing it, and keeps its descriptor for that."""
        self.wanted = False
        self.unregister()
        # Without a cycle through these, the descriptor closes as soon as nothing shows it.
        self.owner, self.on_failure = None, lambda reason: None


class Buffers:
    """Passes on the host's refusal of a buffer, and releases what a lost host held."""

    def __init__(self, session: Session) -> None:
        self._host = session.host
        self._host.on(m.BufferFailed, self._failed)
        self._host.lost.append(self._forget_all)

    def _failed(self, failure: m.BufferFailed) -> None:
        if isinstance(pixels := self._host.buffers.get(failure.buffer_id), Pixels):
            pixels.on_failure(failure.reason)

    def _forget_all(self) -> None:
        shown = {surface.pixels for surface in self._host.surfaces.values()}
        for pixels in self._host.buffers.values():
            pixels.registered = False
            if pixels.busy and pixels not in shown:
                pixels.release()
        self._host.buffers.clear()


class Buffer(Resource, WlBuffer):
    def __init__(
        self, session: Session, id: int | None, description: m.CreateBuffer | m.CreateSolidBuffer
    ) -> None:
        super().__init__(session, id)
        self.pixels = Pixels(self.host, description, self._failed)
        self.pixels.owner = self
        self.size = (self.pixels.width, self.pixels.height)
        self.shm = (
            description
            if isinstance(description, m.CreateBuffer) and description.kind == BufferKind.SHM
            else None
        )

    def destroyed(self) -> None:
        self.pixels.destroy()

    def _failed(self, reason: str) -> None:
        self.session.fail(self.error(WlShm.ERROR_INVALID_FD, reason))


class Shm(Resource, WlShm):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        for shm_format in SHM_FORMATS:
            self.send("format", shm_format)

    def on_create_pool(self, pool_id: int, fd: Descriptor, size: int) -> None:
        if size <= 0:
            raise self.error(self.ERROR_INVALID_STRIDE, f"a pool cannot have {size} bytes")
        if not stat.S_ISREG(os.fstat(fd.fileno()).st_mode):
            raise self.error(self.ERROR_INVALID_FD, "the pool's descriptor is not shared memory")
        Pool(self.session, pool_id, fd, size)


class Pool(Resource, WlShmPool):
    def __init__(self, session: Session, id: int, fd: Descriptor, size: int) -> None:
        super().__init__(session, id)
        self._fd = fd
        self._size = size

    def on_resize(self, size: int) -> None:
        if size < self._size:
            raise self.error(WlShm.ERROR_INVALID_FD, "a pool cannot shrink")
        self._size = size

    def on_create_buffer(
        self, buffer_id: int, offset: int, width: int, height: int, stride: int, shm_format: int
    ) -> None:
        if shm_format not in SHM_FORMATS:
            raise self.error(WlShm.ERROR_INVALID_FORMAT, f"format {shm_format:#x} is not on offer")
        if self.session.xwayland:
            # Nobody can refuse an override-redirect window, and an error would end all of X11.
            width, height = min(width, LONGEST_SIDE), min(height, LONGEST_SIDE)
        if not (0 < width <= LONGEST_SIDE and 0 < height <= LONGEST_SIDE):
            raise self.error(
                WlShm.ERROR_INVALID_STRIDE,
                f"a buffer has 1 to {LONGEST_SIDE} pixels a side, not {width}x{height}",
            )
        if offset < 0 or stride < width * 4 or offset + stride * height > self._size:
            raise self.error(
                WlShm.ERROR_INVALID_STRIDE,
                f"{width}x{height} pixels with stride {stride} at offset {offset} "
                f"do not fit a pool of {self._size} bytes",
            )
        layout = (width, height, stride, SHM_FORMATS[shm_format], 0, offset)
        description = m.CreateBuffer(self.host.new_id(), BufferKind.SHM, *layout, self._fd)
        Buffer(self.session, buffer_id, description)


class SinglePixelManager(Resource, WpSinglePixelBufferManagerV1):
    def on_create_u32_rgba_buffer(
        self, buffer_id: int, red: int, green: int, blue: int, alpha: int
    ) -> None:
        color = int.from_bytes([round(value / 0x01010101) for value in (alpha, red, green, blue)])
        Buffer(self.session, buffer_id, m.CreateSolidBuffer(self.host.new_id(), color))
