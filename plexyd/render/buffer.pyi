from typing import Self, final

from _typeshed import ReadableBuffer

from .._wire import Connection, Descriptor
from .mapping import Mappings

@final
class Buffer:
    """Pixels: a client's mapped file, or the server's own."""

    backend_data: object
    """The backend's cache, such as an imported framebuffer. It goes when the buffer goes."""
    @staticmethod
    def from_pixels(pixels: ReadableBuffer, width: int, height: int, fourcc: int) -> Buffer:
        """Wraps premultiplied, tightly packed pixels without a copy."""
    @staticmethod
    def solid(argb: int) -> Buffer: ...
    @property
    def id(self) -> int: ...
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...
    @property
    def stride(self) -> int: ...
    @property
    def offset(self) -> int: ...
    @property
    def fourcc(self) -> int: ...
    @property
    def dmabuf_fd(self) -> int:
        """Borrowed; -1 for anything but a DMA-BUF."""
    def hold(self) -> None:
        """Delays BUFFER_RELEASE until the matching drop()."""
    def drop(self) -> None: ...

@final
class BufferTable:
    """One client's buffers. Its methods refuse with RequestError."""

    side_limit: int
    def __new__(cls, connection: Connection) -> Self: ...
    def __len__(self) -> int: ...
    def __contains__(self, id: int, /) -> bool: ...
    @property
    def mappings(self) -> Mappings: ...
    def create(
        self,
        id: int,
        file: Descriptor,
        width: int,
        height: int,
        stride: int,
        fourcc: int,
        modifier: int,
        offset: int,
    ) -> None: ...
    def create_solid(self, id: int, argb: int) -> None: ...
    def get(self, id: int) -> Buffer: ...
    def destroy(self, id: int) -> None: ...
    def close(self) -> None: ...
