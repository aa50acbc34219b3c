"""Several outputs, their scales and turns, and windows as outputs come and go."""

import random

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, Layer
from support.desktop import BLUE, GREEN, RED, TOP_EDGE, rect
from support.raw import Pixels

FIRST, SECOND = "HEADLESS-1", "HEADLESS-2"


def output_id(desk, name):
    return next(each["id"] for each in desk.outputs() if each["name"] == name)


def test_clients_are_told_of_outputs_and_of_every_change(own_desk):
    desk = own_desk()
    plain, curious = desk.app(), desk.app(features=Feature.OUTPUTS)
    info, done = plain.take()
    assert (info.pixel_width, info.pixel_height, info.scale_factor) == (800, 600, 1)
    assert done == m.OutputDone(info.output_id)

    desk.add_output(600, 300, scale=1.5)
    desk.set_output(SECOND, position=(-200, -400), transform="90")
    second = output_id(desk, SECOND)
    info = plain.taken(m.OutputInfo, second)[-1]
    assert (info.x, info.y, info.pixel_width, info.transform) == (-200, -400, 600, 1)
    details = curious.taken(m.OutputDetails, second)[-1]
    assert (details.name, details.width, details.height) == (SECOND, 200, 400)
    assert [rect(each) for each in desk.outputs()] == [(0, 0, 800, 600), (-200, -400, 200, 400)]

    plain.take()
    desk.set_output(SECOND, scale=2)
    assert plain.take(m.OutputScale) == [m.OutputScale(second, 2)]
    desk.remove_output(SECOND)
    assert curious.take(m.OutputRemoved) == [m.OutputRemoved(second)]
    assert plain.take(m.OutputRemoved, m.OutputDetails) == []


def test_a_surface_and_its_children_learn_their_outputs_and_scale(own_desk):
    desk = own_desk()
    desk.add_output(600, 600, scale=1.5)
    first, second = output_id(desk, FIRST), output_id(desk, SECOND)
    app = desk.app()
    window, child = app.show_window(RED, x=0, y=0), app.new_surface()
    app.send(m.MakeChild(child, window))
    app.commit(window)

    def told():
        kinds = (m.SurfaceEnterOutput, m.SurfaceLeaveOutput, m.PreferredBufferScale)
        events = [(type(each), *vars(each).values()) for each in app.take(*kinds)]
        to_window, to_child = (
            {(kind, *rest) for kind, surface, *rest in events if surface == each}
            for each in (window, child)
        )
        assert to_window == to_child
        return to_window

    assert told() == {(m.SurfaceEnterOutput, first), (m.PreferredBufferScale, 1, 1)}
    desk.move(window, 720, 0)
    assert told() == {(m.SurfaceEnterOutput, second)}
    desk.move(window, 780, 0)
    assert told() == {(m.PreferredBufferScale, 2, 1.5)}
    assert app.configure(window).scale_factor == 1.5
    desk.move(window, 800, 0)
    assert told() == {(m.SurfaceLeaveOutput, first)}


def test_exact_buffers_show_pixel_for_pixel_and_clicks_land_where_they_are_drawn(own_desk):
    desk = own_desk()
    desk.add_output(600, 600)
    app = desk.app()
    window = app.create_window(101, 61, 0, 0)
    app.send(m.SetViewport(window, 0, 0, 0, 0, 101, 61))
    for scale, transform in ((1.25, "normal"), (1.5, "90"), (1.75, "flipped-270"), (2, "180")):
        desk.set_output(SECOND, scale=scale, transform=transform, position=(-700, -50))
        pixels = Pixels(round(101 * scale), round(61 * scale))
        pixels.memory[:] = random.Random(1).randbytes(pixels.size)
        pixels.memory[3::4] = b"\xff" * (pixels.size // 4)
        app.attach(window, pixels)
        app.commit(window)
        app.sync()
        desk.move(window, -700 + 12, -50 + 8)
        x, y = round(12 * scale), round(8 * scale)
        shown = desk.screenshot(output=SECOND).crop((x, y, x + pixels.width, y + pixels.height))
        assert shown.convert("RGBA").tobytes("raw", "BGRA") == pixels.memory[:]
        desk.click(-688 + 100, -42 + 60)
        press = app.take(m.PointerButton)[0]
        assert (press.x, press.y) == (100, 60)


def test_windows_keep_their_place_on_an_output_that_moves_or_shrinks(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    app = desk.app()
    near, far = app.show_window(RED, x=650, y=450), app.show_window(GREEN, x=850, y=50)
    desk.set_output(FIRST, scale=2)
    assert [rect(desk.window(each))[:2] for each in (near, far)] == [(300, 200), (450, 50)]
    desk.set_output(FIRST, scale=1)
    assert [rect(desk.window(each))[:2] for each in (near, far)] == [(650, 450), (850, 50)]


def test_windows_return_after_a_hundred_replugs_while_clients_use_the_old_id(own_desk):
    desk = own_desk()
    desk.add_output(1000, 700)
    stale = output_id(desk, SECOND)
    app = desk.app()
    floating, moved = app.show_window(RED, x=1650, y=550), app.show_window(GREEN, x=900, y=50)
    full = app.show_window(BLUE)
    app.send(m.FullscreenOnOutput(full, stale))
    assert app.follow(full) == (1000, 700)
    desk.pointer(900, 300)
    panel = app.show_layer(GREEN, zone=30)
    before = [rect(each) for each in (*desk.windows(), *desk.layers())]

    for turn in range(100):
        desk.remove_output(SECOND)
        surface = app.new_surface()
        app.send(m.MakeLayerSurface(surface, stale, Layer.TOP, ""))
        app.send(m.FullscreenOnOutput(full, stale))
        app.expect(m.WindowClosed, window_id=surface)
        app.send(m.DestroyWindow(surface))
        if turn == 0:
            assert (app.follow(full), app.follow(panel)) == ((800, 600), (800, 30))
            assert rect(desk.window(floating)) == (700, 500, 100, 100)
        desk.add_output(1000, 700)
    app.follow(full)
    app.follow(panel)
    assert [rect(each) for each in (*desk.windows(), *desk.layers())] == before
    assert app.refused(m.FullscreenOnOutput(full, 9999)) == ErrorCode.INVALID_OBJECT

    desk.remove_output(SECOND)
    desk.move(moved, 5, 5)
    desk.add_output(1000, 700)
    assert rect(desk.window(moved))[:2] == (5, 5)


def test_a_layer_surface_on_a_named_output_closes_with_it(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    app = desk.app()
    surface = app.new_surface()
    app.send(m.MakeLayerSurface(surface, output_id(desk, SECOND), Layer.TOP, ""))
    app.send(m.SetLayerState(surface, Layer.TOP, TOP_EDGE, 0, 20, 20, 0, 0, 0, 0, 0))
    app.commit(surface)
    assert app.follow(surface) == (400, 20)
    desk.remove_output(SECOND)
    assert app.take(m.WindowClosed) == [m.WindowClosed(surface)]
    app.paint(surface, 400, 20)
    assert (desk.layers(), app.errors()) == ([], [])


def test_everything_works_with_no_output_and_shows_on_the_next(own_desk):
    desk = own_desk(decorations=True)
    early = desk.app()
    old = early.show_window(RED, x=600, y=400)
    desk.remove_output(FIRST)
    app = desk.app()
    panel = app.show_layer(BLUE, zone=30)
    new, big = app.show_window(GREEN, x=100, y=100), app.show_window(BLUE)
    app.show_popup(new, RED, 0, 0)
    desk.maximize(big)
    app.follow(big)
    desk.minimize(big)
    app.commit(new)
    app.expect(m.FrameDone, window_id=new)

    desk.add_output(800, 600)
    assert (app.follow(panel), app.follow(big)) == ((800, 30), (800, 538))
    assert [desk.pixel(*at) for at in ((650, 450), (190, 190), (5, 5))] == [RED, GREEN, BLUE]
    assert rect(desk.window(old))[:2] == (600, 400)


def test_the_config_sets_outputs_and_a_reload_changes_only_what_it_changed(own_desk):
    config = f'[outputs."{SECOND}"]\nscale = 2\nposition = [0, 600]\n'
    desk = own_desk(config=config)
    desk.add_output(400, 400)
    assert rect(desk.outputs()[1]) == (0, 600, 200, 200)
    desk.set_output(FIRST, scale=2)
    desk.reload(config.replace("scale = 2", 'transform = "90"\nmode = "500x300"'))
    assert [rect(each) for each in desk.outputs()] == [(0, 0, 400, 300), (0, 600, 300, 500)]


def test_the_frame_counters_keep_what_an_unplugged_output_has_shown(own_desk):
    desk = own_desk()
    desk.presented(desk.add_output(400, 400))
    desk.presented(FIRST)
    before = desk.stats()
    assert before["pixels_painted"] >= 800 * 600 + 400 * 400
    for name in (SECOND, FIRST):
        desk.remove_output(name)
    after = desk.stats()
    assert after["frames_composed"] >= before["frames_composed"] >= 2
    assert after["pixels_painted"] >= before["pixels_painted"]


def test_the_limits_of_an_outputs_side_scale_and_position(own_desk):
    desk = own_desk(size=(16, 16))
    for field, inside, outside in [
        ("mode", "16384x1", "16385x1"),
        ("mode", "1x16384", "1x16385"),
        ("scale", 0.25, 0.249),
        ("scale", 8, 8.001),
        ("position", (1_000_000, -1_000_000), (1_000_001, 0)),
    ]:
        desk.set_output(FIRST, **{field: inside})
        with pytest.raises(ControlError, match=f"{field}: expected"):
            desk.set_output(FIRST, **{field: outside})
    desk.add_output(16384, 1)
    with pytest.raises(ControlError, match="16384 a side"):
        desk.add_output(16385, 1)
