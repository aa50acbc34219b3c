"""The list that Alt+Tab shows."""

import time

import pytest

from plexyd.protocol import messages as m
from plexyd.theme.lists import PADDING, ROW
from support.desktop import GREEN, RED
from support.lists import selected_row, sheet

HOSTILE = ["W" * 250, "a\nb\x1b[2J%s{0}<b>", "\u202eevil", "e" + "\u0301" * 100, "🙂" * 60, ""]


def show(desk, titles):
    app = desk.app()
    return app, [app.show_window(RED, 9, 9, 0, 0, title) for title in titles]


def hold_alt_tab(desk, dark=True):
    desk.key_down("alt")
    desk.key("tab")
    return desk.wait_until(lambda: selected_row(desk, dark), "the list")


def test_it_shows_while_alt_is_held_and_follows_the_windows(desk):
    app, (first, second, third) = show(desk, ["one", "two", "three"])
    bare, top = desk.screenshot(), hold_alt_tab(desk)[1]
    assert desk.focused() == second
    desk.key("tab")
    assert (selected_row(desk)[1], desk.focused()) == (top + ROW, first)
    before = desk.screenshot()
    app.send(m.SetWindowTitle(third, "renamed"))
    app.sync()
    assert desk.screenshot() != before
    height = sheet(desk)[3] - sheet(desk)[1]
    app.send(m.DestroyWindow(third))
    app.sync()
    assert sheet(desk)[3] - sheet(desk)[1] == height - ROW
    desk.key_up("alt")
    assert (desk.screenshot(), desk.focused()) == (bare, first)


@pytest.mark.parametrize(("scale", "dark"), [(1, True), (1.4, False)])
def test_many_and_hostile_titles_stay_in_their_rows_on_a_small_screen(own_desk, scale, dark):
    desk = own_desk(size=(420, 280), scale=scale, config=f"[theme]\ndark = {str(dark).lower()}")
    show(desk, HOSTILE * 5)
    hold_alt_tab(desk, dark)
    for _ in range(3):
        left, top, right, bottom = sheet(desk, dark)
        row = selected_row(desk, dark)
        assert top < row[1] < row[3] < bottom < 280 and right <= 420
        margin = (left + 1, top + 12, left + round(PADDING * scale) - 3, bottom - 12)
        assert len(desk.screenshot().crop(margin).getcolors()) == 1
        desk.key("shift+tab")
    assert "Traceback" not in desk.log


def test_a_window_that_left_the_workspace_meanwhile_is_still_reached(desk):
    _, (first, second, _) = show(desk, ["one", "two", "three"])
    desk.minimize(second)
    hold_alt_tab(desk)
    desk.control("move-to-workspace", id=first, number=2)
    desk.key("tab")
    assert (desk.focused(), desk.window(second)["minimized"], sheet(desk)) == (first, True, None)


def test_the_lock_ends_it_and_shows_none(own_desk):
    desk = own_desk(config='[bindings]\n"Alt+Tab" = { press = "cycle next", locked = true }')
    show(desk, ["secret", "hidden"])
    hold_alt_tab(desk)
    locker = desk.app()
    locker.send(m.SessionLock(1))
    locker.show_window(GREEN, 9, 9, 0, 0)
    desk.key("tab")
    time.sleep(0.3)  # Twice the list's delay.
    assert sheet(desk) is None
    locker.send(m.SessionLock(0))
    locker.sync()
    assert sheet(desk) is None and "Traceback" not in desk.log
