"""One key gets past any client but the locker, and what has the keyboard is visible."""

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import (
    Constraint,
    Feature,
    Interactivity,
    Layer,
    PopupFlag,
    WindowFlag,
)
from support.desktop import ALL_EDGES, BLUE, GREEN, RED


def overlay(app, keyboard=Interactivity.EXCLUSIVE):
    return app.show_layer(BLUE, Layer.OVERLAY, ALL_EDGES, (0, 0), -1, keyboard)


def click_trap(app):
    overlay(app, Interactivity.NONE)


def grabbing_popup(app):
    popup = app.new_surface()
    app.send(m.MakePopup(popup, 0, 0, 0, PopupFlag.GRAB | PopupFlag.PERSISTENT))
    app.paint(popup, 40, 40, BLUE)


def pointer_lock(app):
    window = app.show_window(BLUE, 800, 600, 0, 0)
    app.send(m.ConstrainPointer(window, Constraint.LOCK, []))
    app.expect(m.PointerConstrained)


@pytest.mark.parametrize("way", ["key", "command"])
@pytest.mark.parametrize("trap", [overlay, click_trap, grabbing_popup, pointer_lock])
def test_force_close_ends_whichever_client_holds_the_user(desk, trap, way):
    editor, rude = desk.app(), desk.app()
    window = editor.show_window(RED, x=300, y=300)
    desk.pointer(20, 20)
    trap(rude)
    if way == "key":
        desk.key("super+shift+q")
    else:
        assert desk.plexyctl("close", "--force").returncode == 0
    rude.expect_close()
    desk.click(350, 350)
    desk.key("a")
    assert editor.taken(m.Key, window) and editor.taken(m.PointerButton, window)


def test_a_panel_under_the_pointer_is_not_taken_for_a_trap(desk):
    panel, editor = desk.app(), desk.app()
    panel.show_layer(BLUE, zone=30)
    editor.show_window(RED)
    desk.pointer(20, 20)
    desk.key("super+shift+q")
    editor.expect_close()
    panel.sync()


def test_a_layer_surface_is_force_closed_by_its_id_whatever_features_it_claims(desk):
    rude = desk.app(features=Feature.FORCE_CLOSE)
    overlay(rude)
    desk.close(desk.layers()[0]["id"], force=True)
    rude.expect_close()
    with pytest.raises(ControlError, match="nothing has the keyboard"):
        desk.close(0, force=True)
    with pytest.raises(ControlError, match="needs an id"):
        desk.close(0)


def test_the_locker_cannot_be_force_closed(own_desk):
    desk = own_desk()
    locker = desk.app()
    locker.send(m.SessionLock(1))
    layer = overlay(locker)
    desk.key("super+shift+q")
    for target in (0, layer):
        with pytest.raises(ControlError, match="locker cannot be force-closed"):
            desk.close(target, force=True)
    locker.sync()
    assert desk.pixel(5, 5) == BLUE


def fill_the_screen(desk, app):
    window = app.show_window(RED)
    desk.fullscreen(window)
    app.follow(window)
    return window


@pytest.mark.parametrize("keyboard", [Interactivity.EXCLUSIVE, Interactivity.ON_DEMAND])
def test_a_launcher_shows_above_a_full_screen_window_while_it_has_the_keyboard(desk, keyboard):
    app = desk.app()
    app.show_layer(GREEN, zone=30)
    fill_the_screen(desk, app)
    launcher = app.show_layer(BLUE, Layer.TOP, 0, (200, 200), keyboard=keyboard)
    desk.key("a")
    assert app.taken(m.Key, launcher) and desk.pixel(400, 300) == BLUE
    app.send(m.DestroyWindow(launcher))
    app.sync()
    assert desk.screenshot().getcolors() == [(800 * 600, RED)]


def test_a_window_that_is_kept_above_shows_when_it_is_focused(desk):
    app = desk.app()
    above = app.show_window(BLUE, x=300, y=300)
    app.send(m.SetWindowFlags(above, WindowFlag.ABOVE))
    fill_the_screen(desk, app)
    desk.focus(above)
    assert desk.pixel(350, 350) == BLUE


@pytest.mark.parametrize("raised_first", [True, False])
def test_keys_do_not_go_to_a_window_behind_a_full_screen_one(desk, raised_first):
    player, editor = desk.app(), desk.app()
    film = player.show_window(RED, x=0, y=0)
    text = editor.show_window(GREEN, x=300, y=300)
    if raised_first:
        player.send(m.RaiseWindow(film, 0))
    player.send(m.RequestFullscreen(film, 1))
    player.sync()
    assert desk.focused() == text
    player.follow(film)
    if not raised_first:
        assert (desk.focused(), desk.pixel(350, 350)) == (text, GREEN)
        player.send(m.RaiseWindow(film, 0))
        player.sync()
    assert (desk.focused(), desk.pixel(350, 350)) == (film, RED)
