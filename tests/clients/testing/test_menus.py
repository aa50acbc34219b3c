"""Popups, the programs behind windows, and menu bars."""

import contextlib
import ctypes
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.system.processes import sleep_marks
from support import wayland, x11
from support.tools import need
from support.x11_programs import SYSTEM_PYTHON, Program

MENU_PROGRAM = Path(__file__).with_name("programs") / "menu.py"
PTRACE_ATTACH, PTRACE_DETACH = 16, 17
TOOLKITS = {
    "gtk-wayland": {"GDK_BACKEND": "wayland"},
    "gtk-x11": {"GDK_BACKEND": "x11"},
    "gtk-root": {"GDK_BACKEND": "x11"},
    "qt-wayland": {"QT_QPA_PLATFORM": "wayland"},
    "qt-x11": {"QT_QPA_PLATFORM": "xcb"},
}


def start(desktop, kind, directory):
    python = sys.executable if kind == "native" else need(SYSTEM_PYTHON)
    command = [python, MENU_PROGRAM, kind.split("-")[0]]
    program = Program(desktop, command, directory / "chosen", TOOLKITS.get(kind))
    desktop.wait_for_window("menus")
    desktop.wait_until_still(0.1 if kind == "native" else 0.5)
    return program, desktop.wait_for_window("menus")


def place(listed):
    return listed.x, listed.y, listed.width, listed.height


@pytest.mark.parametrize(
    "kind", ["native", *(pytest.param(kind, marks=pytest.mark.slow) for kind in TOOLKITS)]
)
def test_a_click_on_a_button_and_at_once_on_its_item_is_not_lost(plexy_desktops, kind, tmp_path):
    desktop = plexy_desktops(x11=kind.endswith("root"))
    program, window = start(desktop, kind, tmp_path)
    button = window.at(15, 12)
    desktop.click(*button)
    popup = desktop.wait_for_popup(window)
    assert (window.pid, popup.pid, popup.window) == (*[program.process.pid] * 2, window.id)
    desktop.click(*popup.center)
    for count in range(1, 5):
        desktop.wait_until(lambda count=count: program.lines == ["two"] * count, f"choice {count}")
        desktop.wait_for_no_popup()
        desktop.click(*button)
        desktop.click(*popup.center)


def test_a_program_that_a_tracer_holds_is_not_at_rest(plexy_desktop):
    pid = plexy_desktop.launch(["sleep", "600"]).pid
    plexy_desktop.wait_until(lambda: sleep_marks([pid]))
    ptrace = ctypes.CDLL(None).ptrace
    assert ptrace(PTRACE_ATTACH, pid, None, None) == 0
    os.waitpid(pid, 0)
    marks = sleep_marks([pid])
    assert ptrace(PTRACE_DETACH, pid, None, None) == 0
    assert marks is None


@pytest.mark.slow
def test_a_program_that_never_rests_holds_up_one_click_and_still_gets_all(plexy_desktop):
    script = """
import plexy, threading
def spin():
    while True: pass
threading.Thread(target=spin, daemon=True).start()
with plexy.connect() as display:
    window = display.window("busy", 300, 200)
    window.on_draw = lambda frame: frame.fill("teal")
    window.on_button = lambda event: print(event.clicks, flush=True)
    display.run()"""
    program = plexy_desktop.launch([sys.executable, "-c", script], stdout=subprocess.PIPE)
    window = plexy_desktop.wait_for_window("busy")
    # At 2 s each, these would outlast the test's time limit.
    for number in range(70):
        plexy_desktop.click(*window.at(10 + number % 2 * 100, 10))
    assert [program.stdout.readline() for _ in range(70)] == [b"1\n"] * 70


def test_wayland_popups_and_shadows_are_listed_also_after_a_restart(plexy_desktops):
    desktop = plexy_desktops(scale=1.5)
    with contextlib.closing(wayland.Client(wayland.socket_of(desktop.environment))) as client:
        top = wayland.Toplevel(client)
        top.xdg.set_window_geometry(26, 23, 200, 100)
        top.map(252, 152).place(desktop)
        popups = []
        for parent in range(2):
            positioner = client.positioner((60, 40), (40, 30, 1, 1))
            popups.append(wayland.Popup(client, popups[0] if parent else top, positioner))
            popups[-1].xdg.set_window_geometry(6, 5, 60, 40)
            popups[-1].map(72, 52)
        for _ in range(2):
            window = desktop.wait_for_window("window")
            desktop.wait_until(lambda: len(desktop.popups()) == 2)
            menu, submenu = desktop.popups()
            assert desktop.wait_for_popup(window, after=menu) == submenu
            assert (place(menu), place(submenu)) == ((110, 110, 60, 40), (120, 120, 60, 40))
            assert (menu["parent"], submenu["parent"]) == (window.id, menu.id)
            shadows = [(each["shadow_left"], each["shadow_top"]) for each in (window, submenu)]
            assert shadows == [(26, 23), (6, 5)]
            assert (window.pid, submenu.pid, submenu.window) == (*[os.getpid()] * 2, window.id)
            with pytest.raises(TimeoutError, match=f"no popup newer than {submenu.id} is on"):
                desktop.wait_for_popup(after=submenu, timeout=0)
            desktop.restart()


@pytest.mark.parametrize("root", [False, True], ids=["rootless", "root"])
def test_x11_menus_are_listed_with_their_window_and_program(plexy_desktops, root):
    need("Xwayland")
    desktop = plexy_desktops(x11=root)
    with contextlib.closing(x11.XClient(desktop.environment["DISPLAY"])) as x:
        first, one = x11.show(desktop, x, "one")
        _, two = x11.show(desktop, x, "two", at=(400, 100))
        x.map(x.create(rect=(420, 130, 80, 60), override_redirect=True))
        menu = desktop.wait_for_popup(two)
        assert (place(menu), menu.pid, two.pid) == ((420, 130, 80, 60), *[os.getpid()] * 2)
        named = x.create(rect=(120, 130, 80, 60), override_redirect=True)
        x.set(named, "WM_TRANSIENT_FOR", "WINDOW", [first])
        x.map(named)
        assert desktop.wait_for_popup(after=menu).window == one.id


def test_plexyctl_lists_awaits_and_follows_popups(plexy_desktop, connect):
    client = connect()
    window = client.create_window(100, 100, 50, 50)
    client.paint(window, 100, 100, 0xFFFF0000)
    command = [sys.executable, "-m", "plexy._ctl", "events"]
    events = map(json.loads, plexy_desktop.launch(command, stdout=subprocess.PIPE).stdout)
    assert next(events)["popups"] == []
    client.send(m.CreatePopup(window, 10, 20, 30, 40, 1, 0))
    popup = client.expect(m.PopupCreated).window_id
    assert plexy_desktop.popups() == []
    client.paint(popup, 30, 40, 0xFF00FF00)
    assert plexy_desktop.plexyctl("wait-popup", "--window", window).stdout == b"%d\n" % popup
    row = plexy_desktop.plexyctl("popups").stdout.decode().splitlines()[1].split()
    assert row == [*map(str, (popup, "60,70", "30x40", "HEADLESS-1", window, window, os.getpid()))]
    failed = plexy_desktop.plexyctl("wait-popup", "--gone", "--timeout", 0)
    assert failed.returncode == 1 and b"a popup is still on screen" in failed.stderr
    client.send(m.UpdatePopup(popup, 15, 20, 0), m.DestroyWindow(popup))
    assert plexy_desktop.plexyctl("wait-popup", "--gone").returncode == 0
    told = ((each["event"], each["popup"]["x"]) for each in events if "popup" in each)
    expected = [("popup-opened", 60), ("popup-changed", 65), ("popup-closed", 65)]
    assert [next(told) for _ in expected] == expected


def test_an_item_of_a_menu_bar_is_chosen_by_its_label(plexy_desktop, connect, tmp_path):
    program, window = start(plexy_desktop, "native", tmp_path)
    plexy_desktop.choose_menu(window, "File", "three")
    assert plexy_desktop.plexyctl("choose", window.id, "File", "one").returncode == 0
    plexy_desktop.wait_until(lambda: program.lines == ["three", "one"])
    last_row = plexy_desktop.plexyctl("menu", window.id).stdout.splitlines()[-1]
    assert last_row.split()[1:] == [b"no", b"File", b"grey"]
    for item, refusal in (("grey", "no enabled menu item"), ("four", "it has 'File' > 'one', ")):
        with pytest.raises(ControlError, match=refusal):
            plexy_desktop.choose_menu(window, "File", item, timeout=0)
    locker = connect()
    locker.send(m.SessionLock(1))
    plexy_desktop.wait_until(lambda: plexy_desktop.stats()["locked"])
    with pytest.raises(ControlError, match="the screen is locked"):
        plexy_desktop.choose_menu(window, "File", "one")
