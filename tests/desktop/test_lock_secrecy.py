"""Under the lock, other clients learn nothing of windows or the clipboard. They catch up later."""

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, ListEvent
from support.desktop import BLUE, RED
from support.sharing import ask, read_all

NEWS = (m.WindowEvent, m.WindowDetails, m.FocusedMenu, m.WatchedSelection, m.Selection)


def lock(desk):
    locker = desk.app()
    locker.send(m.SessionLock(1))
    locker.sync()
    return locker


def unlock(locker):
    locker.send(m.SessionUnlock())
    locker.sync()


def task_bar(desk):
    bar = desk.app(features=Feature.TASKBAR)
    bar.show_layer(BLUE)
    bar.send(m.GetWindowList())
    return bar


def events(bar):
    return [(each.type, each.title) for each in bar.take(m.WindowEvent)]


def test_task_bars_hear_and_do_nothing_until_the_lock_is_over(own_desk):
    desk = own_desk()
    app, early = desk.app(), task_bar(desk)
    going, renamed = (app.show_window(RED, title=title) for title in ("going", "old"))
    locker = lock(desk)
    early.take()
    app.send(m.DestroyWindow(going), m.SetWindowTitle(renamed, "secret"))
    app.show_window(RED, title="new")
    late = task_bar(desk)
    assert late.expect(m.WindowListReply) == m.WindowListReply([])
    assert early.refused(m.MinimizeWindow(renamed)) == ErrorCode.DENIED
    assert early.take(*NEWS) == late.take(*NEWS) == []
    unlock(locker)
    focused = (ListEvent.FOCUSED, "new")
    created = [(ListEvent.CREATED, title) for title in ("secret", "new")]
    told = events(early)
    assert told[:2] == [(ListEvent.DESTROYED, "going"), (ListEvent.TITLE, "secret")]
    assert told[-2:] == [created[1], focused]
    assert events(late) == [*created, focused]


def test_a_clipboard_manager_reads_nothing_until_the_lock_is_over(own_desk):
    desk = own_desk()
    manager = desk.app(features=Feature.DATA)
    desk.control("trust", client=manager.id)
    desk.copy("before")
    manager.send(m.WatchSelections())
    offer = manager.expect(m.WatchedSelection, selection=0).offer_id
    locker = lock(desk)
    manager.take()
    assert read_all(ask(manager, offer)) == b""
    desk.copy("during")
    manager.send(m.WatchSelections())
    assert manager.take() == []
    unlock(locker)
    offer = manager.expect(m.WatchedSelection, selection=0).offer_id
    assert read_all(ask(manager, offer)) == b"during"
