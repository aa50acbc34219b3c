"""The default wallpaper: mountains at dusk or in the morning, drawn for the exact pixel size."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from PIL import Image, ImageDraw

_RGB = tuple[int, int, int]
_OVERSAMPLING = 3


class _Light(NamedTuple):
    sky: Sequence[_RGB]
    """From the top of the picture to the horizon."""
    sun: _RGB
    haze: _RGB
    ridges: Sequence[_RGB]
    """Farthest first."""
    stars: int


_DUSK = _Light(
    sky=(
        (13, 17, 46),
        (27, 32, 80),
        (62, 52, 118),
        (140, 78, 138),
        (232, 128, 124),
        (255, 184, 134),
    ),
    sun=(255, 214, 168),
    haze=(226, 130, 140),
    ridges=((140, 84, 138), (96, 64, 126), (60, 48, 106), (35, 33, 78), (17, 19, 48)),
    stars=260,
)
_MORNING = _Light(
    sky=(
        (98, 156, 228),
        (128, 180, 238),
        (168, 204, 243),
        (208, 222, 244),
        (246, 228, 226),
        (255, 228, 200),
    ),
    sun=(255, 250, 232),
    haze=(240, 230, 236),
    ridges=((176, 186, 222), (140, 162, 210), (102, 136, 192), (68, 108, 166), (40, 76, 128)),
    stars=0,
)
_HORIZON = 0.68


def _mix(a: _RGB, b: _RGB, share: float) -> _RGB:
    red, green, blue = (round(x + (y - x) * share) for x, y in zip(a, b, strict=True))
    return red, green, blue


def _gradient(colors: Sequence[_RGB], width: int, height: int) -> Image.Image:
    column = Image.new("RGB", (1, len(colors)))
    column.putdata(colors)
    smooth = column.resize((1, height), Image.Resampling.BICUBIC, (0, 0.5, 1, len(colors) - 0.5))
    return smooth.resize((width, height), Image.Resampling.NEAREST)


def _glow(radius: int, falloff: float, strength: float) -> Image.Image:
    side = 128
    small = Image.new("F", (side, side))
    distances = (
        math.hypot(x + 0.5 - side / 2, y + 0.5 - side / 2) / (side / 2)
        for y, x in itertools.product(range(side), repeat=2)
    )
    small.putdata([255 * strength * max(0, 1 - distance) ** falloff for distance in distances])
    return small.resize((2 * radius, 2 * radius), Image.Resampling.BICUBIC).convert("L")


def _spot(diameter: float) -> Image.Image:
    side = math.ceil(diameter) + 1
    large = Image.new("L", (side * 4, side * 4))
    ImageDraw.Draw(large).ellipse((0, 0, diameter * 4, diameter * 4), fill=255)
    return large.reduce(4)


def _paint_sky(picture: Image.Image, light: _Light, unit: float) -> None:
    width, height = picture.size
    picture.paste(_gradient(light.sky, width, max(1, round(height * _HORIZON))))
    chance = random.Random(7)
    for _ in range(light.stars):
        x, y, brightness = chance.random(), chance.random() ** 1.4, chance.random() ** 2.5
        star = _spot(unit * (0.0011 + 0.0016 * brightness))
        fade = (0.3 + 0.7 * brightness) * (1 - y)
        place = (round(x * width), round(y * height * 0.5))
        picture.paste((255, 255, 255), place, star.point([round(v * fade) for v in range(256)]))
    x, y = round(width * 0.72), round(height * 0.555)
    for mask in (_glow(max(1, round(unit * 0.6)), 2.6, 0.6), _spot(unit * 0.075)):
        picture.paste(light.sun, (x - mask.width // 2, y - mask.height // 2), mask)


def _skyline(seed: int, places: Sequence[float]) -> list[float]:
    """Heights from about -1 to 1: straight slopes at several sizes, added up."""
    chance = random.Random(seed)
    heights = [0.0] * len(places)
    for octave in range(7):
        corners = [chance.uniform(-1, 1) for _ in range(512)]
        for index, place in enumerate(places):
            corner, share = divmod(place * 3.1 * 2.07**octave + octave * 0.37, 1)
            left, right = corners[int(corner) % 512], corners[int(corner + 1) % 512]
            heights[index] += (left + (right - left) * share) * 0.47**octave * 0.62
    return heights


def _paint_ridge(picture: Image.Image, light: _Light, index: int, unit: float) -> None:
    width, height = picture.size
    nearness = index / (len(light.ridges) - 1)
    columns = range(0, width + 4, 3)
    places = [(x - width / 2) / unit * (1.25 - 0.6 * nearness) + 9 for x in columns]
    level = height * (0.6 + 0.3 * nearness**1.15)
    ys = [level + rise * unit * 0.085 for rise in _skyline(21 + index, places)]
    top, foot = math.floor(min(ys)), math.ceil(max(ys)) + 1
    edge = Image.new("L", (width * _OVERSAMPLING, (foot - top) * _OVERSAMPLING))
    points = [
        (x * _OVERSAMPLING, (y - top) * _OVERSAMPLING) for x, y in zip(columns, ys, strict=True)
    ]
    ImageDraw.Draw(edge).polygon([(0, edge.height), *points, edge.size], fill=255)
    depth = max(foot - top, round(height * 0.3))
    mask = Image.new("L", (width, depth), 255)
    mask.paste(edge.reduce(_OVERSAMPLING))
    color = light.ridges[index]
    misty = _mix(color, light.haze, 0.62 * (1 - nearness))
    picture.paste(misty, (0, top + depth, width, max(height, top + depth)))
    picture.paste(_gradient((color, misty), width, depth), (0, top), mask)


def draw_landscape(size: tuple[int, int], dark: bool) -> Image.Image:
    light = _DUSK if dark else _MORNING
    picture = Image.new("RGB", size, light.sky[-1])
    unit = min(size[1], size[0] * 1.1)
    _paint_sky(picture, light, unit)
    for index in range(len(light.ridges)):
        _paint_ridge(picture, light, index, unit)
    return picture
