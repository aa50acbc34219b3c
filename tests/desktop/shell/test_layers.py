"""Layer surfaces: order, anchors, margins, reserved space and the keyboard."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, ErrorCode, Feature, Interactivity, Layer
from support.desktop import ALL_EDGES, BACKGROUND, BLUE, GREEN, RED, TOP_EDGE, YELLOW, rect

LEFT_EDGE = Anchor.LEFT | Anchor.TOP | Anchor.BOTTOM


def test_windows_lie_between_the_bottom_and_top_layers(desk):
    app = desk.app()
    corner = Anchor.TOP | Anchor.LEFT
    app.show_layer(YELLOW, Layer.OVERLAY, corner, (10, 10))
    app.show_layer(BLUE, Layer.TOP, corner, (20, 20))
    app.show_window(RED, 30, 30, 0, 0)
    app.show_layer(GREEN, Layer.BOTTOM, corner, (40, 40))
    app.show_layer((9, 9, 9), Layer.BACKGROUND, ALL_EDGES, (0, 0))
    picture = desk.screenshot()
    seen = [picture.getpixel((n, n)) for n in (5, 15, 25, 35, 599)]
    assert seen == [YELLOW, BLUE, RED, GREEN, (9, 9, 9)]
    assert [each["layer"] for each in desk.layers()] == ["background", "bottom", "top", "overlay"]


@pytest.mark.parametrize(
    ("anchor", "size", "place"),
    [
        (Anchor.NONE, (100, 50), (350, 275, 100, 50)),
        (Anchor.BOTTOM, (100, 50), (350, 550, 100, 50)),
        (Anchor.BOTTOM | Anchor.RIGHT, (100, 50), (700, 550, 100, 50)),
        (TOP_EDGE, (100, 50), (350, 0, 100, 50)),
        (LEFT_EDGE, (40, 0), (0, 0, 40, 600)),
    ],
)
def test_anchors_place_and_stretch(desk, anchor, size, place):
    desk.app().show_layer(RED, anchor=anchor, size=size)
    assert rect(desk.layers()[0]) == place
    assert desk.pixel(*place[:2]) == RED


def test_a_layer_surface_shows_at_the_size_it_named_without_an_ack(desk):
    app = desk.app()
    app.send(m.CreateLayerSurface(Layer.TOP, Anchor.TOP | Anchor.LEFT, 200, 30, 0, 0))
    surface = app.expect(m.LayerSurfaceCreated).surface_id
    app.paint(surface, 200, 30, RED)
    assert desk.pixel(5, 5) == RED
    app.paint(surface, 100, 30, GREEN)
    assert desk.pixel(5, 5) == RED


def test_a_stretched_layer_surface_shows_only_after_its_ack(desk):
    app = desk.app()
    app.send(m.CreateLayerSurface(Layer.TOP, TOP_EDGE, 0, 30, 0, 0))
    surface = app.expect(m.LayerSurfaceCreated).surface_id
    app.paint(surface, 800, 30, RED)
    assert desk.pixel(5, 5) == BACKGROUND
    app.send(m.ConfigureAck(surface, app.configure(surface).serial))
    app.sync()
    assert desk.pixel(5, 5) == RED


def test_with_free_size_a_smaller_buffer_lies_in_the_corner_of_the_configured_box(desk):
    app = desk.app(features=Feature.FREE_SIZE)
    surface = app.show_layer(RED, anchor=Anchor.BOTTOM | Anchor.RIGHT, size=(100, 50))
    app.paint(surface, 40, 20)
    assert rect(desk.layers()[0]) == (700, 550, 40, 20)
    app.send(m.SetLayerState(surface, Layer.TOP, Anchor.BOTTOM, 60, 30, 0, 0, 0, 0, 0, 0))
    app.paint(surface, 60, 30)
    assert rect(desk.layers()[0]) == (370, 570, 60, 30)


def test_zones_reserve_avoid_or_ignore_space_and_give_it_back(desk):
    app = desk.app(features=Feature.OUTPUTS)
    window = app.show_window(RED)
    desk.maximize(window)
    avoiding = app.show_layer(GREEN, Layer.BOTTOM, ALL_EDGES, (0, 0), zone=0)
    app.show_layer(GREEN, Layer.BACKGROUND, ALL_EDGES, (0, 0), zone=-1)
    panel = app.show_layer(BLUE, zone=30)
    dock = app.show_layer(YELLOW, anchor=LEFT_EDGE, size=(50, 0), zone=40)
    app.show_layer(BLUE, anchor=Anchor.BOTTOM | Anchor.RIGHT, size=(10, 10), zone=10)
    assert app.follow(window) == app.follow(avoiding) == (760, 570)
    assert [rect(each) for each in desk.layers()[:4]] == [
        (0, 0, 800, 600),
        (40, 30, 760, 570),
        (0, 0, 800, 30),
        (0, 30, 50, 570),
    ]
    details = app.take(m.OutputDetails)[-1]
    assert (details.usable_x, details.usable_y, details.usable_height) == (40, 30, 570)
    app.send(m.DestroyLayerSurface(panel))
    assert (app.follow(dock), app.follow(window)) == ((50, 600), (760, 600))


def test_a_made_layer_surface_changes_with_its_commits(desk):
    app = desk.app()
    surface = app.new_surface()
    app.send(m.MakeLayerSurface(surface, 0, Layer.TOP, "bar"))
    app.send(m.SetLayerState(surface, Layer.TOP, TOP_EDGE, 0, 20, 20, 0, 5, 10, 99, 30))
    assert app.take(m.Configure) == []
    app.commit(surface)
    assert app.follow(surface) == (760, 20)
    assert (desk.layers()[0]["name"], rect(desk.layers()[0])) == ("bar", (30, 5, 760, 20))
    assert desk.outputs()[0]["usable"]["y"] == 25

    app.send(m.SetLayerState(surface, Layer.BOTTOM, Anchor.BOTTOM, 760, 20, 0, 0, 0, 0, 7, 0))
    app.sync()
    assert desk.layers()[0]["y"] == 5
    app.commit(surface)
    app.sync()
    assert (desk.layers()[0]["layer"], rect(desk.layers()[0])) == ("bottom", (20, 573, 760, 20))
    assert desk.outputs()[0]["usable"]["y"] == 0

    app.send(m.AttachBufferId(surface, 0))
    app.commit(surface)
    assert (app.take(m.Configure), desk.layers()) == ([], [])
    app.commit(surface)
    assert app.follow(surface) == (760, 20)


def test_a_zone_larger_than_the_output_leaves_windows_a_size(desk):
    app = desk.app()
    app.show_layer(BLUE, zone=5000)
    window = app.show_window(RED)
    desk.maximize(window)
    assert app.follow(window) == (800, 1)


def test_who_gets_the_keyboard(desk):
    app = desk.app()

    def keyboard():
        app.take(m.Key)
        desk.key("a")
        return app.take(m.Key)[0].window_id

    window = app.show_window(RED, x=300, y=300)
    app.show_layer(BLUE, zone=30)
    desk.click(400, 5)
    assert keyboard() == window

    dock = app.show_layer(GREEN, Layer.TOP, LEFT_EDGE, (40, 0), 40, Interactivity.ON_DEMAND)
    assert keyboard() == window
    desk.click(5, 300)
    assert (keyboard(), desk.focused()) == (dock, None)
    desk.click(350, 350)
    assert keyboard() == window

    launcher = app.show_layer(GREEN, Layer.OVERLAY, Anchor.TOP, (9, 9), 0, Interactivity.EXCLUSIVE)
    app.show_layer(GREEN, Layer.BOTTOM, Anchor.BOTTOM, (9, 9), 0, Interactivity.EXCLUSIVE)
    desk.click(350, 350)
    newer = app.show_window(RED)
    assert keyboard() == launcher
    app.send(m.DestroyLayerSurface(launcher))
    assert keyboard() == newer


def test_a_window_that_opens_behind_the_lock_leaves_the_locker_its_keyboard(own_desk):
    desk = own_desk()
    locker, app = desk.app(), desk.app()
    surface = locker.show_layer(BLUE, Layer.BOTTOM, keyboard=Interactivity.ON_DEMAND)
    locker.send(m.SessionLock(1))
    assert locker.take(m.FocusIn) == [m.FocusIn(surface)]
    locker.show_popup(surface, GREEN, 0, 0)
    window = app.show_window(RED)
    app.send(m.RaiseWindow(window, 1))
    assert app.take(m.FocusIn) == locker.take(m.FocusOut, m.WindowClosed) == []
    assert (desk.pixel(400, 300), desk.pixel(5, 5), desk.pixel(400, 5)) == (BACKGROUND, GREEN, BLUE)


@pytest.mark.parametrize("field", ["exclusive_zone", "margin_top", "margin_left"])
@pytest.mark.parametrize("sign", [1, -1])
def test_zones_and_margins_have_a_limit(desk, field, sign):
    app = desk.app()
    state = m.SetLayerState(app.show_layer(RED), Layer.TOP, TOP_EDGE, 0, 30, 0, 0, 0, 0, 0, 0)
    setattr(state, field, sign << 20)
    app.send(state, m.CommitLayerSurface(state.surface_id))
    setattr(state, field, (sign << 20) + sign)
    assert app.refused(state) == ErrorCode.INVALID_ARGUMENT


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ((4, TOP_EDGE, 0, 30, 0, 0), "layer 4"),
        ((2, 16, 10, 30, 0, 0), "anchor"),
        ((2, Anchor.TOP, 0, 30, 0, 0), "width of 0"),
        ((2, TOP_EDGE, 0, 0, 0, 0), "height of 0"),
        ((2, TOP_EDGE, 0, 30, 0, 3), "interactivity 3"),
    ],
)
def test_a_bad_layer_surface_is_refused_with_its_cause(desk, fields, cause):
    app = desk.app()
    app.send(m.CreateLayerSurface(*fields))
    error = app.expect(m.ErrorMsg)
    assert (error.error_code, cause in error.message) == (ErrorCode.INVALID_ARGUMENT, True)
    assert desk.clients()[0]["surfaces"] == 0
