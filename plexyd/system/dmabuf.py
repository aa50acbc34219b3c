"""Allocates linear DMA-BUFs that the CPU can draw into."""

from __future__ import annotations

import contextlib
import fcntl
import mmap
import os
import struct
from collections.abc import Iterator
from typing import Literal, Self

from . import linux
from .libraries import MissingLibraryError

_UDMABUF = "/dev/udmabuf"
_UDMABUF_CREATE = 0x40187542
_UDMABUF_CLOEXEC = 1
_DMA_BUF_SYNC = 0x40086200
_SYNC_READ_WRITE = 3
_SYNC_END = 4
# Display engines want rows aligned to as much as this.
_STRIDE_ALIGNMENT = 256


class AllocationError(OSError):
    """No DMA-BUF can be had; the text says what was tried."""


def _from_udmabuf(width: int, height: int) -> tuple[int, int]:
    stride = -(-width * 4 // _STRIDE_ALIGNMENT) * _STRIDE_ALIGNMENT
    size = -(-stride * height // mmap.PAGESIZE) * mmap.PAGESIZE
    with contextlib.ExitStack() as stack:
        device = stack.enter_context(open(_UDMABUF, "rb+", buffering=0))
        memory = linux.memfd_create("plexy-dmabuf", sealable=True)
        stack.callback(os.close, memory)
        os.ftruncate(memory, size)
        linux.seal_against_shrinking(memory)
        # With a mutable argument, ioctl returns the call's result: the new descriptor.
        request = bytearray(struct.pack("IIQQ", memory, _UDMABUF_CLOEXEC, 0, size))
        return fcntl.ioctl(device, _UDMABUF_CREATE, request), stride


def _from_card(path: str, width: int, height: int) -> tuple[int, int]:
    from .drm import card as drm

    with open(path, "rb+", buffering=0) as device:
        card = drm.Card(device.fileno())
        with contextlib.closing(drm.DumbBuffer(card, width, height)) as dumb:
            return card.export_dmabuf(dumb.handle), dumb.stride


def _cards() -> list[str]:
    try:
        names = os.listdir("/dev/dri")
    except OSError:
        names = []
    return sorted(f"/dev/dri/{name}" for name in names if name.startswith("card"))


class DmaBuf:
    """A DMA-BUF of 32-bit pixels, mapped for writing.

    A "udmabuf" is ordinary memory, which the server reads quickly. A "dumb" buffer belongs to a
    card (`device`, or the first that works), which can scan it out directly. "auto" tries both in
    that order, or only `device` if it is given.
    """

    def __init__(
        self,
        width: int,
        height: int,
        source: Literal["auto", "udmabuf", "dumb"] = "auto",
        device: str | None = None,
    ) -> None:
        if width < 1 or height < 1:
            raise ValueError(f"a DMA-BUF cannot be {width}x{height}")
        if source not in ("auto", "udmabuf", "dumb"):
            raise ValueError(f"source must be 'auto', 'udmabuf' or 'dumb', not {source!r}")
        self.width = width
        self.height = height
        fd, self.stride = self._allocate(source, device)
        self._file = open(fd, "rb", buffering=0)  # noqa: SIM115 (it lives as long as the buffer)
        self._mapping = mmap.mmap(fd, os.lseek(fd, 0, os.SEEK_END))
        self.pixels = memoryview(self._mapping)[: self.stride * height]

    def _allocate(self, source: str, device: str | None) -> tuple[int, int]:
        cards = [device] if device else _cards() or ["/dev/dri/card0"]
        paths = {"udmabuf": [_UDMABUF], "dumb": cards, "auto": [_UDMABUF] * (not device) + cards}
        failures = []
        for path in paths[source]:
            try:
                if path == _UDMABUF:
                    return _from_udmabuf(self.width, self.height)
                return _from_card(path, self.width, self.height)
            except OSError as error:
                failures.append(f"{path}: {error.strerror}")
            except MissingLibraryError as error:
                failures.append(str(error))
        raise AllocationError(f"cannot allocate a DMA-BUF ({'; '.join(failures)})")

    def fileno(self) -> int:
        return self._file.fileno()

    @contextlib.contextmanager
    def access(self) -> Iterator[memoryview]:
        """Waits for devices that use the buffer, and afterwards shows them what the CPU wrote."""
        self._sync(_SYNC_READ_WRITE)
        try:
            yield self.pixels
        finally:
            self._sync(_SYNC_READ_WRITE | _SYNC_END)

    def _sync(self, flags: int) -> None:
        while True:
            with contextlib.suppress(InterruptedError, BlockingIOError):
                fcntl.ioctl(self._file, _DMA_BUF_SYNC, struct.pack("Q", flags))
                return

    def close(self) -> None:
        self._file.close()
        # While the program still has views of the pixels, the mapping goes with the last of them.
        with contextlib.suppress(BufferError):
            self.pixels.release()
            self._mapping.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
