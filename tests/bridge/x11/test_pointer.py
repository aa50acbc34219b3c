"""What X11 learns of a pointer that is not on its windows, and of the device behind it."""

import re

import pytest

from support.tools import need
from support.x11 import BLUE, GREEN, RED, find_window, run, show, start_terminal
from support.x11_programs import PROGRAMS, Program, start_toolkit


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("override_redirect", [False, True])
def test_a_window_hears_that_the_pointer_has_left(desktop, x, relative, override_redirect):
    window = x.create("one", (100, 100, 200, 100), override_redirect=override_redirect)
    x.set_size_hints(window, position=True)
    x.map(window)
    desktop.wait_for_pixel(150, 150, RED)
    for moves in (0, 1, 1):
        desktop.pointer(150, 150)
        x.expect("EnterNotify", event=window)
        for _ in range(moves):
            desktop.pointer(160, 160)
        if relative:
            desktop.control("pointer-by", dx=500, dy=0)
        else:
            desktop.pointer(700, 150)
        x.expect("LeaveNotify", event=window)
        assert x.core.QueryPointer(x.root).reply().child == 0
        x.events.clear()


def test_raw_input_sees_only_how_far_the_mouse_moved(desktop, x, tmp_path):
    show(desktop, x)
    desktop.pointer(150, 150)
    command = [need("stdbuf"), "-oL", need("xinput"), "test-xi2", "--root"]
    xinput = Program(desktop, command, tmp_path / "lines")

    def raw_motions():
        desktop.control("pointer-by", dx=5, dy=2)
        desktop.control("pointer-by", dx=-5, dy=-2)
        found = re.findall(r"RawMotion.*?0: (\S+).*?1: (\S+)", "\n".join(xinput.lines), re.S)
        return len(found) > 6 and set(found)

    assert desktop.wait_until(raw_motions) == {("5.00", "2.00"), ("-5.00", "-2.00")}


@pytest.mark.parametrize("target", ["desktop", "title bar"])
def test_a_click_on_nothing_closes_a_tk_menu(desktop, tmp_path, target):
    tk = Program(desktop, [need("wish"), PROGRAMS / "menu.tcl"], tmp_path / "lines")
    desktop.move(desktop.wait_for_window("Tk program"), 700, 300)
    desktop.wait_for_pixel(750, 350, GREEN)
    desktop.click(750, 350, button="right")
    desktop.wait_for_pixel(755, 355, BLUE)
    desktop.click(*{"desktop": (100, 700), "title bar": (760, 290)}[target])
    desktop.wait_for_pixel(755, 355, GREEN)
    assert not [line for line in tk.lines if line.startswith("chose")]


@pytest.mark.slow
@pytest.mark.parametrize("covered", [False, True])
@pytest.mark.parametrize("kind", ["gtk-x11", "qt-x11"])
def test_a_click_on_the_desktop_closes_a_toolkits_menu(desktop, x, tmp_path, kind, covered):
    if covered:
        # On another workspace, but it leaves X11 no bare root.
        state = ("ATOM", ["_NET_WM_STATE_FULLSCREEN"])
        window, _ = show(desktop, x, "film", color=GREEN, _NET_WM_STATE=state)
        x.ask(window, "_NET_WM_DESKTOP", 1)
        find_window(desktop, "film", visible=False)
    program = start_toolkit(desktop, tmp_path, kind, "toolkit", 50, 50)
    below = (program.entry[0] + 40, program.entry[1] + 60)
    background = desktop.pixel(*below)
    desktop.click(*program.entry, button="right")
    desktop.wait_until(lambda: desktop.pixel(*below) != background, "the menu")
    desktop.click(900, 700)
    desktop.wait_for_pixel(*below, background)
    desktop.click(*program.entry)
    desktop.type("Grüße\n")
    assert program.wait_for("typed") == "typed Grüße"
    assert "pressed" not in program.lines and not x.received("ButtonPress")


@pytest.mark.slow
def test_a_swing_frame_opens_whole_and_its_menus_close_at_a_click_elsewhere(desktop, tmp_path):
    terminal = start_terminal(desktop, "foot", tmp_path / "typed")
    desktop.move(terminal, 560, 50)
    swing = Program(desktop, [need("java"), PROGRAMS / "SwingProgram.java"], tmp_path / "lines")
    find_window(desktop, "swing", x=1, y=32, width=298, height=167, focused=True)
    desktop.wait_for_pixel(290, 190, RED)
    desktop.click(100, 100, button="middle")
    assert swing.wait_for("bounds") == "bounds 0 0 300 200"
    # Swing draws the first inside its frame, and makes a window for the second.
    for left in (50, 280):
        for elsewhere in ((100, 700), (900, 300)):
            background = desktop.pixel(left + 40, 110)
            desktop.click(left, 100, button="right")
            desktop.wait_for_pixel(left + 40, 110, BLUE)
            desktop.click(*elsewhere)
            desktop.wait_for_pixel(left + 40, 110, background)


def test_a_click_elsewhere_is_no_click_for_a_program_without_a_grab(desktop, x):
    window, _ = show(desktop, x)
    desktop.click(150, 150)
    x.expect("ButtonRelease", event=window)
    desktop.click(900, 700)
    x.wait_for_manager()
    assert b"x:150 y:150" in run(desktop, "xdotool", "getmouselocation")
