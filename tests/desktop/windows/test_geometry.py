"""Maximizing, full screen, snapping, size hints and placement."""

import itertools

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, Layer, State
from support.desktop import BLACK, BLUE, GREEN, RED, YELLOW, rect


def test_maximizing_moves_the_window_only_with_its_new_picture(desk):
    app = desk.app()
    app.show_layer(BLUE, zone=30)
    window = app.show_window(RED, x=200, y=200)
    app.send(m.RequestMaximize(window, 1))
    app.sync()
    assert rect(desk.window(window)) == (200, 200, 100, 100)
    app.follow(window)
    assert rect(desk.window(window)) == (0, 30, 800, 570)
    app.send(m.RequestMaximize(window, 0))
    app.sync()
    assert rect(desk.window(window)) == (0, 30, 800, 570)
    app.follow(window)
    assert rect(desk.window(window)) == (200, 200, 100, 100)


def test_keys_snap_to_halves_and_toggle_layouts(desk):
    app = desk.app(features=Feature.WINDOW_STATE)
    window = app.show_window(RED, x=200, y=200)
    floating = (200, 200, 100, 100)
    for key, state, place in [
        ("super+left", State.TILED_LEFT, (0, 0, 400, 600)),
        ("super+right", 0, floating),
        ("super+right", State.TILED_RIGHT, (400, 0, 400, 600)),
        ("super+f", State.FULLSCREEN, (0, 0, 800, 600)),
        ("super+f", State.TILED_RIGHT, (400, 0, 400, 600)),
        ("super+up", State.MAXIMIZED, (0, 0, 800, 600)),
        ("super+up", 0, floating),
    ]:
        desk.key(key)
        assert app.state(window) == state | State.ACTIVATED
        app.follow(window)
        assert rect(desk.window(window)) == place
    desk.key("super+down")
    assert app.state(window) == State.MINIMIZED | State.SUSPENDED


def test_full_screen_covers_panels_only_while_it_is_the_top_window(desk):
    app = desk.app()
    app.show_layer(BLUE, zone=30)
    other = app.show_window(GREEN, x=300, y=300)
    window = app.show_window(RED)
    desk.fullscreen(window)
    app.follow(window)
    assert desk.screenshot().getcolors() == [(800 * 600, RED)]
    app.show_dialog(window, YELLOW)
    assert (desk.pixel(400, 300), desk.pixel(5, 5)) == (YELLOW, RED)
    desk.focus(other)
    assert (desk.pixel(350, 350), desk.pixel(5, 5), desk.pixel(5, 100)) == (GREEN, BLUE, RED)
    desk.minimize(other)
    assert desk.pixel(5, 5) == RED
    app.show_layer(GREEN, Layer.OVERLAY, zone=-1)
    assert desk.pixel(5, 5) == GREEN


def test_nothing_shows_through_or_around_a_full_screen_window(desk):
    app = desk.app(features=Feature.FREE_SIZE)
    below = app.show_window(GREEN, 800, 600, 0, 0)
    window = app.show_window(RED)
    desk.fullscreen(window)
    app.send(m.ConfigureAck(window, app.configure(window).serial))
    app.paint(window, 400, 300, 0x80800000)
    assert rect(desk.window(window)) == (200, 150, 400, 300)
    assert (desk.pixel(5, 5), desk.pixel(400, 300)) == (BLACK, (128, 0, 0))
    desk.click(5, 5)
    assert (desk.focused(), app.taken(m.PointerButton, below)) == (window, [])


def test_full_screen_takes_the_decorations_away_with_the_new_picture(decorated):
    app = decorated.app()
    window = app.show_window(RED, x=200, y=200)
    framed = decorated.screenshot()
    app.send(m.RequestFullscreen(window, 1))
    app.sync()
    assert decorated.screenshot() == framed
    app.follow(window)
    assert decorated.screenshot().getcolors() == [(800 * 600, RED)]
    app.send(m.RequestFullscreen(window, 0))
    app.follow(window)
    assert decorated.screenshot() == framed


def test_size_hints_bound_what_is_asked_except_in_full_screen(desk):
    app = desk.app()
    window = app.show_window(RED)
    app.send(m.SetWindowGeometry(window, 120, 80, 300, 0))
    assert app.follow(window) == (120, 100)
    desk.resize(window, 10, 10)
    assert app.follow(window) == (120, 80)
    desk.maximize(window)
    assert app.follow(window) == (300, 600)
    desk.fullscreen(window)
    assert app.follow(window) == (800, 600)


def test_new_windows_start_in_the_middle_then_beside_each_other_then_cascade(decorated):
    app = decorated.app()
    app.show_layer(BLUE, zone=30)
    for _ in range(20):
        app.show_window(RED, 220, 120)
    places = [rect(window) for window in decorated.windows()]
    assert places[0] == (290, 270, 220, 120)
    for a, b in itertools.combinations(places[:6], 2):
        assert abs(a[0] - b[0]) >= 222 or abs(a[1] - b[1]) >= 153
    assert all(a != b for a, b in itertools.pairwise(places))
    assert all(0 < x <= 800 - 220 and 62 <= y <= 600 - 120 for x, y, _, _ in places)


def test_a_window_larger_than_the_screen_keeps_its_title_bar_in_reach(decorated):
    window = decorated.app().show_window(RED, 1000, 900)
    assert rect(decorated.window(window)) == (1, 32, 1000, 900)


def test_a_client_can_place_its_window_and_is_told_where_it_is(desk):
    app = desk.app(features=Feature.POSITIONS)
    window = app.show_window(RED, x=10, y=20)
    app.send(m.SetPosition(window, -30, 40))
    app.sync()
    desk.move(window, 50, 60)
    told = [(event.x, event.y) for event in app.take(m.SurfacePosition)]
    assert told == [(10, 20), (-30, 40), (50, 60)]
