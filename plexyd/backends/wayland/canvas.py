"""One buffer of the window, in memory that the outer compositor shares."""

from __future__ import annotations

import mmap
import os

from ..._wire import Descriptor
from ...render.renderer import Framebuffer
from ...system import linux
from .connection import Connection
from .tables import WlBuffer, WlShm, WlShmPool


class Canvas:
    def __init__(self, connection: Connection, shm: WlShm, width: int, height: int) -> None:
        self.is_busy = False
        file, size = Descriptor(linux.memfd_create("plexyd-window")), 4 * width * height
        os.ftruncate(file.fileno(), size)
        self._pixels = mmap.mmap(file.fileno(), size)
        self.target = Framebuffer(self._pixels, width, height, 4 * width)
        pool = connection.make(WlShmPool)
        shm.send("create_pool", pool, file, size)
        self.buffer = connection.make(WlBuffer, release=self._released)
        pool.send("create_buffer", self.buffer, 0, width, height, 4 * width, WlShm.FORMAT_XRGB8888)
        pool.send("destroy")

    def _released(self) -> None:
        self.is_busy = False

    def close(self) -> None:
        self.buffer.send("destroy")
        self.target.close()
        self._pixels.close()
