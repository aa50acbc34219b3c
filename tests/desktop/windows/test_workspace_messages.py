"""Workspaces, window flags, struts and frame extents, as native clients use them."""

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, ListEvent, PopupFlag, WindowFlag
from support.desktop import BLUE, GREEN, RED


def test_a_task_bar_follows_and_switches_workspaces_and_others_only_follow(desk):
    app, bar = desk.app(), desk.app()
    bar.show_layer(BLUE, zone=30)
    window = app.show_window(RED)
    app.send(m.WatchWorkspaces())
    (first,) = app.take(m.Workspaces)
    assert (first.current, app.take(m.WindowWorkspace)) == (1, [m.WindowWorkspace(window, 1)])
    assert app.refused(m.SwitchWorkspace(2)) == ErrorCode.DENIED
    assert bar.refused(m.SwitchWorkspace(first.count + 1)) == ErrorCode.INVALID_ARGUMENT
    assert desk.app().refused(m.SetWorkspace(window, 2)) == ErrorCode.DENIED
    bar.send(m.SetWorkspace(window, 3), m.SwitchWorkspace(3))
    bar.sync()
    assert app.take(m.Workspaces) == [m.Workspaces(first.count, 3)]
    assert app.take(m.WindowWorkspace) == [m.WindowWorkspace(window, 3)]
    assert desk.window(window)["visible"]


def test_a_sticky_window_shows_everywhere_and_stays_where_it_ceases_to_be(desk):
    app = desk.app()
    window = app.show_window(RED)
    assert app.refused(m.SetWindowFlags(window, 1 << 20)) == ErrorCode.INVALID_ARGUMENT
    app.send(m.SetWindowFlags(window, WindowFlag.STICKY))
    app.sync()
    desk.key("super+2")
    assert desk.window(window)["visible"]
    app.send(m.SetWindowFlags(window, 0))
    app.sync()
    desk.key("super+1")
    assert (desk.window(window)["visible"], desk.window(window)["workspace"]) == (False, 2)


def test_struts_last_while_their_window_shows_and_take_a_third_at_most(desk):
    app = desk.app()
    window, output = app.show_window(RED), desk.outputs()[0]

    def usable_height():
        return desk.outputs()[0]["usable"]["height"]

    for asked, left in ((200, 400), (201, 400), (40, 560)):
        app.send(m.SetStruts(window, [(output["id"], 0, 0, 0, asked), (9999, 1, 1, 1, 1)]))
        app.sync()
        assert usable_height() == left
    desk.minimize(window)
    desk.wait_until(lambda: usable_height() == 600)
    desk.restore(window)
    desk.wait_until(lambda: usable_height() == 560)
    desk.close_apps()
    desk.wait_until(lambda: usable_height() == 600)


def test_frame_extents_follow_the_decoration(decorated):
    app = decorated.app()
    window = app.show_window(RED)
    app.send(m.WatchFrameExtents(), m.SetDecorations(window, 0))
    usual, framed, bare = app.take(m.FrameExtents)
    assert usual.window_id == 0 and usual.top > usual.left > 0
    assert framed == m.FrameExtents(window, usual.left, usual.top, usual.right, usual.bottom)
    assert bare == m.FrameExtents(window, 0, 0, 0, 0)


def test_a_kept_grab_outlasts_a_new_window_and_ends_at_a_click(desk):
    launcher, other = desk.app(), desk.app()
    launcher.send(m.WatchPresses())
    flags = PopupFlag.GRAB | PopupFlag.PERSISTENT | PopupFlag.KEEP_GRAB
    popup = launcher.new_surface()
    launcher.send(m.MakePopup(popup, 0, 0, 0, flags))
    launcher.paint(popup, 40, 40, GREEN)
    other.show_window(RED, x=300, y=300)
    desk.click(10, 10)
    desk.key("a")
    assert {key.window_id for key in launcher.take(m.Key)} == {popup}
    assert not other.take(m.Key) and not launcher.take(m.PressedElsewhere)
    desk.click(310, 310)
    desk.key("a")
    assert other.take(m.Key) and launcher.take(m.PressedElsewhere) and not launcher.take(m.Key)
    launcher.send(m.DestroyWindow(popup))
    launcher.sync()
    desk.click(310, 310)
    assert not launcher.take(m.PressedElsewhere)


def test_a_window_can_leave_task_bars_and_come_back(desk):
    app, bar = desk.app(), desk.app()
    bar.show_layer(BLUE, zone=30)
    window = app.show_window(RED)
    bar.send(m.GetWindowList())
    bar.take(m.WindowEvent)
    for flags, news in ((WindowFlag.SKIP_TASKBAR, ListEvent.DESTROYED), (0, ListEvent.CREATED)):
        app.send(m.SetWindowFlags(window, flags))
        app.sync()
        assert bar.take(m.WindowEvent)[0].type == news
