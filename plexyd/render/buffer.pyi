from collections.abc import Callable, Sequence
from typing import Self, final

from _typeshed import ReadableBuffer

from .._wire import Connection, Descriptor
from ..system.drm.syncobj import Timeline
from .mapping import Mappings

_Plane = tuple[Descriptor, int, int]

@final
class Plane:
    @property
    def fd(self) -> int:
        """Borrowed."""
    @property
    def offset(self) -> int: ...
    @property
    def stride(self) -> int: ...

@final
class Buffer:
    """Pixels: a client's mapped file or DMA-BUF, or the server's own."""

    backend_data: object
    """The backend's cache, such as an imported framebuffer. It goes when the buffer goes."""
    @staticmethod
    def from_pixels(pixels: ReadableBuffer, width: int, height: int, fourcc: int) -> Buffer:
        """Wraps premultiplied, tightly packed pixels without a copy."""
    @staticmethod
    def solid(argb: int) -> Buffer: ...
    @staticmethod
    def from_planes(
        planes: Sequence[_Plane], width: int, height: int, fourcc: int, modifier: int
    ) -> Buffer:
        """A DMA-BUF of the server's own. Each plane is (file, offset, stride)."""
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
    def modifier(self) -> int: ...
    @property
    def planes(self) -> tuple[Plane, ...] | None:
        """None for anything but a DMA-BUF."""
    def hold(self) -> None:
        """Delays BUFFER_RELEASE until the matching drop()."""
    def drop(self) -> None: ...

@final
class BufferTable:
    """One client's buffers. Its methods refuse with RequestError."""

    side_limit: int
    implicit_is_linear: bool
    """Whether the processor may read a buffer that names no modifier."""
    importer: Callable[[Buffer], str]
    """Hands a DMA-BUF to the renderer. Returns why the GPU cannot read it, or nothing."""
    def __new__(cls, connection: Connection) -> Self: ...
    def __len__(self) -> int: ...
    def __contains__(self, id: int, /) -> bool: ...
    @property
    def mappings(self) -> Mappings: ...
    @property
    def timelines(self) -> dict[int, Timeline]: ...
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
    def add_plane(self, file: Descriptor, offset: int, stride: int) -> None: ...
    def take_planes(self) -> list[_Plane]: ...
    def create_from_planes(
        self,
        id: int,
        planes: list[_Plane],
        width: int,
        height: int,
        fourcc: int,
        modifier: int,
        y_invert: bool,
    ) -> None: ...
    def create_solid(self, id: int, argb: int) -> None: ...
    def get(self, id: int) -> Buffer: ...
    def destroy(self, id: int) -> None: ...
    def close(self) -> None: ...
