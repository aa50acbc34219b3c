from typing import final

from _typeshed import ReadableBuffer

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
