"""xdg-shell windows and popups, decorations, activation and layer surfaces."""

import pytest

from plexy_bridge.wayland.positioner import Rules
from plexy_bridge.wayland.tables import XdgPositioner as P
from plexy_bridge.wayland.tables import XdgToplevel as T
from support import lists
from support.wayland import BLUE, GREEN, RED, Popup, Toplevel, numbers

BELOW = {"anchor": P.ANCHOR_BOTTOM_LEFT, "gravity": P.GRAVITY_BOTTOM_RIGHT}


@pytest.fixture
def window(desktop, client):
    return Toplevel(client).map(200, 100).place(desktop)


def test_names_reach_the_desktop_and_close_comes_back(desktop, client, window):
    window.role.set_title("Grüße\n%s")
    window.role.set_app_id("org.example.App")
    client.roundtrip()
    (listed,) = desktop.windows()
    assert (listed.title, listed.app_id, listed.focused) == ("Grüße\n%s", "org.example.App", True)
    desktop.close(listed)
    assert window.role.last("close") == ()


def test_a_buffer_before_the_first_configure_is_tolerated(desktop, client):
    Toplevel(client).draw(60, 60, GREEN).place(desktop)
    assert desktop.pixel(130, 130) == GREEN


def test_the_geometry_leaves_shadows_out(desktop, client, window):
    window.xdg.set_window_geometry(20, 10, 500, 50)
    window.surface.commit()
    window.place(desktop)
    (listed,) = desktop.windows()
    assert (listed.x, listed.y, listed.width, listed.height) == (100, 100, 180, 50)
    assert desktop.pixel(81, 91) == RED


@pytest.mark.parametrize(
    ("request_name", "arguments", "state"),
    [("maximized", (), T.STATE_MAXIMIZED), ("fullscreen", (None,), T.STATE_FULLSCREEN)],
)
def test_filling_the_output_and_back(desktop, window, request_name, arguments, state):
    window.role.send(f"set_{request_name}", *arguments)
    assert window.configured() == (800, 600, {state, T.STATE_ACTIVATED})
    window.draw(800, 600, GREEN)
    assert desktop.pixel(0, 0) == desktop.pixel(799, 599) == GREEN
    window.role.send(f"unset_{request_name}")
    assert window.configured() == (200, 100, {T.STATE_ACTIVATED})


def test_a_request_that_changes_nothing_is_still_answered(client, window):
    client.roundtrip()
    before = len(window.xdg.received("configure"))
    window.role.unset_maximized()
    client.roundtrip()
    assert len(window.xdg.received("configure")) == before + 1


def test_a_window_maximized_from_the_start_is_told_its_size_first(client):
    window = Toplevel(client)
    window.role.set_maximized()
    window.surface.commit()
    client.roundtrip()
    assert window.role.received("configure")[0][:2] == (800, 600)


def test_size_limits_bound_a_resize(desktop, window):
    window.role.set_min_size(150, 80)
    window.role.set_max_size(300, 0)
    window.draw(200, 100)
    desktop.resize(window.id, 500, 10)
    assert window.configured()[:2] == (300, 80)


def test_a_null_buffer_hides_the_window_until_it_starts_over(desktop, client, window):
    client.show(window.surface, None)
    assert desktop.windows() == []
    window.xdg.log.clear()
    window.map(40, 40, GREEN).place(desktop)
    assert desktop.pixel(120, 120) == GREEN


def test_moving_and_resizing_with_the_pointer(desktop, client, window):
    pointer = client.pointer
    client.roundtrip()
    desktop.pointer(150, 150)
    desktop.button("left", True)
    window.role.move(client["wl_seat"], pointer.last("button")[0])
    client.roundtrip()
    desktop.pointer(250, 200)
    desktop.button("left", False)
    assert (desktop.windows()[0].x, desktop.windows()[0].y) == (200, 150)

    desktop.button("left", True)
    window.role.resize(client["wl_seat"], 0, T.RESIZE_EDGE_BOTTOM_RIGHT)
    client.roundtrip()
    desktop.pointer(280, 220)
    assert window.configured() == (230, 120, {T.STATE_RESIZING, T.STATE_ACTIVATED})
    desktop.button("left", False)


def test_a_dialog_stays_above_its_parent(desktop, client, window):
    dialog = Toplevel(client, "dialog")
    dialog.role.set_parent(window.role)
    dialog.map(50, 50, GREEN).place(desktop)
    desktop.click(280, 180)
    assert desktop.pixel(120, 120) == GREEN


def test_the_server_decorates_only_on_request(desktop, client, window):
    background = desktop.pixel(700, 500)
    assert desktop.pixel(150, 92) == background
    framed = Toplevel(client, "framed")
    decoration = client["zxdg_decoration_manager_v1"].get_toplevel_decoration(framed.role)
    framed.map(200, 100).place(desktop, 400, 100)
    assert decoration.last("configure") == (decoration.MODE_SERVER_SIDE,)
    assert desktop.pixel(450, 92) != background
    decoration.set_mode(decoration.MODE_CLIENT_SIDE)
    framed.draw(200, 100)
    assert decoration.last("configure") == (decoration.MODE_CLIENT_SIDE,)
    assert desktop.pixel(450, 92) == background


def test_a_token_from_the_focused_program_passes_the_focus(desktop, connect, client, window):
    other = connect(desktop)
    Toplevel(other, "launcher").map(50, 50)
    activation = client["xdg_activation_v1"]
    activation.activate("made up", window.surface)
    assert T.STATE_ACTIVATED not in window.configured()[2]
    token = other["xdg_activation_v1"].get_activation_token()
    token.commit()
    activation.activate(*token.last("done"), window.surface)
    assert T.STATE_ACTIVATED in window.configured()[2]


def test_force_closing_ends_the_connection_for_good(desktop, client, window):
    desktop.close(window.id, force=True)
    client.wait(lambda: client.display.received("error"))
    assert desktop.windows() == []


def test_a_grabbing_popup_takes_keys_until_a_click_outside_the_program(desktop, client, window):
    keyboard = client.keyboard
    desktop.click(110, 110)
    menu = Popup(client, window, client.positioner((40, 30), (10, 10, 20, 20), **BELOW))
    menu.role.grab(client["wl_seat"], 0)
    menu.map(40, 30, GREEN)
    submenu = Popup(client, menu, client.positioner((20, 20), (40, 0, 0, 0), **BELOW))
    submenu.role.grab(client["wl_seat"], 0)
    submenu.map(20, 20, BLUE)
    assert menu.role.last("configure") == (10, 30, 40, 30)
    shown = desktop.screenshot()
    assert [shown.getpixel((x, 130)) for x in (109, 110, 150)] == [RED, GREEN, BLUE]
    assert keyboard.last("enter")[1] is submenu.surface
    desktop.click(290, 110)
    client.roundtrip()
    assert not menu.role.received("popup_done")
    desktop.click(700, 500)
    assert menu.role.last("popup_done") == submenu.role.last("popup_done") == ()
    assert desktop.pixel(110, 130) == RED


def test_a_popup_flips_at_the_screens_edge_and_follows_its_parent(desktop, client, window):
    window.place(desktop, 100, 490)
    flip = P.CONSTRAINT_ADJUSTMENT_FLIP_Y
    positioner = client.positioner(
        (40, 60), (0, 80, 20, 20), constraint_adjustment=flip, reactive=(), **BELOW
    )
    popup = Popup(client, window, positioner).map(40, 60, GREEN)
    assert popup.role.last("configure") == (0, 20, 40, 60)
    assert desktop.pixel(100, 510) == GREEN
    window.place(desktop, 100, 100)
    assert popup.role.last("configure") == (0, 100, 40, 60)
    popup.draw(40, 60, GREEN)
    assert desktop.pixel(100, 259) == GREEN


def test_a_repositioned_popup_moves_with_its_next_commit(desktop, client, window):
    popup = Popup(client, window, client.positioner((20, 20), (0, 0, 0, 0), **BELOW))
    popup.map(20, 20, GREEN)
    popup.role.reposition(client.positioner((20, 20), (50, 50, 0, 0), **BELOW), 7)
    assert popup.role.last("repositioned") == (7,)
    client.roundtrip()
    assert desktop.pixel(105, 105) == GREEN
    popup.draw(20, 20, GREEN)
    assert [desktop.pixel(at, at) for at in (105, 155)] == [RED, GREEN]


def test_a_popup_cannot_become_its_own_ancestor(client, window):
    positioner = client.positioner((20, 20), (0, 0, 0, 0), **BELOW)
    menu = Popup(client, window, positioner).map(20, 20)
    submenu = Popup(client, menu, positioner).map(20, 20)
    menu.role.release_object()
    menu.surface.attach(None, 0, 0)
    menu.surface.commit()
    menu.role = menu.xdg.get_popup(submenu.xdg, positioner)
    menu.surface.commit()
    menu.role.reposition(positioner, 1)
    assert submenu.role.last("popup_done") == menu.role.last("popup_done") == ()


SLIDE, FLIP, RESIZE = 1, 4, 16


@pytest.mark.parametrize(
    ("x", "width", "adjustment", "expected"),
    [
        (80, 30, 0, (90, 30)),
        (80, 30, SLIDE, (70, 30)),
        (80, 30, FLIP, (50, 30)),
        (80, 30, RESIZE, (90, 10)),
        (80, 30, FLIP | SLIDE | RESIZE, (50, 30)),
        (10, 30, FLIP | SLIDE | RESIZE, (20, 30)),
        (-30, 30, SLIDE, (0, 30)),
        (40, 70, FLIP, (50, 70)),
        (40, 70, FLIP | SLIDE, (30, 70)),
        (40, 130, SLIDE, (0, 130)),
        (40, 130, SLIDE | RESIZE, (0, 100)),
        (200, 30, RESIZE, (210, 30)),
    ],
)
def test_constraint_adjustments_on_both_axes(x, width, adjustment, expected):
    room = (0, 0, 100, 100)
    across = Rules((width, 10), (x, 45, 10, 10), P.ANCHOR_RIGHT, P.GRAVITY_RIGHT, adjustment)
    assert across.place(room) == (expected[0], 45, expected[1], 10)
    down = Rules((10, width), (45, x, 10, 10), P.ANCHOR_BOTTOM, P.GRAVITY_BOTTOM, adjustment << 1)
    assert down.place(room) == (45, expected[0], 10, expected[1])


def test_a_panel_reserves_its_edge_and_has_popups(desktop, client, window):
    surface = client.compositor.create_surface()
    panel = client["zwlr_layer_shell_v1"].get_layer_surface(surface, None, 2, "panel")
    panel.set_anchor(panel.ANCHOR_TOP | panel.ANCHOR_LEFT | panel.ANCHOR_RIGHT)
    panel.set_size(0, 30)
    panel.set_exclusive_zone(30)
    panel.set_margin(0, 10, 0, 10)
    surface.commit()
    serial, *size = panel.last("configure")
    assert size == [780, 30]
    panel.ack_configure(serial)
    client.show(surface, client.buffer(780, 30, GREEN))
    window.role.set_maximized()
    assert window.configured()[:2] == (800, 570)
    menu = Popup(client, None, client.positioner((20, 20), (0, 0, 10, 30), **BELOW))
    panel.get_popup(menu.role)
    menu.map(20, 20, BLUE)
    assert [desktop.pixel(10, y) for y in (29, 30)] == [GREEN, BLUE]


def test_a_program_that_draws_its_title_bar_opens_the_window_menu(desktop, client, window):
    assert T.WM_CAPABILITIES_WINDOW_MENU in numbers(*window.role.last("wm_capabilities"))
    window.role.show_window_menu(client["wl_seat"], 0, 20, 8)
    client.roundtrip()
    desktop.click(*lists.item((120, 108), lists.ON_TOP))
    assert desktop.window(window.id)["above"]


def test_it_stays_on_top_and_on_all_workspaces_across_a_restart(plexy_desktop, connect):
    window = Toplevel(connect(plexy_desktop)).map(200, 100).place(plexy_desktop)
    plexy_desktop.key("super+t")
    plexy_desktop.key("shift+super+t")
    plexy_desktop.restart()
    returned = plexy_desktop.wait_for_window(window.title)
    assert returned["above"] and returned["sticky"]
