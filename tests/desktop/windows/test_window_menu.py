"""The menu of a title bar, with no panel."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode
from support import lists
from support.desktop import GREEN, RED
from support.lists import item, selected_row, sheet

BAR = (240, 184)


def show(desk):
    app = desk.app()
    return app, app.show_window(RED, 300, 200, 200, 200)


@pytest.mark.parametrize(
    ("index", "key", "value"),
    [
        (lists.MINIMIZE, "minimized", True),
        (lists.MAXIMIZE, "maximized", True),
        (lists.FULL_SCREEN, "fullscreen", True),
        (lists.ON_TOP, "above", True),
        (lists.ON_ALL, "sticky", True),
        (lists.TO_SECOND, "workspace", 2),
    ],
)
def test_a_right_click_on_the_title_bar_offers(decorated, index, key, value):
    _, window = show(decorated)
    decorated.click(*BAR, "right")
    assert decorated.window(window)[key] != value
    decorated.click(*item(BAR, index))
    assert decorated.window(window)[key] == value and decorated.pixel(245, 390) != (46, 50, 65)


def test_the_right_button_can_be_held_and_let_go_on_an_item(decorated):
    app, window = show(decorated)
    decorated.pointer(*BAR)
    decorated.button("right", True)
    decorated.pointer(*item(BAR, lists.CLOSE))
    decorated.button("right", False)
    assert app.take(m.WindowClosed) == [m.WindowClosed(window)]


def test_by_keyboard_with_a_tick_for_what_is_on(desk):
    app, window = show(desk)
    pictures = []
    for above in (True, False):
        desk.key("alt+space")
        app.take(m.Key)
        for key in ("end", "down", "down", "down", "down", "down", "up", "x"):
            desk.key(key)
        pictures.append(desk.screenshot())
        desk.key("enter")
        assert desk.window(window)["above"] == above and not app.take(m.Key)
    assert pictures[0] != pictures[1]
    desk.key("x")
    assert app.take(m.Key)


@pytest.mark.parametrize("how", ["escape", "click", "new window", "closed", "workspace"])
def test_it_goes_away(desk, how):
    app, window = show(desk)
    desk.key("alt+space")
    assert sheet(desk)
    if how == "click":
        desk.click(490, 210)
        assert app.take(m.PointerButton)
    elif how == "new window":
        app.show_window(GREEN)
    elif how == "closed":
        app.send(m.DestroyWindow(window))
        app.sync()
    else:
        desk.key("super+2" if how == "workspace" else how)
    assert sheet(desk) is None


def test_only_the_client_that_the_user_deals_with_opens_it_and_it_stays_on_screen(desk):
    (behind, hidden), (app, window) = show(desk), show(desk)
    behind.send(m.ShowWindowMenu(hidden, hidden, 0, 0))
    assert behind.refused(m.ShowWindowMenu(window, hidden, 0, 0)) == ErrorCode.DENIED
    assert sheet(desk) is None
    app.send(m.ShowWindowMenu(window, window, 2**31 - 1, -(2**31)))
    app.sync()
    left, top, right, _ = sheet(desk)
    assert top < 4 and right <= 800 and right - left > 200


def test_the_lock_closes_it_and_the_locker_gets_the_keys(own_desk):
    desk = own_desk()
    show(desk)
    desk.key("alt+space")
    assert selected_row(desk)
    locker = desk.app()
    locker.send(m.SessionLock(1))
    own = locker.show_window(GREEN)
    locker.send(m.ShowWindowMenu(own, own, 0, 0))
    locker.sync()
    desk.key("enter")
    assert locker.take(m.Key)
    locker.send(m.SessionLock(0))
    locker.sync()
    assert sheet(desk) is None
