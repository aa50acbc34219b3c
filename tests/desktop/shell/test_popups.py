"""Popups and input regions."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, Layer, PopupFlag
from support.desktop import ALL_EDGES, BACKGROUND, BLUE, GREEN, RED, YELLOW


@pytest.fixture
def parent(desk):
    app = desk.app(features=Feature.POSITIONS)
    return app, app.show_window(RED, x=100, y=100)


def closed(app):
    return [event.window_id for event in app.take(m.WindowClosed)]


def place(app, surface):
    last = app.taken(m.SurfacePosition, surface)[-1]
    return last.x, last.y


def test_a_popup_follows_its_parent_and_takes_clicks(desk, parent):
    app, window = parent
    popup = app.show_popup(window, GREEN, 80, 80)
    assert (desk.pixel(180, 180), desk.pixel(219, 219)) == (GREEN, GREEN)
    desk.move(window, 300, 100)
    desk.click(415, 190)
    press = app.take(m.PointerButton)[0]
    assert (press.window_id, press.x, press.y, desk.focused()) == (popup, 35, 10, window)
    app.send(m.UpdatePopup(popup, -20, -20, PopupFlag.BEHIND_PARENT))
    assert (place(app, popup), closed(app)) == ((280, 80), [])
    assert (desk.pixel(285, 85), desk.pixel(305, 105)) == (GREEN, RED)


def test_a_popup_is_kept_on_screen_and_clear_of_panels_unless_exact(desk, parent):
    app, window = parent
    app.show_layer(BLUE, zone=30)
    assert place(app, app.show_popup(window, GREEN, 690, -200)) == (760, 30)
    assert place(app, app.show_popup(window, GREEN, 690, 0, flags=PopupFlag.EXACT)) == (790, 100)


@pytest.mark.parametrize("outside", [(700, 500), (105, 105)])
def test_a_click_outside_dismisses_the_chain_from_the_top(desk, parent, outside):
    app, window = parent
    menu = app.show_popup(window, GREEN, 100, 0)
    submenu = app.show_popup(menu, BLUE, 40, 0)
    app.show_popup(window, YELLOW, 0, 100, flags=PopupFlag.PERSISTENT)
    desk.click(210, 110)
    assert closed(app) == []
    desk.click(*outside)
    assert closed(app) == [submenu, menu]
    app.paint(menu, 40, 40)
    assert [desk.pixel(x, y) for x, y in ((210, 110), (250, 110), (110, 210))] == [
        BACKGROUND,
        BACKGROUND,
        YELLOW,
    ]
    late = app.show_popup(menu, BLUE, 0, 0)
    assert closed(app) == [late]


@pytest.mark.parametrize("cause", ["new window", "minimize", "workspace", "destroy"])
def test_a_popup_goes_with_its_parent_or_its_focus(desk, parent, cause):
    app, window = parent
    popup = app.show_popup(window, GREEN, 100, 0, flags=PopupFlag.GRAB)
    if cause == "new window":
        app.show_window(BLUE, x=400, y=400)
    elif cause == "minimize":
        desk.minimize(window)
    elif cause == "workspace":
        desk.key("super+2")
    else:
        app.send(m.DestroyWindow(window))
    assert (closed(app), desk.pixel(210, 110)) == ([popup], BACKGROUND)
    app.send(m.UpdatePopup(popup, 0, 0, 0), m.DestroyWindow(popup))
    assert app.errors() == []


def test_a_grab_takes_the_keyboard_but_not_from_another_client(desk, parent):
    app, window = parent
    app.take()
    popup = app.show_popup(window, GREEN, 100, 0, flags=PopupFlag.GRAB)
    assert (app.take(m.FocusIn), desk.focused()) == ([m.FocusIn(popup)], window)
    app.send(m.DestroyWindow(popup))
    assert app.take(m.FocusIn) == [m.FocusIn(window)]
    desk.click(110, 110)
    desk.app().show_window(BLUE, x=400, y=400)
    app.show_popup(window, GREEN, 100, 0, flags=PopupFlag.GRAB)
    assert app.take(m.FocusIn) == []


def test_a_persistent_grab_outlives_only_clicks_on_its_own_client(decorated):
    app = decorated.app()
    window = app.show_window(RED, 200, 100, 100, 100)
    for outside in ((110, 85), (700, 500)):
        popup = app.show_popup(window, GREEN, 200, 0, flags=PopupFlag.GRAB | PopupFlag.PERSISTENT)
        app.take()
        decorated.click(110, 110)
        assert app.take(m.WindowClosed, m.FocusOut) == []
        decorated.click(*outside)
        assert closed(app) == [popup]


def test_a_wallpapers_menu_shows_above_windows_and_can_take_the_keyboard(desk, parent):
    _, window = parent
    shell = desk.app()
    wallpaper = shell.show_layer(BLUE, Layer.BACKGROUND, ALL_EDGES, (0, 0))
    desk.click(90, 90)
    menu = shell.show_popup(wallpaper, GREEN, 90, 90, flags=PopupFlag.GRAB)
    assert (desk.pixel(110, 110), shell.take(m.FocusIn)) == (GREEN, [m.FocusIn(menu)])
    desk.click(190, 190)
    assert (closed(shell), desk.focused()) == ([menu], window)


def test_a_popup_with_no_parent_lies_in_the_layout_above_all_windows(desk, parent):
    app, _ = parent
    popup = app.new_surface()
    app.send(m.MakePopup(popup, 0, 150, 150, PopupFlag.EXACT | PopupFlag.PERSISTENT))
    app.paint(popup, 20, 20, GREEN)
    app.show_window(BLUE, x=100, y=100)
    desk.click(155, 156)
    press = app.take(m.PointerButton)[0]
    assert (desk.pixel(150, 150), press.window_id, press.x, press.y) == (GREEN, popup, 5, 6)


def test_popups_nest_to_a_limit(parent):
    app, top = parent
    for _ in range(32):
        app.send(m.CreatePopup(top, 0, 0, 10, 10, 1, 0))
        top = app.expect(m.PopupCreated).window_id
    assert app.refused(m.CreatePopup(top, 0, 0, 10, 10, 1, 0)) == ErrorCode.LIMIT


def test_clicks_fall_through_outside_the_input_region(decorated):
    app = decorated.app()
    below = app.show_window(GREEN, 300, 300, 50, 50)
    window = app.show_window(RED, x=100, y=100)

    def hit(x, y):
        app.sync()
        decorated.focus(window)
        decorated.click(x, y)
        return app.take(m.PointerButton)[0].window_id

    app.send(m.SetInputRegionMode(window, 1))
    assert hit(150, 150) == below
    app.send(m.InputRegionOp(window, 0, 0, 60, 60, 1), m.InputRegionOp(window, 20, 20, 10, 10, 0))
    app.commit(window)
    assert [hit(n, n) for n in (110, 125, 130, 160)] == [window, below, window, below]
    app.send(m.SetInputRegionMode(window, 0))
    assert hit(125, 125) == window


def test_an_input_region_has_a_limit(parent):
    app, window = parent
    app.send(*(m.InputRegionOp(window, 2 * n, 0, 1, 1, 1) for n in range(256)))
    assert app.refused(m.InputRegionOp(window, 0, 5, 1, 1, 1)) == ErrorCode.LIMIT
