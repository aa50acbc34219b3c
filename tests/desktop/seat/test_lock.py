import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button, ErrorCode, Feature, LockAnswer
from support.seat import BLUE, GREEN, RED, A, B, buttons, error_of, keys, picture, window
from support.sharing import source

INPUT = (m.Key, m.PointerEnter, m.PointerMotion, m.PointerButton, m.PointerAxis, m.TouchDown)


def colors(image):
    return {color for _, color in image.getcolors(1 << 24)}


def lock(connect):
    """A locker that covers the first output in blue."""
    locker = connect(features=Feature.LOCK)
    surface, output = locker.new_id(), locker.expect(m.OutputInfo).output_id
    locker.send(m.SessionLock(1), m.CreateSurface(surface), m.MakeLockSurface(surface, output))
    configure = locker.expect(m.Configure)
    locker.send(m.ConfigureAck(surface, configure.serial))
    locker.paint(surface, configure.width, configure.height, BLUE)
    locker.expect(m.LockState, state=LockAnswer.HELD)
    return locker


def try_all_input(desktop):
    desktop.click(150, 150)
    desktop.scroll(0, 1)
    desktop.key("a")
    desktop.key("super+q")
    desktop.touch("down", 0, 150, 150)
    desktop.touch("up", 0, 150, 150)


def test_only_the_locker_shows_and_gets_input_whatever_happens_to_it(plexy_desktop, connect):
    app = connect()
    surface = window(app)
    locker = lock(connect)
    app.expect(m.FocusOut)
    try_all_input(plexy_desktop)
    assert colors(plexy_desktop.screenshot()) == {BLUE}
    assert {type(event) for event in locker.take(*INPUT)} >= set(INPUT) - {m.PointerMotion}

    locker.close()
    plexy_desktop.wait_until(lambda: len(plexy_desktop.clients()) == 1, "the locker's end")
    added = plexy_desktop.add_output(400, 400)
    app.show_window(GREEN, 200, 200, 1300, 100)
    app.send(m.RaiseWindow(surface, 1))
    try_all_input(plexy_desktop)
    for output in (None, added):
        assert len(colors(plexy_desktop.screenshot(output=output))) == 1
        assert not colors(plexy_desktop.presented(output)) & {RED, GREEN, BLUE}
    assert app.take(m.FocusIn, m.WindowClosed, *INPUT) == []
    assert error_of(app, m.SessionUnlock()) == ErrorCode.DENIED

    assert error_of(lock(connect), m.SessionUnlock()) is None
    assert plexy_desktop.pixel(200, 250) == RED
    plexy_desktop.key("a")
    assert keys(app) == [(A, 1), (A, 0)]


def test_only_the_holder_ends_the_lock_and_nobody_takes_it_over(plexy_desktop, connect):
    locker, rival, plain = lock(connect), connect(features=Feature.LOCK), connect()
    rival.send(m.SessionLock(1))
    rival.expect(m.LockState, state=LockAnswer.REFUSED)
    cover = m.MakeLockSurface(picture(plain, RED), 1)
    for request in (m.SessionLock(1), m.SessionLock(0), m.SessionUnlock(), cover):
        assert error_of(plain, request) == ErrorCode.DENIED
    assert colors(plexy_desktop.screenshot()) == {BLUE}
    assert error_of(locker, m.SessionLock(0)) is None
    assert BLUE not in colors(plexy_desktop.screenshot())


@pytest.mark.plexy_desktop(refresh=3)
def test_the_lock_is_confirmed_only_after_a_frame(plexy_desktop, connect):
    app, locker = connect(), connect(features=Feature.LOCK)
    window(app)
    app.expect(m.FrameDone)
    frames = plexy_desktop.stats()["frames_composed"]
    locker.send(m.SessionLock(1))
    locker.expect(m.LockState, state=LockAnswer.HELD)
    assert plexy_desktop.stats()["frames_composed"] > frames


def test_nothing_held_acts_across_the_lock(plexy_desktop, connect):
    app = connect(features=Feature.DATA)
    surface = window(app)
    plexy_desktop.key_down(A)
    plexy_desktop.touch("down", 0, 120, 120)
    plexy_desktop.pointer(150, 150)
    plexy_desktop.button("left", True)
    assert error_of(app, m.StartDrag(surface, source(app), picture(app, GREEN), 0, 0)) is None
    locker = lock(connect)
    app.expect(m.SourceCancelled), app.expect(m.TouchCancel)
    assert (keys(app), buttons(app)) == ([(A, 1), (A, 0)], [(Button.LEFT, 1), (Button.LEFT, 0)])
    assert colors(plexy_desktop.screenshot()) == {BLUE}
    plexy_desktop.button("left", False)
    plexy_desktop.key_up(A)
    plexy_desktop.key_down(B)
    assert (keys(locker), buttons(locker)) == ([(B, 1)], [])
    locker.send(m.SessionUnlock())
    locker.sync()
    plexy_desktop.key_up(B)
    assert keys(app) == []
