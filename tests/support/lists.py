"""Finds the server's lists in a screenshot, by their colours."""

from PIL import Image, ImageChops

from plexyd.theme.decorations import palette
from plexyd.theme.lists import PADDING, ROW, highlight_color

MINIMIZE, MAXIMIZE, FULL_SCREEN, ON_TOP, ON_ALL, TO_SECOND, _, _, CLOSE = range(9)


def box_of(desktop, color):
    """Around the pixels of exactly this colour, or None. Stray ones in text do not count."""
    picture = desktop.screenshot().convert("RGB")
    channels = ImageChops.difference(picture, Image.new("RGB", picture.size, color)).split()
    same = ImageChops.lighter(ImageChops.lighter(*channels[:2]), channels[2]).point(
        lambda value: 255 * (not value)
    )
    return ImageChops.darker(same, ImageChops.offset(same, 1, 1)).getbbox()


def sheet(desktop, dark=True):
    """An active title bar has the same colour."""
    return box_of(desktop, palette(dark, active=True).bar)


def selected_row(desktop, dark=True):
    return box_of(desktop, highlight_color(dark))


def item(corner, index):
    """The middle of a row of the window menu."""
    return corner[0] + 100, corner[1] + PADDING + ROW * index + ROW // 2
