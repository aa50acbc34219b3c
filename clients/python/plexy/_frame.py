"""The pixels that one call of `on_draw` paints."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Protocol, cast

from plexyd.protocol.constants import Fourcc

from ._buffers import BYTES_PER_PIXEL, Box
from ._checks import check_picture

if TYPE_CHECKING:
    from PIL.Image import Image

PixelFormat = Literal["RGBX", "RGBA", "BGRX", "BGRA"]
"""The order of a pixel's bytes in memory. X is ignored, and A is premultiplied alpha."""
Color = str | tuple[int, int, int] | tuple[int, int, int, int]

FOURCCS: dict[PixelFormat, int] = {
    "RGBX": Fourcc.XBGR8888,
    "RGBA": Fourcc.ABGR8888,
    "BGRX": Fourcc.XRGB8888,
    "BGRA": Fourcc.ARGB8888,
}


class _Pixels(Protocol):
    width: int
    height: int
    stride: int
    memory: memoryview


def premultiplied_bytes(picture: Image, format: PixelFormat) -> bytes:
    if not picture.has_transparency_data:
        return picture.convert("RGBA").tobytes("raw", format.replace("X", "A"))
    return picture.convert("RGBA").convert("RGBa").tobytes("raw", format[:3] + "a")


def _rgba(color: Color) -> tuple[int, ...]:
    if isinstance(color, str):
        from PIL.ImageColor import getrgb

        color = getrgb(color)
    try:
        # This takes any kind of integer, such as NumPy's, and only from 0 to 255.
        parts = bytes(iter(color))
    except (TypeError, ValueError):
        parts = b""
    if len(parts) not in (3, 4):
        raise ValueError(
            f"a colour is a name, or three or four whole numbers from 0 to 255, not {color!r}"
        )
    return (*parts, 255)[:4]


class Frame:
    """Shared memory that the server shows once `on_draw` returns. Do not draw in it later.

    `width` and `height` count real pixels: the surface's logical size times `scale`. Paint all
    of `damage` (left, top, right, bottom); the rest already holds the last frame.
    """

    def __init__(self, buffer: _Pixels, format: PixelFormat, scale: float, damage: Box) -> None:
        self.width, self.height, self.stride = buffer.width, buffer.height, buffer.stride
        self.format = format
        self.scale = scale
        self.damage = damage
        self._memory = buffer.memory

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    @property
    def data(self) -> memoryview:
        """The bytes in one run, as cairo wants them."""
        return self._memory[:]

    @property
    def pixels(self) -> memoryview:
        """The bytes with the shape (height, stride / 4, 4), as NumPy wants them.

        Only a DMA-BUF's rows can be longer than `width`.
        """
        return self.data.cast("B", (self.height, self.stride // BYTES_PER_PIXEL, BYTES_PER_PIXEL))

    @property
    def image(self) -> Image:
        """A Pillow image whose pixels are the frame's own."""
        from PIL.Image import frombuffer

        if not self.format.startswith("RGB"):
            raise ValueError(f"Pillow draws in place in RGBX or RGBA, not in {self.format}")
        data = cast(bytes, self.data)  # Pillow takes any buffer, whatever its annotation says.
        image = frombuffer(self.format, self.size, data, "raw", self.format, self.stride, 1)
        # Pillow would otherwise copy the memory before the first stroke.
        image.readonly = 0
        return image

    def fill(self, color: Color) -> None:
        """Paints `damage` in "#rrggbb", a CSS colour name, or (r, g, b) with or without alpha."""
        *channels, alpha = _rgba(color)
        if self.format.startswith("BGR"):
            channels.reverse()
        left, top, right, bottom = self.damage
        row = bytes([*((part * alpha + 127) // 255 for part in channels), alpha]) * (right - left)
        for y in range(top, bottom):
            start = y * self.stride + left * BYTES_PER_PIXEL
            self._memory[start : start + len(row)] = row

    def paste(self, picture: Image) -> None:
        """Shows a whole Pillow image, scaled to fit, centred, on black or on nothing."""
        from PIL import Image

        check_picture(picture, "the picture")
        if picture.size != self.size:
            ratio = min(self.width / picture.width, self.height / picture.height)
            size = (max(1, round(picture.width * ratio)), max(1, round(picture.height * ratio)))
            fitted = picture.convert("RGBA").resize(size, Image.Resampling.LANCZOS)
            picture = Image.new("RGBA", self.size)
            picture.paste(fitted, ((self.width - size[0]) // 2, (self.height - size[1]) // 2))
        source = memoryview(premultiplied_bytes(picture, self.format))
        length = self.width * BYTES_PER_PIXEL
        for y in range(self.height):
            start = y * self.stride
            self._memory[start : start + length] = source[y * length : (y + 1) * length]
