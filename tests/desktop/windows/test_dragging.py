"""Moving and resizing with a held button or finger."""

import pytest
from PIL import ImageChops

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Edge, ErrorCode, Feature, State
from support.desktop import BACKGROUND, RED, rect

START = (200, 200, 300, 200)


@pytest.fixture
def framed(decorated):
    app = decorated.app()
    return app, app.show_window(RED, 300, 200, 200, 200)


def test_the_title_bar_moves_the_window(decorated, framed):
    app, window = framed
    decorated.drag(260, 185, 300, 285)
    assert rect(decorated.window(window)) == (240, 300, 300, 200)
    assert (decorated.pixel(240, 300), decorated.pixel(205, 205)) == (RED, BACKGROUND)
    assert app.take(m.PointerButton, m.Configure) == []


def test_a_finger_moves_the_window(decorated, framed):
    decorated.touch("down", 0, 260, 185)
    decorated.touch("motion", 0, 290, 205)
    decorated.touch("up", 0, 290, 205)
    assert rect(decorated.window(framed[1])) == (230, 220, 300, 200)


def test_super_and_a_drag_move_a_window_from_anywhere(desk):
    app = desk.app()
    window = app.show_window(RED, 300, 200, 200, 200)
    desk.key_down("super")
    desk.drag(300, 300, 340, 250)
    desk.key_up("super")
    assert (rect(desk.window(window))[:2], app.take(m.PointerButton)) == ((240, 150), [])


def test_the_title_bar_cannot_be_left_under_a_panel(decorated, framed):
    app, window = framed
    app.show_layer(RED, zone=40, size=(0, 40))
    app.show_layer(RED, anchor=Anchor.BOTTOM, zone=40, size=(800, 40))
    decorated.drag(260, 185, 260, 20)
    assert decorated.window(window).y == 72
    decorated.drag(260, 57, 260, 590)
    assert decorated.window(window).y == 560


def test_the_cursor_shows_which_way_a_grip_resizes(decorated, framed):
    def cursor_at(x, y):
        decorated.pointer(x, y)
        difference = ImageChops.difference(
            *(decorated.screenshot(cursor=on) for on in (False, True))
        )
        left, top, right, bottom = difference.convert("L").point(lambda v: v > 60).getbbox()
        return right - left, bottom - top

    (wide, flat), (narrow, tall) = cursor_at(503, 300), cursor_at(300, 403)
    assert (wide > flat, narrow < tall) == (True, True)


def test_escape_puts_the_window_back(decorated, framed):
    decorated.hold(260, 185)
    decorated.pointer(300, 300)
    decorated.key("escape")
    decorated.pointer(310, 310)
    decorated.release()
    assert rect(decorated.window(framed[1])) == START


@pytest.mark.parametrize(
    ("grip", "after"),
    [
        ((503, 300), (200, 200, 330, 200)),
        ((196, 300), (230, 200, 270, 200)),
        ((300, 403), (200, 200, 300, 220)),
        ((300, 165), (200, 220, 300, 180)),
        ((197, 166), (230, 220, 270, 180)),
        ((502, 402), (200, 200, 330, 220)),
    ],
)
def test_an_edge_resizes_and_the_opposite_one_stays(decorated, framed, grip, after):
    app, window = framed
    decorated.hold(*grip)
    decorated.pointer(grip[0] + 30, grip[1] + 20)
    decorated.release()
    assert rect(decorated.window(window)) == START
    app.follow(window)
    assert rect(decorated.window(window)) == after


def test_one_configure_is_in_flight_and_the_last_size_is_not_lost(decorated, framed):
    app, window = framed
    decorated.hold(196, 300)
    for x in range(186, 95, -10):
        decorated.pointer(x, 300)
    decorated.release()
    (first,) = app.take(m.Configure)
    app.send(m.ConfigureAck(window, first.serial))
    assert app.take(m.Configure) == []
    app.paint(window, first.width, first.height)
    assert rect(decorated.window(window)) == (190, 200, 310, 200)
    app.follow(window)
    assert rect(decorated.window(window)) == (100, 200, 400, 200)
    app.paint(window, 50, 50)
    assert rect(decorated.window(window)) == (100, 200, 50, 50)


def test_the_opposite_edge_stays_for_a_client_that_rounds_its_size(desk):
    app = desk.app(features=Feature.FREE_SIZE | Feature.WINDOW_STATE)
    window = app.show_window(RED, 300, 200, 200, 200)
    app.follow(window)
    app.send(m.SetWindowGeometry(window, 100, 100, 0, 0))
    desk.hold(205, 205)
    app.send(m.RequestResize(window, Edge.LEFT | Edge.TOP))
    app.sync()
    desk.pointer(172, 500)
    assert app.state(window) & State.RESIZING
    configure = app.configure(window)
    assert (configure.width, configure.height) == (333, 100)
    app.send(m.ConfigureAck(window, configure.serial))
    app.paint(window, 330, 110)
    assert rect(desk.window(window)) == (170, 290, 330, 110)
    desk.release()
    assert not app.state(window) & State.RESIZING


def test_a_client_can_start_a_move_only_with_a_button_held_on_it(desk):
    app = desk.app()
    window, other = app.show_window(RED, 300, 200, 200, 200), app.show_window(RED, x=600, y=10)
    desk.pointer(250, 250)
    app.send(m.RequestMove(window))
    app.sync()
    desk.hold(260, 260)
    app.send(m.RequestMove(other))
    app.sync()
    desk.pointer(270, 270)
    assert [rect(each)[:2] for each in desk.windows()] == [(600, 10), (200, 200)]
    app.send(m.RequestMove(window))
    app.sync()
    desk.pointer(300, 280)
    desk.release()
    desk.pointer(400, 400)
    assert rect(desk.window(window))[:2] == (230, 210)
    for edges in (0, Edge.LEFT | Edge.RIGHT):
        assert app.refused(m.RequestResize(window, edges)) == ErrorCode.INVALID_ARGUMENT


@pytest.mark.parametrize(
    ("edge", "place"),
    [
        ((0, 300), (0, 32, 400, 568)),
        ((799, 300), (400, 32, 400, 568)),
        ((300, 0), (0, 32, 800, 568)),
    ],
)
def test_dragging_to_an_edge_snaps_and_dragging_away_frees(decorated, framed, edge, place):
    app, window = framed
    corner = (place[0] + 100, 590)
    decorated.hold(260, 185)
    decorated.pointer(*edge)
    assert decorated.pixel(*corner) != BACKGROUND
    decorated.release()
    assert decorated.pixel(*corner) == BACKGROUND
    app.follow(window)
    assert rect(decorated.window(window)) == place

    middle = place[0] + place[2] // 2
    decorated.drag(middle, 16, middle, 116)
    app.follow(window)
    assert rect(decorated.window(window)) == (middle - 150, 132, 300, 200)


def test_a_window_of_fixed_size_has_no_grips_and_does_not_snap(decorated, framed):
    app, window = framed
    app.send(m.SetWindowGeometry(window, 300, 200, 300, 200))
    app.sync()
    decorated.drag(503, 300, 600, 300)
    decorated.drag(260, 185, 0, 185)
    assert (app.take(m.Configure), decorated.window(window).x) == ([], -60)


@pytest.mark.parametrize("request_class", [m.DestroyWindow, m.RequestMinimize])
def test_a_window_that_goes_in_mid_drag_lets_the_next_click_through(
    decorated, framed, request_class
):
    app, window = framed
    other = app.show_window(RED, x=600, y=450)
    decorated.hold(260, 185)
    decorated.pointer(0, 300)
    app.send(request_class(window))
    app.sync()
    decorated.pointer(280, 200)
    decorated.release()
    assert decorated.pixel(100, 590) == BACKGROUND
    decorated.click(650, 500)
    assert len(app.taken(m.PointerButton, other)) == 2
