"""Programs that know nothing of plexyd."""

import pytest

from support.tools import need
from support.x11 import BLUE, GREEN, find_window, run, start_terminal, wait_for_text
from support.x11_programs import PROGRAMS, Program, start_toolkit

WHITE, BLACK, MAGENTA = (255, 255, 255), (0, 0, 0), (255, 0, 255)


def test_xterm_draws_takes_any_text_resizes_and_closes(desktop, tmp_path):
    typed = tmp_path / "typed"
    window = start_terminal(desktop, "xterm", typed, "-bg", "#0000ff")
    assert window.app_id == "XTerm"
    desktop.wait_for_pixel(*window.center, BLUE)
    text = "Grüße, 世界! привет ελληνικά 🌍 €\n" + "".join(map(chr, range(0x4E00, 0x4F00))) + "\n"
    desktop.type(text)
    wait_for_text(desktop, typed, text)
    desktop.resize(window, 700, 400)
    window = find_window(desktop, "typed", width=700, height=400)
    desktop.wait_for_pixel(*window.at(690, 390), BLUE)
    desktop.close(window)
    desktop.wait_for_no_window("typed")


def test_keys_follow_the_focus_between_xterms_and_foot(desktop, tmp_path):
    programs = {"left": "xterm", "right": "xterm", "wayland": "foot"}
    windows = {name: start_terminal(desktop, p, tmp_path / name) for name, p in programs.items()}
    for name in [*programs, *programs]:
        desktop.focus(windows[name])
        desktop.type(f"{name} é\n")
    for name in programs:
        wait_for_text(desktop, tmp_path / name, f"{name} é\n" * 2)


def test_xterm_selects_and_pastes_the_primary_selection(desktop, tmp_path):
    typed = tmp_path / "typed"
    window = start_terminal(desktop, "xterm", typed)
    desktop.copy("pâté\n", primary=True)
    desktop.wait_until(lambda: run(desktop, "xclip", "-o", check=False) == "pâté\n".encode())
    desktop.click(*window.center, button="middle")
    wait_for_text(desktop, typed, "pâté\n")
    desktop.type("word\n")
    wait_for_text(desktop, typed, "pâté\nword\n")

    def has_selected():
        desktop.drag(*window.at(3, 21), *window.at(200, 21))
        return run(desktop, "wl-paste", "--primary", check=False).strip() == b"word"

    desktop.wait_until(has_selected)


def test_xeyes_is_shaped_and_follows_the_pointer(desktop):
    background = desktop.pixel(0, 0)
    desktop.launch([need("xeyes"), "-geometry", "400x200+99+68"])  # the content at 100,100
    desktop.wait_for_pixel(200, 140, WHITE)
    assert desktop.pixel(110, 110) == background
    desktop.pointer(200, 170)
    desktop.pointer(200, 160)
    desktop.wait_for_pixel(200, 160, BLACK)
    desktop.pointer(200, 240)
    desktop.wait_for_pixel(200, 160, WHITE)


def test_xdotool_and_xprop(desktop, tmp_path):
    left = start_terminal(desktop, "xterm", tmp_path / "left", "-geometry", "40x10+50+50")
    start_terminal(desktop, "xterm", tmp_path / "right", "-geometry", "40x10+600+50")

    def xdotool(*arguments):
        return run(desktop, "xdotool", *arguments).decode().strip()

    window, right = (xdotool("search", "--name", f"^{name}$") for name in ("left", "right"))
    assert b"window state: Normal" in run(desktop, "xprop", "-id", window, "WM_STATE")
    assert xdotool("getdisplaygeometry") == "1280 800"
    xdotool("windowactivate", "--sync", window, "type", "by XTEST\n")
    wait_for_text(desktop, tmp_path / "left", "by XTEST\n")
    assert desktop.window(left).focused and xdotool("getactivewindow") == window
    xdotool("mousemove", 650, 100, "click", 1, "key", "shift+a", "Return")
    wait_for_text(desktop, tmp_path / "right", "A\n")
    find_window(desktop, "right", focused=True)
    xdotool("windowmove", "--sync", window, 200, 400, "windowsize", "--sync", window, 300, 200)
    # As under any window manager, it moves the frame and reports the content.
    find_window(desktop, "left", x=201, y=432, width=300, height=200)
    assert "Position: 201,432" in xdotool("getwindowgeometry", window)
    xdotool("windowminimize", "--sync", right)
    find_window(desktop, "right", minimized=True)
    xdotool("windowactivate", "--sync", right)
    find_window(desktop, "right", minimized=False, focused=True)


def test_a_tk_program_with_a_menu(desktop, tmp_path):
    tk = Program(desktop, [need("wish"), PROGRAMS / "menu.tcl"], tmp_path / "lines")
    window = desktop.wait_for_window("Tk program")
    desktop.move(window, 700, 300)
    desktop.wait_for_pixel(750, 350, GREEN)
    desktop.click(750, 350, button="right")
    left, top, second = map(int, tk.wait_for("menu").split()[1:])
    assert (left, top) == (750, 350)
    desktop.wait_for_pixel(755, 355, BLUE)
    desktop.pointer(770, top + second + 4)
    desktop.click(770, top + second + 5)
    assert tk.wait_for("chose") == "chose second"
    desktop.wait_for_pixel(755, 355, GREEN)
    desktop.click(850, 490)
    desktop.type("Grüße\n")
    assert tk.wait_for("typed") == "typed Grüße"
    desktop.key("F1")
    tk.wait_for("normal")
    assert tk.lines[-2:] == ["iconic", "normal"]
    desktop.close(window)
    assert tk.process.wait(desktop.timeout) == 7


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["gtk-x11", "qt-x11"])
def test_a_toolkit_types_copies_pastes_and_closes(desktop, tmp_path, kind):
    program = start_toolkit(desktop, tmp_path, kind, "toolkit", 200, 200)
    assert desktop.pixel(*program.target) == BLUE
    desktop.click(*program.entry)
    desktop.type("Grüße 世界")
    desktop.key("ctrl+a")
    desktop.key("ctrl+c")
    desktop.wait_until(lambda: desktop.paste() == "Grüße 世界")
    desktop.copy(f"for {kind}")
    paste = ["xclip", "-o", "-selection", "clipboard"]
    desktop.wait_until(lambda: run(desktop, *paste) == f"for {kind}".encode())
    desktop.key("ctrl+v")

    def pasted():
        desktop.key("Return")
        return f"typed for {kind}" in program.lines

    desktop.wait_until(pasted)
    desktop.close(program.window)
    assert program.process.wait(desktop.timeout) == 0


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["gtk-x11", "qt-x11"])
def test_a_menu_closes_at_a_click_on_a_wayland_window(desktop, tmp_path, kind):
    terminal = start_terminal(desktop, "foot", tmp_path / "typed")
    desktop.move(terminal, 560, 50)
    program = start_toolkit(desktop, tmp_path, kind, "toolkit", 50, 50)
    below = (program.entry[0] + 40, program.entry[1] + 60)
    background = desktop.pixel(*below)
    desktop.click(*program.entry, button="right")
    desktop.wait_until(lambda: desktop.pixel(*below) != background, "the menu")
    desktop.click(900, 300)
    desktop.wait_for_pixel(*below, background)
    desktop.click(*program.entry)
    desktop.type("Grüße\n")
    assert program.wait_for("typed") == "typed Grüße"


@pytest.mark.slow
def test_what_gtk_copies_as_it_quits_is_kept(desktop, tmp_path):
    program = start_toolkit(desktop, tmp_path, "gtk-x11", "toolkit", 200, 200)
    desktop.click(*program.entry)
    desktop.type("quit\n")
    assert program.process.wait(desktop.timeout) == 0
    assert desktop.paste() == "last words"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["gtk-x11", "qt-x11"])
def test_a_toolkit_keeps_its_logical_size_on_a_scaled_output(new_desktop, tmp_path, kind):
    desktop = new_desktop(size=(1600, 1200), scale=2)
    toolkit = kind.partition("-")[0]
    command = ["/usr/bin/python3", PROGRAMS / f"{toolkit}_program.py", "dense"]
    Program(desktop, command, tmp_path / "lines", {"GDK_BACKEND": "x11", "QT_QPA_PLATFORM": "xcb"})
    window = find_window(desktop, "dense", width=300)
    desktop.wait_for_pixel(2 * window.x + 599, 2 * window.y + 200, BLUE)
    assert desktop.pixel(2 * window.x + 599, 2 * window.y + 199) == (255, 0, 0)


@pytest.mark.slow
def test_gtk_widget_factory_moves_by_its_own_title_bar(new_desktop, tmp_path):
    desktop = new_desktop(size=(1920, 1080))
    Program(desktop, [need("gtk3-widget-factory")], tmp_path / "lines", {"GDK_BACKEND": "x11"})
    window = desktop.wait_for_window(app_id="Gtk3-widget-factory")
    assert not window["decorated"]
    desktop.move(window, 100, 100)
    desktop.wait_until(lambda: len(desktop.screenshot(window).getcolors(1 << 24)) > 100)
    desktop.pointer(200, 120)
    desktop.button("left", True)
    heights = iter(range(121, 1000))

    def has_moved():
        desktop.pointer(200, next(heights))
        return desktop.window(window).y > 110

    desktop.wait_until(has_moved)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["x11", "wayland"])
def test_chromium_on_a_local_page(desktop, tmp_path, backend):
    page = start_toolkit(desktop, tmp_path, f"chromium-{backend}", "page", 100, 100)
    assert desktop.pixel(*page.target) == BLUE
    desktop.click(*page.entry)
    desktop.type(f"Grüße 世界 {backend}")
    find_window(desktop, f"page Grüße 世界 {backend}")
    desktop.key("ctrl+a")
    desktop.key("ctrl+c")
    desktop.wait_until(lambda: desktop.paste() == f"Grüße 世界 {backend}")
    desktop.click(page.x + 150, page.y + 315)

    def last_option():
        picture = desktop.screenshot()
        rows = [y for y in range(800) if picture.getpixel((page.x + 250, y)) == MAGENTA]
        return rows and rows[-1]

    bottom = desktop.wait_until(last_option, "the list to open")
    assert page.y + 330 < bottom < page.y + 430
    desktop.click(page.x + 250, bottom - 3)
    find_window(desktop, "page chose three")
