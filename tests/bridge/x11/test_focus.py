"""Who gets the keyboard: launchers, and windows that decline it."""

import subprocess

import pytest
import xcffib
from xcffib.xproto import GrabMode, InputFocus

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from support.desktop import App
from support.tools import need
from support.x11 import BLUE, GREEN, find_window, run, show, start_terminal, wait_for_text

NO_INPUT = ("WM_HINTS", [1, *[0] * 8])
DOCK = ("ATOM", ["_NET_WM_WINDOW_TYPE_DOCK"])
LAUNCHERS = {
    "dmenu": ["-nb", "#0000ff"],
    "rofi": [
        *("-dmenu", "-no-config", "-theme-str"),
        "window { location: north; anchor: north; padding: 20px; background-color: #0000ff; }",
    ],
}


def open_launcher(desktop, name):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    launcher = desktop.launch([need(name), *LAUNCHERS[name]], env={"LC_ALL": "C.UTF-8"}, **pipes)
    desktop.wait_for_pixel(900, 8, BLUE)
    return launcher


def answer(desktop, launcher, text):
    desktop.type(text + "\n")
    assert launcher.communicate(timeout=desktop.timeout)[0] == f"{text}\n".encode()
    desktop.wait_until(lambda: desktop.pixel(900, 8) != BLUE, "the launcher to go")


def beside(desktop, x, **properties):
    """A window that is mapped while another has the focus."""
    window = x.create("beside", (500, 100, 200, 100), GREEN)
    x.set_size_hints(window, position=True)
    for name, (kind, value) in properties.items():
        x.set(window, name, kind, value)
    x.map(window)
    desktop.wait_for_pixel(510, 110, GREEN)
    return window


def assert_keys_reach(desktop, x, window):
    desktop.wait_until(lambda: x.focus() == window)
    desktop.key("a")
    assert x.expect("KeyPress").event == window
    assert x.get(x.root, "_NET_ACTIVE_WINDOW") == [window]


@pytest.mark.parametrize("behind", ["foot", "xterm"])
@pytest.mark.parametrize("name", LAUNCHERS)
def test_a_launcher_gets_the_keyboard_and_gives_it_back(desktop, tmp_path, name, behind):
    start_terminal(desktop, behind, tmp_path / "typed")
    answer(desktop, open_launcher(desktop, name), "for the launcher")
    desktop.type("for the terminal\n")
    wait_for_text(desktop, tmp_path / "typed", "for the terminal\n")


def test_a_launcher_keeps_the_keyboard_until_a_click_and_gets_it_back_by_one(desktop, tmp_path):
    launcher = open_launcher(desktop, "dmenu")
    terminal = start_terminal(desktop, "foot", tmp_path / "typed")
    desktop.type("one ")
    desktop.click(*terminal.center)
    desktop.type("two\n")
    wait_for_text(desktop, tmp_path / "typed", "two\n")
    desktop.click(900, 8)
    desktop.type("three\n")
    assert launcher.communicate(timeout=desktop.timeout)[0] == b"one three\n"


@pytest.mark.slow
def test_a_launcher_gets_no_keys_under_the_lock_and_has_them_afterwards(new_desktop, tmp_path):
    desktop = new_desktop()
    start_terminal(desktop, "foot", tmp_path / "typed")
    launcher = open_launcher(desktop, "dmenu")
    with App(desktop.socket_path, features=Feature.LOCK) as locker:
        locker.send(m.SessionLock(1))
        locker.expect(m.LockState)
        locker.show_window(GREEN, 300, 300, 0, 0)
        desktop.click(10, 10)
        desktop.type("secret")
        assert len(locker.take(m.Key)) == 2 * len("secret")
        locker.send(m.SessionUnlock())
        locker.sync()
    desktop.wait_for_pixel(900, 8, BLUE)
    desktop.restart()
    desktop.wait_for_window("typed")
    desktop.wait_for_pixel(900, 8, BLUE)
    answer(desktop, launcher, "public")


def test_force_close_ends_a_launcher_and_spares_the_window_behind(desktop, x):
    editor, _ = show(desktop, x)
    launcher = open_launcher(desktop, "dmenu")
    desktop.key("shift+super+q")
    assert launcher.wait(desktop.timeout)
    assert_keys_reach(desktop, x, editor)


def test_an_override_redirect_window_has_the_keys_only_while_it_takes_them(desktop, x, tmp_path):
    start_terminal(desktop, "foot", tmp_path / "typed")
    window = x.map(x.create("", (0, 0, 50, 50), BLUE, override_redirect=True))
    desktop.wait_for_pixel(10, 10, BLUE)
    desktop.type("one\n")
    wait_for_text(desktop, tmp_path / "typed", "one\n")
    x.core.SetInputFocus(InputFocus.Parent, window, xcffib.CurrentTime)
    x.core.GrabKeyboard(False, window, xcffib.CurrentTime, GrabMode.Async, GrabMode.Async).reply()
    x.wait_for_manager()
    desktop.key("a")
    x.expect("KeyPress", event=window)
    x.core.SetInputFocus(InputFocus.Parent, xcffib.NONE, xcffib.CurrentTime)
    x.core.UngrabKeyboard(xcffib.CurrentTime)
    x.wait_for_manager()
    desktop.type("two\n")
    wait_for_text(desktop, tmp_path / "typed", "one\ntwo\n")


@pytest.mark.parametrize("hints", [{"WM_HINTS": NO_INPUT}, {"_NET_WM_WINDOW_TYPE": DOCK}])
def test_an_on_screen_keyboard_or_a_panel_leaves_the_keys_to_the_editor(desktop, x, hints):
    editor, _ = show(desktop, x)
    window = beside(desktop, x, **hints)
    assert_keys_reach(desktop, x, editor)
    desktop.click(510, 110)
    x.expect("ButtonPress", event=window)
    run(desktop, "xdotool", "mousemove", 520, 120, "click", 1)
    x.expect("ButtonPress", event=window)
    desktop.key("alt+tab")
    assert_keys_reach(desktop, x, editor)


def test_a_window_may_change_its_mind_about_input(desktop, x):
    editor, _ = show(desktop, x)
    window = beside(desktop, x, WM_HINTS=NO_INPUT)
    x.ask(window, "_NET_ACTIVE_WINDOW", 2)
    x.core.SetInputFocus(InputFocus.Parent, window, xcffib.CurrentTime)
    assert_keys_reach(desktop, x, editor)
    x.set(window, "WM_HINTS", "WM_HINTS", [1, 1, *[0] * 7])
    x.wait_for_manager()
    desktop.click(510, 110)
    assert_keys_reach(desktop, x, window)
    x.set(window, "WM_HINTS", *NO_INPUT)
    assert_keys_reach(desktop, x, editor)


@pytest.mark.parametrize("indirect", [False, True])
def test_a_user_time_of_zero_declines_only_the_first_focus(desktop, x, indirect):
    editor, _ = show(desktop, x)
    holder = x.create()
    x.set(holder, "_NET_WM_USER_TIME", "CARDINAL", [0])
    if indirect:
        window = beside(desktop, x, _NET_WM_USER_TIME_WINDOW=("WINDOW", [holder]))
    else:
        window = beside(desktop, x, _NET_WM_USER_TIME=("CARDINAL", [0]))
    assert_keys_reach(desktop, x, editor)
    desktop.click(510, 110)
    assert_keys_reach(desktop, x, window)


def test_a_panel_gets_the_keyboard_only_while_it_has_asked(desktop, x):
    editor, _ = show(desktop, x)
    panel = beside(desktop, x, _NET_WM_WINDOW_TYPE=DOCK)
    x.ask(panel, "_NET_ACTIVE_WINDOW", 1)
    assert_keys_reach(desktop, x, panel)
    desktop.click(110, 110)
    assert_keys_reach(desktop, x, editor)
    desktop.click(510, 110)
    assert_keys_reach(desktop, x, editor)


def test_a_modal_dialog_has_the_keyboard_in_its_parents_place(desktop, x):
    parent, _ = show(desktop, x)
    modal = {
        "WM_TRANSIENT_FOR": ("WINDOW", [parent]),
        "_NET_WM_STATE": ("ATOM", ["_NET_WM_STATE_MODAL"]),
    }
    dialog, _ = show(desktop, x, "dialog", (500, 100), **modal)
    desktop.click(110, 110)
    x.expect("ButtonPress", event=parent)
    find_window(desktop, "dialog", focused=True)
    assert_keys_reach(desktop, x, dialog)
    x.core.DestroyWindow(dialog)
    assert_keys_reach(desktop, x, parent)


@pytest.mark.parametrize("nowhere", [xcffib.NONE, InputFocus.PointerRoot])
def test_a_focus_that_is_dropped_returns_to_the_active_window(desktop, x, nowhere):
    editor, _ = show(desktop, x)
    x.core.SetInputFocus(InputFocus.Parent, nowhere, xcffib.CurrentTime)
    assert_keys_reach(desktop, x, editor)


def test_a_call_for_attention_ends_with_the_focus(desktop, x):
    window, shown = show(desktop, x)
    show(desktop, x, "other", (500, 100))
    attention = "_NET_WM_STATE_DEMANDS_ATTENTION"
    x.ask(window, "_NET_WM_STATE", 1, attention)
    desktop.wait_until(lambda: attention in x.names(window, "_NET_WM_STATE"))
    desktop.focus(shown)
    desktop.wait_until(lambda: attention not in x.names(window, "_NET_WM_STATE"))
