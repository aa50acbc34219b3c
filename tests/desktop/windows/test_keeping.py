"""Windows that are kept on top, and on all workspaces."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, WindowFlag
from support.desktop import BLUE, GREEN, RED

BOTH = WindowFlag.ABOVE | WindowFlag.STICKY


def kept(desk, window):
    described = desk.window(window)
    return described["above"], described["sticky"]


@pytest.mark.parametrize("how", ["key", "plexyctl"])
def test_on_top_and_on_all_workspaces_and_back(desk, how):
    app = desk.app()
    other, window = app.show_window(GREEN, x=0, y=0), app.show_window(RED, x=0, y=0)

    def change(name, key, *on):
        desk.focus(window)
        if how == "key":
            desk.key(key)
        else:
            assert desk.plexyctl(name, str(window), *on).returncode == 0
        desk.focus(other)

    change("above", "super+t")
    assert (desk.pixel(5, 5), kept(desk, window)) == (RED, (True, False))
    assert b"above" in desk.plexyctl("windows").stdout
    change("above", "super+t", "off")
    assert (desk.pixel(5, 5), kept(desk, window)) == (GREEN, (False, False))
    change("sticky", "shift+super+t", "on")
    desk.key("super+2")
    assert (desk.pixel(5, 5), kept(desk, window)) == (RED, (False, True))
    change("sticky", "shift+super+t", "off")
    assert (desk.window(window)["workspace"], desk.window(window)["visible"]) == (2, False)


def test_the_client_hears_of_the_choice_and_cannot_undo_it_by_its_flags(desk):
    app = desk.app()
    window = app.show_window(RED)
    app.send(m.SetWindowFlags(window, WindowFlag.STICKY), m.WatchWorkspaces())
    app.sync()
    desk.control("above", id=window)
    desk.control("sticky", id=window, on=False)
    for flags in (0, WindowFlag.STICKY | WindowFlag.BELOW):
        app.send(m.SetWindowFlags(window, flags))
        app.sync()
        assert kept(desk, window) == (True, False)
    assert app.take(m.WindowFlags)[-1] == m.WindowFlags(window, WindowFlag.ABOVE)
    app.send(m.ChooseWindowFlags(window, BOTH, WindowFlag.STICKY))
    app.sync()
    assert kept(desk, window) == (False, True)
    wrong = m.ChooseWindowFlags(window, WindowFlag.NO_FOCUS, 0)
    assert app.refused(wrong) == ErrorCode.INVALID_ARGUMENT
    assert desk.app().refused(m.ChooseWindowFlags(window, BOTH, BOTH)) == ErrorCode.DENIED


def test_dialogs_follow_and_sending_to_a_workspace_leaves_the_others(desk):
    app = desk.app()
    window = app.show_window(RED)
    desk.control("sticky", id=window)
    dialog = app.show_dialog(window, GREEN)
    desk.key("super+2")
    assert desk.window(dialog)["visible"] and desk.focused() == dialog
    desk.key("shift+super+3")
    for each in map(desk.window, (window, dialog)):
        assert (each["workspace"], each["sticky"], each["visible"]) == (3, False, False)


def test_in_full_screen_it_covers_the_panel_and_then_is_on_top_again(desk):
    app = desk.app()
    desk.app().show_layer(BLUE, zone=30)
    other, window = app.show_window(GREEN, x=0, y=50), app.show_window(RED, x=0, y=50)
    desk.key("super+t")
    desk.key("super+f")
    app.follow(window)
    assert desk.pixel(5, 5) == RED
    desk.key("super+f")
    app.follow(window)
    desk.focus(other)
    assert (desk.pixel(5, 5), desk.pixel(5, 55)) == (BLUE, RED)


def test_rules_choose_and_the_users_change_outlasts_them_and_a_restart(own_desk):
    desk = own_desk(config='[[rules]]\ntitle = "video*"\nabove = true\nsticky = true')

    def start():
        app = desk.app()
        windows = [app.create_window(title=title) for title in ("video 1", "video 2", "plain")]
        for index, window in enumerate(windows):
            app.send(m.SetRestoreKey(window, str(index)), m.SetWindowFlags(window, 0))
            app.paint(window, 100, 100, RED)
        return windows

    first, second, plain = start()
    assert [kept(desk, each) for each in (first, plain)] == [(True, True), (False, False)]
    desk.control("above", id=second, on=False)
    desk.control("above", id=plain)
    desk.restart()
    assert [kept(desk, each) for each in start()] == [(True, True), (False, True), (True, False)]
