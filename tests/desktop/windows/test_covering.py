"""A window that fills its output or its tile leaves no pixel of the desktop, at any scale."""

import math
import random

import pytest

from plexyd.protocol import messages as m
from support.desktop import BACKGROUND, BLUE, GREEN, RED
from support.raw import Pixels

TRANSFORMS = ["normal", "90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270"]
# How programs size their buffers for a fractional scale.
HABITS = {
    "nearest": lambda side, scale: math.floor(side * scale + 0.5),
    "down": lambda side, scale: math.floor(side * scale),
    "up": lambda side, scale: math.ceil(side * scale),
    "unscaled": lambda side, scale: side,
    "whole scale": lambda side, scale: side * math.ceil(scale),
}


def draw(app, surface, scale, habit, color):
    configure = app.configure(surface)
    size = configure.width, configure.height
    pixels = Pixels(*(HABITS[habit](side, scale) for side in size), color)
    app.send(m.ConfigureAck(surface, configure.serial), m.SetViewport(surface, 0, 0, 0, 0, *size))
    app.attach(surface, pixels)
    app.commit(surface)
    app.sync()
    return pixels


def colors(desk, output):
    """Those of a screenshot and those that the screen has been painted with."""
    pictures = desk.screenshot(output=output), desk.presented(output)
    return {color for picture in pictures for _, color in picture.getcolors(4096)}


@pytest.mark.parametrize("renderer", ["cpu", "gles"])
def test_full_screen_maximized_and_snapped_windows_cover_every_pixel(own_desk, renderer):
    desk = own_desk(renderer=renderer, refresh=0, size=(101, 100))
    dice = random.Random(20)
    cases = [(1920, 1200, 1.4, "nearest", "normal")] + [
        (
            *(dice.randrange(200, 420), dice.randrange(200, 420)),
            dice.choice([dice.randrange(60, 480) / 120, 1.25, 1.5, 2, 3, 8]),
            *(dice.choice(list(HABITS)), dice.choice(TRANSFORMS)),
        )
        for _ in range(24)
    ]
    for case in cases:
        width, height, scale, habit, transform = case
        output = desk.add_output(width, height, scale)
        desk.set_output(output, transform=transform)
        app = desk.app()
        first, second = (app.show_window(RED, 8, 8, 105, 5) for _ in range(2))
        desk.control("snap", id=first, side="left")
        desk.control("snap", id=second, side="right")
        for window in (first, second):
            draw(app, window, scale, habit, RED)
        assert colors(desk, output) == {RED}, case
        desk.minimize(first)
        for command in (desk.fullscreen, desk.maximize):
            command(second)
            pixels = draw(app, second, scale, habit, GREEN)
            assert colors(desk, output) == {GREEN}, case
            pixels.fill(BLUE)
            app.commit(second, (0, 0, pixels.width, pixels.height))
            app.sync()
            assert colors(desk, output) == {BLUE}, case
        desk.close_apps()
        desk.wait_until(lambda: not desk.windows(), "the windows to go")
        assert colors(desk, output) == {BACKGROUND}, case
        desk.remove_output(output)


@pytest.mark.parametrize("scale", [1.1, 1.25, 1.4, 1.5, 1.75, 2.35])
def test_no_gap_is_left_between_a_panel_a_title_bar_and_a_maximized_window(own_desk, scale):
    desk = own_desk(decorations=True, scale=scale, config='[theme]\nbackground = "#ff00ff"')
    app = desk.app()
    app.send(m.CreateLayerSurface(2, 13, 0, 27, 27, 0))
    draw(app, app.expect(m.LayerSurfaceCreated).surface_id, scale, "down", BLUE)
    window = app.show_window(RED)
    desk.maximize(window)
    draw(app, window, scale, "down", RED)
    assert (255, 0, 255) not in colors(desk, None)


def test_a_buffer_that_is_a_pixel_short_stays_sharp(own_desk):
    desk = own_desk(size=(1920, 1200), scale=1.4)
    app = desk.app()
    window = app.show_window(RED)
    desk.fullscreen(window)
    pixels = draw(app, window, 1.4, "nearest", RED)
    for x in (960, 1918):
        pixels.fill(GREEN, (x, 0, 1, pixels.height))
    app.commit(window)
    app.sync()
    picture = desk.screenshot()
    row = [picture.getpixel((x, 600)) for x in (959, 960, 961, 1917, 1918, 1919)]
    assert (pixels.width, row) == (1919, [RED, GREEN, RED, RED, GREEN, GREEN])
