"""Smooth shapes and text, placed in logical pixels and drawn on the real pixel grid."""

from __future__ import annotations

import functools
import math
from typing import Literal, NamedTuple

from PIL import Image, ImageChops, ImageDraw, ImageFilter

from plexyd.text.line import render_line

from .theme import Color, Palette

_OVERSAMPLING = 8
SHEET_MARGIN = 14
"""The room that a popup leaves around its sheet for the shadow."""


class Rect(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    def contains(self, x: float, y: float) -> bool:
        return self.x <= x < self.right and self.y <= y < self.bottom

    def inset(self, dx: float, dy: float) -> Rect:
        return Rect(self.x + dx, self.y + dy, self.width - 2 * dx, self.height - 2 * dy)

    def after(self, dx: float) -> Rect:
        """What is left without the first `dx` of the width."""
        return Rect(self.x + dx, self.y, self.width - dx, self.height)


@functools.lru_cache(maxsize=64)
def _disc(radius: int) -> Image.Image:
    side = 2 * radius * _OVERSAMPLING
    large = Image.new("L", (side, side))
    ImageDraw.Draw(large).ellipse((0, 0, side - 1, side - 1), fill=255)
    return large.reduce(_OVERSAMPLING)


def _rounded(width: int, height: int, radius: int) -> Image.Image:
    mask = Image.new("L", (width, height), 255)
    radius = min(radius, width // 2, height // 2)
    for left, top in ((0, 0), (1, 0), (0, 1), (1, 1)) if radius > 0 else ():
        box = (left * radius, top * radius, (left + 1) * radius, (top + 1) * radius)
        mask.paste(_disc(radius).crop(box), (left * (width - radius), top * (height - radius)))
    return mask


@functools.lru_cache(maxsize=8)
def _shadow(width: int, height: int, radius: int, blur: int) -> Image.Image:
    mask = Image.new("L", (width + 4 * blur, height + 4 * blur))
    mask.paste(_rounded(width, height, radius), (2 * blur, 2 * blur))
    return mask.filter(ImageFilter.GaussianBlur(blur * 0.8))


_line = functools.lru_cache(maxsize=256)(render_line)


def text_width(text: str, scale: float, size: float = 13, bold: bool = False) -> float:
    return _line(text, size * scale, (0, 0, 0), bold=bold).width / scale


class Canvas:
    """Paint on it, then give `image` to `Frame.paste`."""

    def __init__(self, size: tuple[int, int], scale: float, color: Color = (0, 0, 0, 0)) -> None:
        self.image = Image.new("RGBA", size, color)
        self.scale = scale
        self._hairline = max(1, math.floor(scale + 0.25))

    def pixels(self, length: float) -> int:
        return math.floor(length * self.scale + 0.5)

    def box(self, rect: Rect, color: Color, radius: float = 0) -> None:
        x, y, width, height = self._snap(rect)
        self._stamp(_rounded(width, height, self.pixels(radius)), x, y, color)

    def outline(self, rect: Rect, color: Color, radius: float = 0, lines: int = 1) -> None:
        x, y, width, height = self._snap(rect)
        line, corner = lines * self._hairline, self.pixels(radius)
        hole = Image.new("L", (width, height))
        if min(width, height) > 2 * line:
            hole.paste(_rounded(width - 2 * line, height - 2 * line, corner - line), (line, line))
        self._stamp(ImageChops.subtract(_rounded(width, height, corner), hole), x, y, color)

    def rule(self, x: float, y: float, width: float, color: Color) -> None:
        """A horizontal hairline that ends at `y`."""
        mask = Image.new("L", (self.pixels(width), self._hairline), 255)
        self._stamp(mask, self.pixels(x), self.pixels(y) - self._hairline, color)

    def shadow(self, rect: Rect, color: Color, radius: float, blur: float) -> None:
        x, y, width, height = self._snap(rect)
        spread = self.pixels(blur)
        mask = _shadow(width, height, self.pixels(radius), spread)
        self._stamp(mask, x - 2 * spread, y - 2 * spread + spread // 2, color)

    def sheet(self, rect: Rect, colors: Palette) -> None:
        """The background of a popup."""
        self.shadow(rect, colors.shadow, 12, 5)
        self.box(rect, colors.window, 12)
        self.outline(rect, colors.outline, 12)

    def text(
        self,
        rect: Rect,
        text: str,
        color: Color,
        size: float = 13,
        bold: bool = False,
        align: Literal["left", "center", "right"] = "left",
    ) -> None:
        """One line, centred vertically, and cut short with an ellipsis if it must be."""
        x, y, width, height = self._snap(rect)
        if text and rect.width > size / 2:
            line = _line(text, size * self.scale, color, width + 1, bold=bold)
            x += {"left": 0, "center": 1, "right": 2}[align] * (width - line.width) // 2
            self._blend(line, x, y + (height - line.height) // 2)

    def picture(self, rect: Rect, picture: Image.Image) -> None:
        """Centres an RGBA picture that is already at the right pixel size."""
        x, y, width, height = self._snap(rect)
        self._blend(picture, x + (width - picture.width) // 2, y + (height - picture.height) // 2)

    def _snap(self, rect: Rect) -> tuple[int, int, int, int]:
        width, height = max(1, self.pixels(rect.width)), max(1, self.pixels(rect.height))
        return self.pixels(rect.x), self.pixels(rect.y), width, height

    def _stamp(self, mask: Image.Image, x: int, y: int, color: Color) -> None:
        layer = Image.new("RGBA", mask.size, color)
        layer.putalpha(ImageChops.multiply(mask, layer.getchannel("A")))
        self._blend(layer, x, y)

    def _blend(self, layer: Image.Image, x: int, y: int) -> None:
        under = self.image.crop((x, y, x + layer.width, y + layer.height))
        self.image.paste(Image.alpha_composite(under, layer), (x, y))
