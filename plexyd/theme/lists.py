"""Paints the pieces of the window menu and of Alt+Tab's list.

As with decorations, logical sizes are multiples of 4, so that they show pixel for pixel.
"""

from __future__ import annotations

import functools
from collections.abc import Generator
from math import ceil
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFilter

from ..render.buffer import Buffer
from ..text.line import render_line_in_steps
from .decorations import Color, fill, line_width, palette, solid, to_buffer

ROW = 28
PADDING = 8
SHADOW = 16
_RADIUS = 8
_FONT_SIZE = 13
_INDENT, _TICK_WIDTH = 12, 20
_NARROWEST_CHARACTER = 3
_SUPERSAMPLING = 4


class Row(NamedTuple):
    text: str
    # Faint, at the right.
    detail: str = ""
    # None leaves no room for a tick.
    ticked: bool | None = None
    faint: bool = False


class Style(NamedTuple):
    dark: bool
    scale: float
    font: str
    width: int  # of a row, logical


def highlight_color(dark: bool) -> Color:
    return (62, 84, 140) if dark else (190, 207, 247)


def scroll_bar(dark: bool) -> Buffer:
    return solid(palette(dark, active=False).text)


def _rounded(size: tuple[int, int], box: tuple[int, int, int, int], radius: int) -> Image.Image:
    """A mask. Only the corners are supersampled, since a list can be large."""
    left, top, right, bottom = box
    radius = max(min(radius, (right - left) // 2, (bottom - top) // 2), 1)
    side = 2 * radius * _SUPERSAMPLING
    disc = Image.new("L", (side, side))
    ImageDraw.Draw(disc).ellipse((0, 0, side - 1, side - 1), 255)
    disc = disc.reduce(_SUPERSAMPLING)
    mask = Image.new("L", size)
    mask.paste(255, box)
    for u, x in ((0, left), (radius, right - radius)):
        for v, y in ((0, top), (radius, bottom - radius)):
            mask.paste(disc.crop((u, v, u + radius, v + radius)), (x, y))
    return mask


@functools.lru_cache(maxsize=4)
def sheet(style: Style) -> tuple[Buffer, Buffer, Buffer]:
    """With its shadow: the part above the rows, one line to stretch, and the part below."""
    colors, scale = palette(style.dark, active=True), style.scale
    margin, cap, line = round(SHADOW * scale), ceil((SHADOW + PADDING) * scale), line_width(scale)
    size = width, height = ceil((style.width + 2 * (PADDING + SHADOW)) * scale), 2 * cap + 1
    radius = round(_RADIUS * scale)
    outer = _rounded(size, (margin, margin, width - margin, height - margin), radius)
    inset = margin + line
    inner = _rounded(size, (inset, inset, width - inset, height - inset), radius - line)
    shadow = outer.filter(ImageFilter.GaussianBlur(5 * scale))
    picture = Image.new("RGBA", size)
    picture.putalpha(shadow.point(lambda value: value * colors.shadow_opacity / 255))
    fill(picture, colors.border, outer)
    fill(picture, colors.bar, inner)
    top, middle, bottom = (
        to_buffer(picture.crop((0, start, width, end)))
        for start, end in ((0, cap), (cap, cap + 1), (cap + 1, height))
    )
    return top, middle, bottom


def _blank_row(style: Style) -> Image.Image:
    return Image.new("RGBA", (ceil(style.width * style.scale), ceil(ROW * style.scale)))


@functools.lru_cache(maxsize=4)
def highlight(style: Style) -> Buffer:
    picture = _blank_row(style)
    mask = _rounded(picture.size, (0, 0, *picture.size), round(6 * style.scale))
    fill(picture, highlight_color(style.dark), mask)
    return to_buffer(picture)


def _tick(scale: float) -> Image.Image:
    fine = scale * _SUPERSAMPLING
    mask = Image.new("L", (ceil(12 * scale) * _SUPERSAMPLING,) * 2)
    points = [(x * fine, y * fine) for x, y in ((1, 6.5), (4.5, 10), (11, 2.5))]
    ImageDraw.Draw(mask).line(points, 255, round(1.7 * fine), joint="curve")
    return mask.reduce(_SUPERSAMPLING)


def _line(text: str, color: Color, room: int, style: Style) -> Generator[None, None, Image.Image]:
    most_characters = int(room / style.scale) // _NARROWEST_CHARACTER
    if len(text) > most_characters:
        text = text[:most_characters] + "…"
    size = _FONT_SIZE * style.scale
    return render_line_in_steps(text, size, color, room, bold=False, font=style.font)


def label(row: Row, style: Style) -> Generator[None, None, Buffer]:
    picture, scale = _blank_row(style), style.scale
    ink = palette(style.dark, active=True).text
    faint = (168, 174, 194) if style.dark else (92, 99, 120)
    left, right = round(_INDENT * scale), picture.width - round(_INDENT * scale)
    if row.ticked:
        mask = _tick(scale)
        tick = Image.new("RGBA", mask.size, ink)
        tick.putalpha(mask)
        picture.paste(tick, (left, (picture.height - tick.height) // 2))
    if row.ticked is not None:
        left += round(_TICK_WIDTH * scale)
    if row.detail and row.detail != row.text:
        line = yield from _line(row.detail, faint, picture.width // 3, style)
        picture.paste(line, (right - line.width, (picture.height - line.height) // 2))
        right -= line.width + round(_INDENT * scale)
    line = yield from _line(row.text, faint if row.faint else ink, max(right - left, 1), style)
    picture.paste(line, (left, (picture.height - line.height) // 2))
    return to_buffer(picture)
