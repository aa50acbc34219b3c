import random

import cairocffi
import numpy
import pytest
from PIL import Image, ImageDraw

from support.clients import (
    BLUE,
    GREEN,
    RED,
    colors_of,
    listed,
    meanwhile,
    run_until,
    settle,
    show,
    shows,
)


def noise(size, seed=1):
    return Image.frombytes("RGB", size, random.Random(seed).randbytes(size[0] * size[1] * 3))


def with_pillow(frame):
    ImageDraw.Draw(frame.image).rectangle((0, 0, frame.width, frame.height), fill=(10, 20, 30))


def with_numpy(frame):
    numpy.asarray(frame.pixels)[..., :3] = (10, 20, 30)


def with_cairo(frame):
    target = cairocffi.ImageSurface(cairocffi.FORMAT_ARGB32, *frame.size, frame.data, frame.stride)
    context = cairocffi.Context(target)
    context.set_source_rgb(10 / 255, 20 / 255, 30 / 255)
    context.paint()
    target.finish()


@pytest.mark.parametrize(
    ("draw", "format"),
    [(with_pillow, "RGBX"), (with_pillow, "RGBA"), (with_numpy, "RGBX"), (with_cairo, "BGRA")],
)
def test_libraries_draw_in_place(desktop, display, draw, format):
    window = display.window("in place", 64, 48, format=format)
    window.on_draw = draw
    assert run_until(display, lambda: shows(desktop, window, (10, 20, 30)))


@pytest.mark.parametrize("format", ["RGBX", "RGBA", "BGRX", "BGRA"])
def test_fill_and_paste_give_the_same_colours_in_every_format(desktop, display, format):
    window, _ = show(desktop, display, "#c86432", format=format)
    assert shows(desktop, window, (200, 100, 50))
    window.on_draw = lambda frame: frame.paste(Image.new("RGB", frame.size, (1, 2, 3)))
    assert run_until(display, lambda: shows(desktop, window, (1, 2, 3)))


@pytest.mark.parametrize("format", ["RGBA", "BGRA"])
@pytest.mark.parametrize("how", ["fill", "paste"])
def test_straight_alpha_is_premultiplied(desktop, display, format, how):
    _, below = show(desktop, display, BLUE)
    window, entry = show(desktop, display, GREEN, format=format)
    desktop.move(entry, below.x, below.y)
    picture = Image.new("RGBA", (200, 100), color := (255, 0, 0, 128))
    window.on_draw = lambda frame: frame.paste(picture) if how == "paste" else frame.fill(color)
    run_until(display, lambda: desktop.pixel(*below.center) != GREEN)
    assert desktop.pixel(*below.center) == (128, 0, 127)


@pytest.mark.parametrize("mode", ["1", "L", "P", "LA", "CMYK"])
def test_paste_fits_a_picture_of_any_mode_and_shape(desktop, display, mode):
    window, entry = show(desktop, display, size=(200, 100))
    window.on_draw = lambda frame: frame.paste(Image.new("RGB", (10, 10), "white").convert(mode))
    run_until(display, lambda: desktop.pixel(*entry.center) == (255, 255, 255))
    assert desktop.screenshot(window=entry).convert("RGB").getbbox() == (50, 0, 150, 100)


def test_partial_redraws_keep_the_rest_across_buffer_swaps(desktop, display):
    window, entry = show(desktop, display, BLUE, size=(100, 20))
    expected = Image.new("RGB", (100, 20), RED)
    damage = []

    def draw(frame):
        damage.append(frame.damage)
        frame.fill((0, len(damage), 0))

    window.on_draw = lambda frame: frame.fill(RED) if frame.damage[2] == 100 else draw(frame)
    run_until(display, lambda: shows(desktop, window, RED))
    for step in range(8):
        window.redraw((step * 10, step, 5, 5))
        run_until(display, lambda step=step: len(damage) == step + 1)
        assert damage[-1] == (step * 10, step, step * 10 + 5, step + 5)
        expected.paste((0, step + 1, 0), damage[-1])
    display.roundtrip()
    assert desktop.screenshot(window=entry).convert("RGB").tobytes() == expected.tobytes()


def test_drawing_never_touches_the_buffer_on_screen(desktop, display):
    window, entry = show(desktop, display, RED)
    seen = []

    def draw(frame):
        before = desktop.pixel(*entry.center)
        frame.fill((0, len(seen), 255))
        seen.append(desktop.pixel(*entry.center) == before)
        window.redraw()

    window.on_draw = draw
    run_until(display, lambda: len(seen) >= 6)
    assert all(seen)


def test_animation_is_paced_by_the_frame_clock(plexy_desktop, connect):
    plexy_desktop.stop_clock()
    display = connect(plexy_desktop)
    window = display.window("paced", 50, 50)
    draws, times = [], []
    window.on_draw = lambda frame: (draws.append(1), window.redraw())
    window.on_frame = times.append
    run_until(display, lambda: window.focused)
    for frames in range(1, 4):
        meanwhile(display, plexy_desktop.step, patience=30)
        settle(display)
        settle(display)
        assert (len(draws), len(times)) == (frames + 1, frames)
    assert times == sorted(set(times))


def test_fractional_scales_are_shown_pixel_for_pixel(plexy_desktops, connect):
    desktop = plexy_desktops(size=(800, 600), decorations=False)
    display = connect(desktop)
    window, entry = show(desktop, display, size=(101, 55))
    sizes = {}

    def draw(frame):
        sizes[frame.scale] = frame.size
        frame.paste(noise(frame.size))

    window.on_draw = draw
    for scale, place in [(1.5, 13), (1.25, 7), (1.1, 20), (2, 3), (1.75, 1)]:
        desktop.set_output(display.outputs[0].name, scale=scale)
        desktop.move(entry, place, place)
        run_until(display, lambda scale=scale: scale in sizes)
        display.roundtrip()
        assert sizes[scale] == (int(101 * scale + 0.5), int(55 * scale + 0.5))
        corner = int(place * scale + 0.5)
        box = (corner, corner, corner + sizes[scale][0], corner + sizes[scale][1])
        assert desktop.screenshot().crop(box).tobytes() == noise(sizes[scale]).tobytes(), scale
        assert (listed(desktop, window).width, window.width, window.scale) == (101, 101, scale)


def test_a_failed_draw_raises_and_the_window_can_carry_on(desktop, display):
    window, _ = show(desktop, display, RED)
    window.on_draw = lambda frame: (frame.fill(BLUE), 1 / 0)
    with pytest.raises(ZeroDivisionError):
        display.run(timeout=30)
    assert shows(desktop, window, RED)
    window.on_draw = lambda frame: frame.fill(GREEN)
    assert run_until(display, lambda: shows(desktop, window, GREEN))


def test_an_array_may_outlive_its_window(desktop, display):
    window = display.window("kept", 8, 8)
    kept = []
    window.on_draw = lambda frame: (frame.fill(RED), kept.append(numpy.asarray(frame.pixels)))
    run_until(display, lambda: kept)
    window.close()
    assert colors_of(Image.fromarray(kept[0][..., :3])) == {RED}
