"""Paints the pieces of a decoration, for one scale, so that they show pixel for pixel.

All windows share the pieces of the frame and the buttons. Their logical sizes are multiples of 4,
which makes them whole numbers of pixels at every scale in steps of a quarter. At other scales
they are rounded up, and the renderer crops them.
"""

from __future__ import annotations

import functools
from collections.abc import Generator
from math import ceil
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFilter

from ..protocol.constants import Fourcc
from ..render.buffer import Buffer
from ..text.line import render_line_in_steps
from . import BUTTON_WIDTH, TITLE_HEIGHT

Color = tuple[int, int, int]

SHADOW = 24
# How far a corner's curve and the fading of its shadow reach along an edge.
CORNER = 24
_BUTTON_RADIUS = 10
_RADIUS = 9
_FONT_SIZE = 13
_NARROWEST_CHARACTER = 3
_DIMMED = [alpha * 55 // 100 for alpha in range(256)]
_SUPERSAMPLING = 4
_DANGER = (232, 72, 85)


class Palette(NamedTuple):
    bar: Color
    border: Color
    separator: Color
    text: Color
    button: Color
    button_hovered: Color
    shadow_opacity: int


def palette(dark: bool, active: bool) -> Palette:
    if dark and active:
        colors = (46, 50, 65), (78, 84, 105), (24, 26, 35), (236, 238, 245), (64, 69, 88)
        return Palette(*colors, (88, 95, 120), 150)
    if dark:
        colors = (34, 37, 49), (56, 60, 76), (24, 26, 35), (140, 146, 165), (43, 47, 61)
        return Palette(*colors, (70, 76, 96), 80)
    if active:
        colors = (233, 235, 241), (170, 175, 190), (204, 208, 219), (28, 32, 46), (214, 217, 227)
        return Palette(*colors, (192, 197, 211), 110)
    colors = (246, 247, 250), (196, 200, 212), (222, 225, 233), (126, 132, 150), (234, 236, 242)
    return Palette(*colors, (210, 214, 224), 55)


class Frame(NamedTuple):
    """The edges are one pixel long, and stretched."""

    top_left: Buffer
    top: Buffer
    top_right: Buffer
    left: Buffer
    right: Buffer
    bottom_left: Buffer
    bottom: Buffer
    bottom_right: Buffer


def to_buffer(picture: Image.Image) -> Buffer:
    return Buffer.from_pixels(picture.tobytes("raw", "BGRa"), *picture.size, Fourcc.ARGB8888)


def line_width(scale: float) -> int:
    return max(int(scale + 0.25), 1)


def _cap(size: tuple[int, int], box: tuple[int, int, int, int], radius: float) -> Image.Image:
    """The mask of a box whose top corners are round."""
    fine = _SUPERSAMPLING
    mask = Image.new("L", (size[0] * fine, size[1] * fine))
    left, top, right, bottom = (edge * fine for edge in box)
    radius = min(radius * fine, (right - left) // 2 - 2)
    corners = (True, True, False, False)
    ImageDraw.Draw(mask).rounded_rectangle(
        (left, top, right - 1, bottom - 1), max(round(radius), 0), 255, corners=corners
    )
    return mask.reduce(fine)


def fill(picture: Image.Image, color: Color, mask: Image.Image) -> None:
    layer = Image.new("RGBA", picture.size, color)
    layer.putalpha(mask)
    picture.alpha_composite(layer)


@functools.lru_cache(maxsize=32)
def floating_frame(colors: Palette, scale: float, across: int, down: int) -> Frame:
    """Cuts up a small model window. The corners reach `across` and `down` into its content."""
    margin, title, line = ceil(SHADOW * scale), round(TITLE_HEIGHT * scale), line_width(scale)
    # The content's edges, and the one column and the one row that stand for its middle.
    left, top = margin, ceil((SHADOW + TITLE_HEIGHT) * scale)
    column, row = ceil((SHADOW + across) * scale), top
    right, bottom = 2 * column + 1 - margin, row + 1 + round(down * scale)
    size = width, height = right + margin, row + 1 + ceil((SHADOW + down) * scale)

    drop = round(4 * scale)
    shadow = _cap(size, (left, top - title + drop, right, bottom + drop), _RADIUS * scale)
    shadow = shadow.filter(ImageFilter.GaussianBlur(7 * scale))
    picture = Image.new("RGBA", size)
    picture.putalpha(shadow.point(lambda value: value * colors.shadow_opacity / 255))
    outline = (left - line, top - title, right + line, bottom + line)
    fill(picture, colors.border, _cap(size, outline, _RADIUS * scale))
    bar = (left, top - title + line, right, top)
    fill(picture, colors.bar, _cap(size, bar, _RADIUS * scale - line))
    picture.paste(colors.separator, (left, top - line, right, top))
    picture.paste((0, 0, 0, 0), (left, top, right, bottom))

    boxes = (
        (0, 0, column, row),
        (column, 0, column + 1, row),
        (column + 1, 0, width, row),
        (0, row, left, row + 1),
        (right, row, width, row + 1),
        (0, row + 1, column, height),
        (column, bottom, column + 1, height),
        (column + 1, row + 1, width, height),
    )
    return Frame(*(to_buffer(picture.crop(box)) for box in boxes))


@functools.cache
def solid(color: Color) -> Buffer:
    return Buffer.solid(int.from_bytes((255, *color)))


@functools.lru_cache(maxsize=16)
def flat_bar(colors: Palette, scale: float) -> Buffer:
    """One pixel wide: the title bar of a maximized or snapped window."""
    height = ceil(TITLE_HEIGHT * scale)
    picture = Image.new("RGBA", (1, height), colors.bar)
    picture.paste(colors.separator, (0, height - line_width(scale), 1, height))
    return to_buffer(picture)


@functools.lru_cache(maxsize=64)
def buttons(colors: Palette, scale: float, names: tuple[str, ...], hovered: str | None) -> Buffer:
    size = (round(BUTTON_WIDTH * len(names) * scale), round(TITLE_HEIGHT * scale))
    picture = Image.new("RGBA", size)
    for index, name in enumerate(names):
        center = (round((index + 0.5) * BUTTON_WIDTH * scale), round(TITLE_HEIGHT * scale / 2))
        disc, ink = colors.button, colors.text
        if name == hovered:
            disc, ink = (
                (_DANGER, (255, 255, 255)) if name == "close" else (colors.button_hovered, ink)
            )
        fill(picture, disc, _shape(size, center, scale, "disc"))
        fill(picture, ink, _shape(size, center, scale, name))
    return to_buffer(picture)


def _shape(size: tuple[int, int], center: tuple[int, int], scale: float, name: str) -> Image.Image:
    """A mask whose straight lines lie on whole pixels."""
    fine = _SUPERSAMPLING
    mask = Image.new("L", (size[0] * fine, size[1] * fine))
    draw = ImageDraw.Draw(mask)
    x, y = center[0] * fine, center[1] * fine
    reach, line = round(4 * scale) * fine, line_width(scale) * fine
    left, top, right, bottom = x - reach, y - reach, x + reach - 1, y + reach - 1
    if name == "disc":
        radius = round(_BUTTON_RADIUS * scale) * fine
        draw.ellipse((x - radius, y - radius, x + radius - 1, y + radius - 1), 255)
    elif name == "close":
        stroke = round(1.3 * scale * fine)
        draw.line((left, top, right, bottom), 255, stroke)
        draw.line((left, bottom, right, top), 255, stroke)
    elif name == "minimize":
        draw.rectangle((left, y, right, y + line - 1), 255)
    elif name == "maximize":
        draw.rectangle((left, top, right, bottom), outline=255, width=line)
    else:
        step = max(round(2 * scale), 1) * fine
        draw.rectangle((left + step, top, right, bottom - step), outline=255, width=line)
        draw.rectangle((left, top + step, right - step, bottom), 0, outline=255, width=line)
    return mask.reduce(fine)


class Lettering(NamedTuple):
    text: str
    dark: bool
    scale: float
    font: str
    room: int  # logical


class Title(NamedTuple):
    """Both pictures are as high as the bar. Drawing text is slow, and the focus changes often."""

    active: Buffer
    inactive: Buffer
    width: int  # logical


def title(lettering: Lettering) -> Generator[None, None, Title]:
    text, dark, scale, font, room = lettering
    most_characters = room // _NARROWEST_CHARACTER
    if len(text) > most_characters:
        text = text[:most_characters] + "…"
    color = palette(dark, active=True).text
    line = yield from render_line_in_steps(
        text, _FONT_SIZE * scale, color, int(room * scale), bold=True, font=font
    )
    yield
    width = min(ceil(line.width / scale / 4) * 4, room)
    picture = Image.new("RGBA", (max(round(width * scale), 1), round(TITLE_HEIGHT * scale)))
    picture.paste(line, ((picture.width - line.width) // 2, (picture.height - line.height) // 2))
    active = to_buffer(picture)
    yield
    picture.putalpha(picture.getchannel("A").point(_DIMMED))
    return Title(active, to_buffer(picture), width)
