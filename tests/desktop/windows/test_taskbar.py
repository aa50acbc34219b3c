"""The window list, commands on other clients' windows, and application menus."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, ListEvent, State, WindowCommand
from support.desktop import BLUE, GREEN, RED


@pytest.fixture
def bar(desk):
    bar = desk.app(features=Feature.TASKBAR)
    bar.panel = bar.show_layer(BLUE, zone=30)
    return bar


def news(bar):
    return [(event.type, event.window_id) for event in bar.take(m.WindowEvent)]


def test_a_task_bar_follows_windows_through_their_lives(desk, bar):
    app = desk.app(name="editor")
    first = app.show_window(RED, title="one")
    bar.send(m.GetWindowList())
    assert list(bar.expect(m.WindowListReply).windows) == [(first, 0, "one")]
    assert news(bar) == [(ListEvent.FOCUSED, first)]
    details = bar.take(m.WindowDetails)[-1]
    assert (details.app_id, details.workspace, details.state) == ("editor", 1, State.ACTIVATED)

    surface, second = app.make_window()
    app.paint(surface, 50, 50, GREEN)
    assert news(bar) == [
        (ListEvent.UNFOCUSED, first),
        (ListEvent.CREATED, second),
        (ListEvent.FOCUSED, second),
    ]
    app.send(m.SetWindowTitle(surface, "ü" * 100))
    app.sync()
    assert bar.take(m.WindowEvent) == [m.WindowEvent(ListEvent.TITLE, second, 0, "ü" * 63)]
    assert bar.take(m.WindowDetails)[-1].title == "ü" * 100

    bar.send(m.MinimizeWindow(first))
    assert bar.take(m.WindowEvent) == [m.WindowEvent(ListEvent.MINIMIZED, first, 1, "one")]
    bar.send(m.RestoreWindow(first))
    assert (ListEvent.RESTORED, first) in news(bar)
    bar.send(m.RaiseWindow(second, 0))
    assert (news(bar), desk.stack(), desk.focused()) == ([], [first, second], first)
    bar.send(m.RaiseWindow(second, 1))
    assert news(bar) == [(ListEvent.UNFOCUSED, first), (ListEvent.FOCUSED, second)]
    app.send(m.DestroyWindow(surface))
    app.sync()
    assert news(bar) == [(ListEvent.FOCUSED, first), (ListEvent.DESTROYED, second)]
    assert bar.refused(m.RaiseWindow(second, 1)) == ErrorCode.INVALID_WINDOW


def test_only_clients_with_a_layer_surface_are_task_bars(desk, bar):
    window = desk.app().show_window(RED)
    bar.send(m.GetWindowList(), m.DestroyLayerSurface(bar.panel))
    bar.take()
    desk.minimize(window)
    assert news(bar) == []
    for request in (
        m.GetWindowList(),
        m.RaiseWindow(window, 1),
        m.MinimizeWindow(window),
        m.RestoreWindow(window),
        m.ChooseMenuItem(window, 1),
    ):
        assert bar.refused(request) == ErrorCode.DENIED


def test_the_config_can_turn_task_bars_off(own_desk):
    bar = own_desk(config="taskbars = false").app()
    bar.show_layer(BLUE)
    assert bar.refused(m.GetWindowList()) == ErrorCode.DENIED


def test_commands_need_trust(desk, bar):
    app = desk.app()
    window = app.show_window(RED)
    assert bar.refused(m.CommandWindow(window, WindowCommand.CLOSE)) == ErrorCode.DENIED
    desk.control("trust", client=bar.id)
    for command, size in [
        (WindowCommand.MAXIMIZE, (800, 570)),
        (WindowCommand.FULLSCREEN, (800, 600)),
        (WindowCommand.UNFULLSCREEN, (800, 570)),
        (WindowCommand.UNMAXIMIZE, (100, 100)),
    ]:
        bar.send(m.CommandWindow(window, command))
        bar.sync()
        assert app.follow(window) == size
    bar.send(m.CommandWindow(window, WindowCommand.CLOSE))
    app.expect(m.WindowClosed, window_id=window)
    assert bar.refused(m.CommandWindow(window, 99)) == ErrorCode.INVALID_ARGUMENT


def test_the_focused_windows_menu_reaches_the_bar_and_a_choice_comes_back(desk, bar):
    bar.send(m.GetWindowList())
    app = desk.app()
    window = app.show_window(RED)
    app.send(
        m.AppMenuReset(window, 1, "Editor"),
        m.AppMenuAdd(window, 1, "File"),
        m.AppMenuAdd(window, 2, "Edit"),
        m.AppMenuAddItem(window, 2, 20, 0, "Undo"),
        m.AppMenuAddItem(window, 1, 10, 1, "Open"),
    )
    app.sync()
    assert not bar.take(m.FocusedMenu)[-1].entries
    app.send(m.AppMenuCommit(window))
    menu = bar.expect(m.FocusedMenu, window_id=window, app_title="Editor")
    assert list(menu.entries) == [
        (1, 1, 1, "File"),
        (0, 10, 1, "Open"),
        (1, 2, 1, "Edit"),
        (0, 20, 0, "Undo"),
    ]
    bar.send(m.ChooseMenuItem(window, 10))
    assert bar.refused(m.ChooseMenuItem(window, 20)) == ErrorCode.INVALID_ARGUMENT
    assert app.take(m.AppMenuActivate) == [m.AppMenuActivate(window, 10)]
    desk.minimize(window)
    assert bar.take(m.FocusedMenu)[-1].window_id == 0


def test_a_menu_bar_has_a_limit(desk, bar):
    app = desk.app()
    window = app.show_window(RED)
    app.send(*(m.AppMenuAdd(window, number, "m") for number in range(512)))
    assert app.refused(m.AppMenuAddItem(window, 0, 1, 1, "i")) == ErrorCode.LIMIT
    app.send(m.AppMenuCommit(window))
    app.sync()
    bar.send(m.GetWindowList())
    assert len(bar.expect(m.FocusedMenu).entries) == 512


def test_a_list_too_long_for_one_message_arrives_whole(desk, bar):
    app = desk.app()
    app.send(m.CreateSolidBuffer(buffer := app.new_id(), 0xFFFF0000))
    for _ in range(500):
        surface = app.new_surface()
        app.send(m.MakeWindow(surface), m.SetPosition(surface, 0, 0))
        app.send(m.AttachBufferId(surface, buffer), m.CommitDamage(surface, []))
    app.sync()
    bar.send(m.GetWindowList())
    listed = [entry[0] for entry in bar.expect(m.WindowListReply).windows]
    listed += [window for kind, window in news(bar) if kind == ListEvent.CREATED]
    assert listed == desk.stack()
    assert len(listed) == 500
