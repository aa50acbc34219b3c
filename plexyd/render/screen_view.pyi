from _typeshed import WriteableBuffer
from typing_extensions import disjoint_base

from .buffer import Buffer
from .scene import ScreenBase

_Box = tuple[int, int, int, int]

@disjoint_base
class ScreenView(ScreenBase):
    """What one output sees. Pixel sizes are the framebuffer's, before the transform."""

    def place(self, x: int, y: int, scale: float, transform: int) -> None: ...
    def withdraw(self, transform: int, source: ScreenView | None = None) -> None:
        """Takes it out of the layout. It shows all of `source` between black bars, or nothing."""
    @property
    def x(self) -> int: ...
    @property
    def y(self) -> int: ...
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...
    @property
    def scale(self) -> float: ...
    @property
    def transform(self) -> int: ...
    @property
    def pixel_width(self) -> int: ...
    @property
    def pixel_height(self) -> int: ...
    @property
    def upright_size(self) -> tuple[int, int]: ...
    def to_layout(self, across: float, down: float) -> tuple[float, float]:
        """Maps fractions of the framebuffer, as a touchscreen reports them, into the layout."""
    def scanout_buffer(self) -> Buffer | None:
        """The DMA-BUF that alone makes the whole picture, pixel for pixel, if there is one."""
    def cursor_box(self) -> _Box | None:
        """In framebuffer pixels, not clipped; None if it is hidden or elsewhere."""
    def paint_cursor(self, pixels: WriteableBuffer, width: int, height: int, stride: int) -> None:
        """Writes ARGB8888, with the corner of cursor_box() at 0,0."""
    def capture(self, cursor: bool = False) -> bytearray:
        """The scene as it is now, painted anew: upright, packed XRGB8888."""
    def capture_into(self, buffer: Buffer, x: int, y: int, cursor: bool) -> None:
        """The same, from x, y, into a client's buffer. Raises RequestError if it cannot be."""
