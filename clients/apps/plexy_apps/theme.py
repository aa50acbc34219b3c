"""The apps' colours, light and dark. Alpha is straight, not premultiplied."""

import zlib
from typing import NamedTuple

import plexy

Color = tuple[int, int, int, int]


class Palette(NamedTuple):
    bar: Color
    window: Color
    card: Color
    outline: Color
    resting: Color
    hover: Color
    active: Color
    text: Color
    faint_text: Color
    accent: Color
    on_accent: Color
    danger: Color
    shadow: Color


DARK = Palette(
    bar=(16, 18, 30, 222),
    window=(30, 33, 44, 255),
    card=(44, 48, 63, 255),
    outline=(255, 255, 255, 26),
    resting=(255, 255, 255, 11),
    hover=(255, 255, 255, 20),
    active=(255, 255, 255, 36),
    text=(236, 238, 245, 255),
    faint_text=(156, 162, 182, 255),
    accent=(122, 162, 255, 255),
    on_accent=(14, 18, 34, 255),
    danger=(255, 138, 138, 255),
    shadow=(0, 0, 0, 130),
)
LIGHT = Palette(
    bar=(250, 251, 254, 222),
    window=(243, 244, 248, 255),
    card=(255, 255, 255, 255),
    outline=(20, 28, 56, 30),
    resting=(20, 28, 56, 10),
    hover=(20, 28, 56, 16),
    active=(20, 28, 56, 28),
    text=(28, 32, 46, 255),
    faint_text=(100, 107, 128, 255),
    accent=(48, 104, 230, 255),
    on_accent=(255, 255, 255, 255),
    danger=(190, 36, 36, 255),
    shadow=(16, 24, 56, 70),
)
# For things that need telling apart and bring no colour, such as programs without an icon.
TINTS: tuple[Color, ...] = (
    (91, 134, 240, 255),
    (232, 112, 106, 255),
    (52, 170, 140, 255),
    (226, 156, 58, 255),
    (156, 110, 226, 255),
    (222, 104, 168, 255),
)


def palette(display: plexy.Display) -> Palette:
    return DARK if display.dark else LIGHT


def tint_for(text: str) -> Color:
    return TINTS[zlib.crc32(text[:200].encode(errors="replace")) % len(TINTS)]
