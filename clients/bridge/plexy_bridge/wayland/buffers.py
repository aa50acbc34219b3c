"""wl_buffer, and the two simple ways to make one: wl_shm and single pixels."""

from __future__ import annotations

import functools
import logging
import os
import stat
from collections.abc import Callable, Sequence

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind, Fourcc
from plexyd.system import linux

from ..frame_path import BufferCore, PixelsCore
from ..host.host import Host
from ..session import Session
from .resource import Resource
from .tables import WlBuffer, WlShm, WlShmPool, WpSinglePixelBufferManagerV1

log = logging.getLogger(__name__)

LONGEST_SIDE = 16384
SHM_FORMATS = {
    WlShm.FORMAT_ARGB8888: Fourcc.ARGB8888,
    WlShm.FORMAT_XRGB8888: Fourcc.XRGB8888,
    WlShm.FORMAT_ABGR8888: Fourcc.ABGR8888,
    WlShm.FORMAT_XBGR8888: Fourcc.XBGR8888,
}


class Pixels(PixelsCore):
    """A buffer on the host, which learns of it at first use and again after a restart.

    A refused buffer is black. Its commits then get their callbacks and releases like any others.
    """

    def __init__(
        self,
        host: Host,
        description: m.CreateBuffer | m.CreateDmabuf | m.CreateSolidBuffer,
        planes: Sequence[m.AddPlane] = (),
    ) -> None:
        self._host = host
        self._planes = planes
        self.description = description
        self.on_failure: Callable[[str], object] | None = None
        self.refusal = ""
        # The host that refused it, whose successor may have another renderer. 0 is for good.
        self.refused_by = 0
        self.id = description.buffer_id
        self.wanted = True
        self.width = self.height = 1
        if not isinstance(description, m.CreateSolidBuffer):
            self.width, self.height = description.width, description.height

    def register(self) -> None:
        if not self.registered:
            if self.refused_by not in (0, self._host.generation):
                self.refusal, self.refused_by = "", 0
            self.registered = True
            self._host.buffers[self.id] = self
            for message in [self._black()] if self.refusal else [*self._planes, self.description]:
                self._host.send(message)

    def _black(self) -> m.CreateBuffer:
        _warn_once(self.refusal)
        fd = Descriptor(linux.memfd_create("refused-buffer"))
        os.ftruncate(fd.fileno(), 4 * self.width * self.height)
        layout = (self.width, self.height, 4 * self.width, Fourcc.XRGB8888, 0, 0)
        return m.CreateBuffer(self.id, BufferKind.SHM, *layout, fd)

    def unregister(self) -> None:
        if self.registered:
            self.registered = False
            del self._host.buffers[self.id]
            self._host.send(m.DestroyBuffer(self.id))

    def destroy(self) -> None:
        self.disown()
        self.unregister()

    def disown(self) -> None:
        """A surface may go on showing it, and keeps its descriptor for that."""
        self.wanted = False
        # Without a cycle through these, the descriptor closes as soon as nothing shows it.
        self.owner = self.on_failure = None


@functools.lru_cache(16)
def _warn_once(refusal: str) -> None:
    log.warning("a program's buffer cannot be shown, and is black: %r", refusal)


class Buffers:
    """Acts on the host's refusal of a buffer, and releases what a lost host held."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._host = session.host
        self._host.on(m.BufferFailed, self._failed)
        self._host.lost.append(self._forget_all)

    def _failed(self, failure: m.BufferFailed) -> None:
        surfaces = self._host.surfaces.values()
        showing = [s for s in surfaces if s.pixels and s.pixels.id == failure.buffer_id]
        pixels = showing[0].pixels if showing else self._host.buffers.get(failure.buffer_id)
        if not isinstance(pixels, Pixels):
            return
        was_black = bool(pixels.refusal)
        if not was_black:
            pixels.refusal, pixels.refused_by = failure.reason, self._host.generation
        # For shared memory that means an error, which would end all of X11.
        if pixels.on_failure and (pixels.is_dmabuf or not self._session.xwayland):
            pixels.on_failure(failure.reason)
        if not self._host.connected:
            return
        pixels.unregister()
        if showing and not was_black:
            for surface in showing:
                surface.send_whole_commit()
        elif pixels.busy:
            pixels.release()

    def _forget_all(self) -> None:
        shown = {surface.pixels for surface in self._host.surfaces.values()}
        for pixels in self._host.buffers.values():
            pixels.registered = False
            if pixels.busy and pixels not in shown:
                pixels.release()
        self._host.buffers.clear()


class Buffer(Resource, WlBuffer, BufferCore):
    pixels: Pixels

    def __init__(self, session: Session, id: int | None, pixels: Pixels) -> None:
        super().__init__(session, id)
        self.pixels = pixels
        self.size = (pixels.width, pixels.height)
        self.shm: m.CreateBuffer | None = None
        pixels.owner = self
        if not pixels.is_dmabuf:
            pixels.on_failure = self._failed
            if isinstance(pixels.description, m.CreateBuffer):
                self.shm = pixels.description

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
        self._last_destroyed: Pixels | None = None

    def keep_mapped(self, pixels: Pixels) -> None:
        """Leaves the last destroyed buffer with the host, which unmaps a file that has none.

        foot scrolls by replacing its only buffer, and each frame would fault all pages in again.
        """
        if self._last_destroyed is not None:
            self._last_destroyed.unregister()
        pixels.disown()
        self._last_destroyed = pixels

    def destroyed(self) -> None:
        if self._last_destroyed is not None:
            self._last_destroyed.unregister()
        self._last_destroyed = None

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
        PoolBuffer(self, buffer_id, Pixels(self.host, description))


class PoolBuffer(Buffer):
    def __init__(self, pool: Pool, id: int, pixels: Pixels) -> None:
        super().__init__(pool.session, id, pixels)
        self._pool = pool

    def destroyed(self) -> None:
        if self._pool.alive and self.pixels.registered:
            self._pool.keep_mapped(self.pixels)
        else:
            self.pixels.destroy()


class SinglePixelManager(Resource, WpSinglePixelBufferManagerV1):
    def on_create_u32_rgba_buffer(
        self, buffer_id: int, red: int, green: int, blue: int, alpha: int
    ) -> None:
        color = int.from_bytes([round(value / 0x01010101) for value in (alpha, red, green, blue)])
        description = m.CreateSolidBuffer(self.host.new_id(), color)
        Buffer(self.session, buffer_id, Pixels(self.host, description))
