"""What the C library brings back after a crash or restart, and what it ends."""

import os
import signal

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, DragAction, Feature, Layer, PopupFlag, SelectionKind
from support.clients import BLUE, GREEN
from support.raw import RawClient, opaque
from support.seat import trust


def crash(desktop):
    desktop.kill()
    desktop.start()


@pytest.mark.parametrize(
    "interrupt", [crash, lambda desktop: desktop.restart()], ids=["crash", "restart"]
)
def test_everything_is_back(plexy_desktops, probes, interrupt):
    desktop = plexy_desktops(size=(800, 600))
    probe = probes(desktop)
    probe.layer(desktop.outputs()[0]["name"], Layer.TOP, Anchor.TOP, 0, 20, on=1)
    probe.zone(20, on=1)
    probe.fill(opaque(BLUE), on=1)
    probe.show(desktop, "large", on=2)
    probe.decorated(0, on=2)
    probe.maximize(1, on=2)
    probe.show(desktop, "main")
    probe.decorated(0)
    probe.parent(2, 0)
    probe.hints(100, 50, 300, 200)
    probe.menu("File")
    probe.item("Quit", 7, 1)
    probe.icon(opaque(GREEN))
    probe.cursor_icon()
    probe.field("typed", 5, 5, 0)
    probe.copy_text(SelectionKind.PRIMARY, "copied")
    probe.popup(0, 150, 10, 30, 30, PopupFlag.PERSISTENT, on=3)
    probe.fill(opaque(GREEN), on=3)
    probe.enable(Feature.DMABUF)
    desktop.wait_until(lambda: desktop.wait_for_window("large").height == 580 and desktop.popups())

    def view():
        popups = [desktop.pixel(*popup.center) for popup in desktop.popups()]
        windows = [(w.title, w.x, w.width, w.height, w.focused) for w in desktop.windows()]
        return windows, popups, desktop.pixel(5, 5)

    desktop.wait_until(lambda: view()[1:] == ([GREEN], BLUE))
    before = view()
    probe.take()
    interrupt(desktop)
    probe.expect("RECONNECTED")
    probe.expect("GPU")
    desktop.wait_until(lambda: view() == before, str(before))
    window = desktop.wait_for_window("main")
    assert desktop.wait_until(lambda: desktop.paste(primary=True)) == "copied"
    desktop.choose_menu(window, "File", "Quit")
    probe.expect("MENU", code=7)
    desktop.pointer(*window.center)
    assert desktop.screenshot(cursor=True).getpixel(window.center)[:3] == GREEN
    with trust(desktop, RawClient(desktop.socket_path)) as method:
        method.send(m.StartInputMethod())
        method.expect(m.FocusedField, surrounding="typed")
    desktop.focus(desktop.wait_for_window("large"))
    assert desktop.windows()[-1].title == "main", "a dialog stays above its parent"
    desktop.resize(window, 700, 500)
    desktop.wait_until(lambda: desktop.window(window).width == 300, "the size hint")


def test_what_is_under_way_ends_with_its_usual_event(plexy_desktop, probes):
    desktop, probe = plexy_desktop, probes(plexy_desktop)
    window = probe.show(desktop)
    probe.touch(1)
    desktop.copy(b"never sent", "a/b")
    probe.accept(DragAction.COPY, "text/plain")
    probe.add_text("dragged")
    desktop.pointer(*window.center)
    desktop.button("left", True)
    probe.drag(DragAction.COPY)
    probe.expect("DRAG_OVER")
    probe.take()
    # The server's death closes the pipe just as the end of the data would.
    os.kill(desktop.pid, signal.SIGSTOP)
    os.waitid(os.P_PID, desktop.pid, os.WSTOPPED)
    assert probe.paste(SelectionKind.CLIPBOARD, "a/b") == 1
    crash(desktop)
    probe.expect("FOCUS_OUT")
    probe.expect("PASTE", data=b"", error="the server went away before the data had arrived")
    probe.expect("DRAG_END", action=DragAction.NONE)
    probe.expect("DRAG_LEAVE")
    window = desktop.wait_for_window("probe")
    desktop.touch("down", 3, *window.center)
    probe.expect("TOUCH_DOWN")
    crash(desktop)
    probe.expect("TOUCH_CANCEL")
    probe.expect("RECONNECTED")
    probe.take()
