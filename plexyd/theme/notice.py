"""A few centred lines from the server itself, to be read on the bare background."""

from collections.abc import Sequence
from math import ceil

from PIL import Image

from ..config import Theme
from ..protocol.constants import Fourcc
from ..render.buffer import Buffer
from ..text.line import render_line

_FONT_SIZE = 18
_LIGHT, _DARK = (236, 238, 245), (28, 32, 46)


def notice(lines: Sequence[str], room: int, scale: float, theme: Theme) -> tuple[Buffer, int, int]:
    """The picture and its logical size, which is at most `room` wide."""
    red, green, blue = theme.background.to_bytes(3, "big")
    color = _DARK if 0.299 * red + 0.587 * green + 0.114 * blue > 128 else _LIGHT
    pixels = max(1, int(room * scale))
    drawn = [
        render_line(line, _FONT_SIZE * scale, color, pixels, font=theme.font) for line in lines
    ]
    width = ceil(max(line.width for line in drawn) / scale)
    height = ceil(sum(line.height for line in drawn) / scale)
    picture = Image.new("RGBA", (round(width * scale), round(height * scale)))
    for row, line in enumerate(drawn):
        picture.paste(line, ((picture.width - line.width) // 2, row * line.height))
    data = picture.tobytes("raw", "BGRa")
    return Buffer.from_pixels(data, *picture.size, Fourcc.ARGB8888), width, height
