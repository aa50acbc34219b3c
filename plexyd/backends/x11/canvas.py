"""The pixels of the window: shared with the X server, or sent to one that is far away."""

from __future__ import annotations

import ctypes
import mmap
import os
import socket
from collections.abc import Sequence

import xcffib
from xcffib import shm, xproto

from ...render.renderer import Framebuffer
from ...system import linux
from ...system.libraries import load

DEPTH = 24
_Box = tuple[int, int, int, int]
# What every X server takes in one request, less the request's own header.
_MAX_REQUEST_BYTES = 65535 * 4 - 64


def can_share_memory(connection: xcffib.Connection) -> bool:
    """MIT-SHM 1.2 takes a descriptor, which unlike a System V id also crosses containers."""
    with socket.socket(fileno=os.dup(connection.get_file_descriptor())) as link:
        if link.family != socket.AF_UNIX:
            return False
    if not connection.core.QueryExtension(len("MIT-SHM"), "MIT-SHM").reply().present:
        return False
    version = connection(shm.key).QueryVersion().reply()
    return bool((version.major_version, version.minor_version) >= (1, 2))


def _send_descriptor(connection: xcffib.Connection, fd: int) -> None:
    """Sends `fd` with the next request, and closes it. xcffib has no call for this."""
    handle = ctypes.c_void_p(int(xcffib.ffi.cast("uintptr_t", connection._conn)))
    load("libxcb.so.1", "libxcb1").xcb_send_fd(handle, fd)


class Canvas:
    def __init__(
        self, connection: xcffib.Connection, width: int, height: int, shared: bool
    ) -> None:
        self._connection = connection
        self.width, self.height = width, height
        self.segment: int | None = None
        fd = linux.memfd_create("plexyd-window")
        try:
            os.ftruncate(fd, width * height * 4)
            self._pixels = mmap.mmap(fd, 0)
            if shared:
                self._share(os.dup(fd))
        finally:
            os.close(fd)
        self.target = Framebuffer(self._pixels, width, height, width * 4)

    def _share(self, fd: int) -> None:
        segment = self._connection.generate_id()
        _send_descriptor(self._connection, fd)
        try:
            self._connection(shm.key).AttachFdChecked(segment, True).check()
        except xcffib.ProtocolException:
            return  # A proxy on the way has dropped the descriptor.
        self.segment = segment

    def put(self, window: int, gc: int, boxes: Sequence[_Box], notify: bool) -> bool:
        """Returns whether a CompletionEvent will tell when the server has read the pixels."""
        if self.segment is None:
            for box in boxes:
                self._send(window, gc, box)
            return False
        extension = self._connection(shm.key)
        for count, (x, y, right, bottom) in enumerate(boxes, 1):
            extension.PutImage(
                *(window, gc, self.width, self.height),
                *(x, y, right - x, bottom - y, x, y),
                *(DEPTH, xproto.ImageFormat.ZPixmap, notify and count == len(boxes)),
                *(self.segment, 0),
            )
        return notify and bool(boxes)

    def _send(self, window: int, gc: int, box: _Box) -> None:
        left, top, right, bottom = box
        row_bytes = (right - left) * 4
        rows_per_request = _MAX_REQUEST_BYTES // row_bytes
        for first in range(top, bottom, rows_per_request):
            rows = range(first, min(first + rows_per_request, bottom))
            starts = ((row * self.width + left) * 4 for row in rows)
            data = b"".join(self._pixels[start : start + row_bytes] for start in starts)
            self._connection.core.PutImage(
                *(xproto.ImageFormat.ZPixmap, window, gc),
                *(right - left, len(rows), left, first),
                *(0, DEPTH, len(data), data),
            )

    def close(self) -> None:
        if self.segment is not None:
            self._connection(shm.key).Detach(self.segment)
        self.target.close()
        self._pixels.close()
