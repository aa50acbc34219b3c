"""A window opens where it can be used, and its title bar stays within reach."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Feature, WindowType
from support.desktop import BLUE, RED, TITLE_HEIGHT, rect

PANEL = 30
TOP = PANEL + TITLE_HEIGHT
BOTTOM_EDGE = Anchor.BOTTOM | Anchor.LEFT | Anchor.RIGHT


def place(desk, window):
    return rect(desk.window(window))


def shown_without_decorations(app, x, y):
    window = app.create_window(200, 100, x, y)
    app.send(m.SetDecorations(window, 0))
    app.paint(window, 200, 100, RED)
    return window


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        ((0, 0), (1, TOP)),
        ((300, 40), (300, TOP)),
        ((0, TOP), (0, TOP)),
        ((-500, -500), (1, TOP)),
        ((700, 580), (599, 499)),
        ((9000, 200), (599, 200)),
    ],
    ids=str,
)
def test_a_decorated_window_opens_whole_in_the_usable_area(decorated, asked, given):
    app = decorated.app()
    app.show_layer(BLUE, zone=PANEL)
    assert place(decorated, app.show_window(RED, 200, 100, *asked)) == (*given, 200, 100)


@pytest.mark.parametrize(
    ("asked", "given"),
    [((0, 0), (0, TOP)), ((-900, 200), (-136, 200)), ((790, 900), (736, 600)), ((700, 550),) * 2],
    ids=str,
)
def test_a_program_cannot_move_its_title_bar_out_of_reach(decorated, asked, given):
    app = decorated.app(features=Feature.POSITIONS)
    app.show_layer(BLUE, zone=PANEL)
    window = app.show_window(RED, 200, 100)
    app.send(m.SetPosition(window, *asked))
    told = app.take(m.SurfacePosition)[-1]
    assert (told.x, told.y) == place(decorated, window)[:2] == given


def test_an_undecorated_window_stays_where_it_asks_while_that_is_on_screen(decorated, desk):
    app = decorated.app()
    windows = [shown_without_decorations(app, *at) for at in [(0, 0), (750, 590), (50, -32)]]
    assert place(decorated, shown_without_decorations(app, 50, -31))[:2] == (50, -31)
    app.show_layer(BLUE, zone=PANEL)
    assert [place(decorated, each)[:2] for each in windows] == [(0, 0), (750, 590), (50, 0)]
    app = desk.app()
    app.show_layer(BLUE, zone=PANEL)
    large = app.show_window(RED, 1000, 900, 0, 0)
    assert (place(desk, large), app.taken(m.Configure, large)) == ((0, 0, 1000, 900), [])
    assert place(desk, app.show_window(RED, x=-20, y=-20))[:2] == (-20, -20)
    assert place(desk, app.show_window(RED, x=5000, y=-900))[:2] == (700, PANEL)


def test_a_dock_may_hide_beyond_the_edge(decorated):
    app = decorated.app()
    dock = app.create_window(200, 100, 0, -100)
    app.send(m.SetWindowType(dock, WindowType.DOCK))
    app.paint(dock, 200, 100, RED)
    assert place(decorated, dock)[:2] == (0, -100)


def test_a_later_panel_pushes_title_bars_out_from_under_it(decorated):
    app = decorated.app()
    high, middle, low = (app.show_window(RED, x=100, y=y) for y in (40, 300, 300))
    decorated.move(low, 100, 595)
    own_title_bar = app.create_window(300, 590)
    app.send(m.SetDecorations(own_title_bar, 0))
    app.paint(own_title_bar, 300, 590, RED)
    app.show_layer(BLUE, zone=PANEL)
    app.show_layer(BLUE, anchor=BOTTOM_EDGE, zone=PANEL)
    assert [place(decorated, each)[1] for each in (high, middle, low)] == [TOP, 300, 570]
    app.follow(own_title_bar)
    assert place(decorated, own_title_bar)[1::2] == (PANEL, 540)


def test_decorations_that_come_later_are_within_reach(decorated):
    app = decorated.app()
    window = shown_without_decorations(app, 10, 0)
    app.send(m.SetDecorations(window, 1))
    app.sync()
    assert place(decorated, window)[:2] == (10, TITLE_HEIGHT)


def test_a_drag_leaves_the_title_bar_on_screen_and_a_script_is_obeyed(decorated):
    window = decorated.app().show_window(RED, 200, 300, 100, 100)
    decorated.key_down("super")
    decorated.drag(200, 350, 200, 50)
    decorated.key_up("super")
    assert place(decorated, window)[:2] == (100, TITLE_HEIGHT)
    decorated.move(window, -50, -50)
    assert place(decorated, window)[:2] == (-50, -50)


def test_a_window_that_is_too_large_is_fitted_as_far_as_its_hints_allow(decorated):
    app = decorated.app()
    app.show_layer(BLUE, zone=PANEL)
    free = app.show_window(RED, 1000, 900)
    app.follow(free)
    assert place(decorated, free) == (1, TOP, 798, 537)
    bounded, fixed = (app.create_window(1000, 900) for _ in range(2))
    app.send(m.SetWindowGeometry(bounded, 900, 0, 0, 0))
    app.send(m.SetWindowGeometry(fixed, 1000, 900, 1000, 900))
    for window in (bounded, fixed):
        app.paint(window, 1000, 900, RED)
    assert app.follow(bounded) == (900, 537)
    assert (place(decorated, fixed), app.taken(m.Configure, fixed)) == ((1, TOP, 1000, 900), [])


def test_a_window_that_outgrows_the_screen_is_fitted_unless_it_insists(decorated):
    app = decorated.app()
    window = app.show_window(RED, 200, 100, 500, 400)
    app.paint(window, 400, 300, RED)
    assert place(decorated, window) == (399, 299, 400, 300)
    app.paint(window, 400, 900, RED)
    assert app.follow(window) == (400, 567)
    app.paint(window, 400, 900, RED)
    assert app.taken(m.Configure, window) == []
    assert place(decorated, window) == (399, TITLE_HEIGHT, 400, 900)


def test_a_window_shrinks_with_its_output_and_gets_its_size_and_place_back(own_desk):
    desk = own_desk(decorations=True)
    app = desk.app()
    window = app.show_window(RED, 600, 400, 150, 150)
    desk.set_output("HEADLESS-1", scale=2)
    app.follow(window)
    assert place(desk, window) == (1, TITLE_HEIGHT, 398, 267)
    desk.set_output("HEADLESS-1", scale=1)
    app.follow(window)
    assert place(desk, window) == (150, 150, 600, 400)


def test_a_title_bar_on_an_output_that_goes_comes_down(own_desk):
    desk = own_desk(decorations=True)
    above = desk.add_output(800, 600)
    desk.set_output("HEADLESS-1", position=(0, 0))
    desk.set_output(above, position=(0, -600))
    window = desk.app().show_window(RED, 200, 300, 100, -20)
    assert place(desk, window)[:2] == (100, -20)
    desk.remove_output(above)
    assert place(desk, window)[:2] == (100, TITLE_HEIGHT)
