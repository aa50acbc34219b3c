"""Menus on every output, and the density that X11 programs draw at."""

import re
import subprocess

import pytest
from xcffib import randr
from xcffib.xproto import CW, RECTANGLE

from support.tools import need
from support.x11 import BLUE, GREEN, RED, find_window, run, show, start_terminal
from support.x11_programs import start_toolkit


def resources(x):
    lines = x.get(x.root, "RESOURCE_MANAGER").decode().splitlines()
    return dict(line.split(":\t") for line in lines)


def test_a_menu_opens_at_its_offset_and_takes_clicks_on_every_output(new_desktop, x_clients):
    desktop = new_desktop(size=(640, 480))
    x = x_clients(desktop.environment["DISPLAY"])
    window = x.map(x.create("parent"))
    shown = desktop.wait_for_window("parent")
    for position in ((640, 100), (-640, -200), (0, -480)):
        desktop.set_output(desktop.add_output(640, 480), position=position)
    assert len(desktop.outputs()) == 4
    for output in desktop.outputs():
        left, top, name = output["x"], output["y"], output["name"]
        desktop.move(shown, left + 100, top + 100)
        desktop.wait_until(lambda p=(left + 740, top + 580): x.rect(window)[:2] == p)
        corner = x.rect(window)
        menu = x.create("", (corner[0] + 150, corner[1] + 60, 80, 90), GREEN, True, border=2)
        x.map(menu)
        desktop.wait_for_pixel(252, 162, GREEN, output=name)
        assert desktop.pixel(250, 160, output=name) == (255, 255, 255)
        assert desktop.pixel(249, 159, output=name) == RED
        desktop.click(left + 252 + 70, top + 162 + 80)
        x.expect("ButtonPress", event=menu, event_x=70, event_y=80)
        x.configure(menu, x=corner[0] - 50)
        desktop.wait_for_pixel(52, 162, GREEN, output=name)
        x.core.DestroyWindow(menu)
        x.sync()
        desktop.wait_for_pixel(110, 170, RED, output=name)
        assert [each.title for each in desktop.windows()] == ["parent"]


def test_a_menu_may_hang_over_the_layouts_corner(desktop, x):
    menu = x.map(x.create("", (-30, -20, 80, 60), BLUE, override_redirect=True))
    desktop.wait_for_pixel(49, 39, BLUE)
    assert desktop.pixel(50, 40) != BLUE
    desktop.click(5, 5)
    x.expect("ButtonPress", event=menu, event_x=35, event_y=25)


def draw_stripes(x, window):
    """Lines of one pixel, which any resampling would blur."""
    pixmap, context = x.connection.generate_id(), x.connection.generate_id()
    x.core.CreatePixmap(24, pixmap, window, 2, 1)
    x.core.CreateGC(context, pixmap, 0, [])
    for column, color in enumerate((0xFF0000, 0x0000FF)):
        x.core.ChangeGC(context, 4, [color])
        x.core.PolyFillRectangle(pixmap, context, 1, [RECTANGLE.synthetic(column, 0, 1, 1)])
    x.core.ChangeWindowAttributes(window, CW.BackPixmap, [pixmap])


@pytest.mark.parametrize(
    "scale", [2, *(pytest.param(s, marks=pytest.mark.slow) for s in (1.25, 1.5))]
)
def test_programs_are_sharp_on_a_scaled_output(new_desktop, x_clients, scale):
    desktop = new_desktop(size=(1200, 900), scale=scale, decorations=False)
    x = x_clients(desktop.environment["DISPLAY"])
    assert (x.screen.width_in_pixels, x.screen.height_in_pixels) == (1200, 900)
    assert resources(x) == {"Xft.dpi": f"{96 * scale:g}", "Xcursor.size": f"{24 * scale:g}"}
    for width, left in ((300, 100), (301, 101), (302, 103)):
        window = x.create(f"{width} wide", (0, 0, width, 120))
        draw_stripes(x, window)
        x.map(window)
        shown = desktop.wait_for_window(f"{width} wide")
        assert shown.width == pytest.approx(width / scale, abs=1)
        desktop.move(shown, left, 100)
        desktop.wait_until(lambda w=window, left=left: abs(x.rect(w)[0] - left * scale) < 1)
        start, row = round(left * scale), round(140 * scale)
        picture = desktop.screenshot()
        assert {picture.getpixel((start + i, row)) for i in range(2, 296)} == {RED, BLUE}
        desktop.click(left + 40, 120)
        press = x.expect("ButtonPress", event=window)
        assert (press.event_x, press.event_y) == (40 * scale, 20 * scale)
        x.core.DestroyWindow(window)


@pytest.mark.slow
def test_a_change_of_scale_keeps_windows_in_place_and_tells_programs(new_desktop, x_clients):
    desktop = new_desktop(size=(1200, 900))
    x = x_clients(desktop.environment["DISPLAY"])
    x.set(x.root, "RESOURCE_MANAGER", "STRING", b"Own.color:\tred\nXft.dpi:\t96\n")
    window = x.map(x.create("one"))
    desktop.move(desktop.wait_for_window("one"), 100, 100)
    desktop.set_output(desktop.outputs()[0]["name"], scale=2)
    desktop.wait_until(lambda: x.rect(window) == (200, 200, 400, 200))
    find_window(desktop, "one", x=100, y=100, width=200, height=100)
    desktop.wait_for_pixel(599, 399, RED)
    assert resources(x) == {"Own.color": "red", "Xft.dpi": "192", "Xcursor.size": "48"}
    assert (
        x.get(x.root, "_NET_WORKAREA")
        == [0, 0, 1200, 900] * x.get(x.root, "_NET_NUMBER_OF_DESKTOPS")[0]
    )


def test_scale_and_dpi_apply_to_an_instance_beside_the_shared_one(desktop, x, x_clients):
    command = ["plexy-bridge", "-X", "--scale", "0.5", "--dpi", "72,160"]
    bridge = desktop.launch(command, stdout=subprocess.PIPE, text=True)
    name, display = bridge.stdout.readline().strip().split("=")
    assert name == "DISPLAY" and display != desktop.environment["DISPLAY"]
    coarse = x_clients(display)
    assert (coarse.screen.width_in_pixels, x.screen.width_in_pixels) == (640, 1280)
    assert resources(coarse) == {"Xft.dpi": "72", "Xcursor.size": "12"}
    assert b"72x72 dots per inch" in run(desktop, "xdpyinfo", env={"DISPLAY": display})
    window = coarse.map(coarse.create("coarse"))
    shown = find_window(desktop, "coarse", width=400, height=200)
    desktop.click(*shown.at(100, 50))
    coarse.expect("ButtonPress", event=window, event_x=50, event_y=25)
    bridge.terminate()
    assert bridge.wait() == 0


@pytest.mark.slow
def test_running_programs_keep_their_size_while_a_denser_monitor_comes_and_goes(
    new_desktop, x_clients, tmp_path
):
    desktop = new_desktop()
    x = x_clients(desktop.environment["DISPLAY"])
    gtk = start_toolkit(desktop, tmp_path, "gtk-x11", "toolkit", 50, 50)
    terminal = start_terminal(desktop, "xterm", tmp_path / "typed", "-geometry", "40x10+600+50")
    sizes = [x.rect(window) for window in x.get(x.root, "_NET_CLIENT_LIST")]

    def check(screen_width):
        desktop.wait_until(lambda: x.get(x.root, "_NET_DESKTOP_GEOMETRY")[0] == screen_width)
        x.wait_for_manager()
        assert [x.rect(window) for window in x.get(x.root, "_NET_CLIENT_LIST")] == sizes
        assert [desktop.pixel(gtk.x + 299, gtk.y + row) for row in (99, 100)] == [RED, BLUE]

    dense = desktop.add_output(1280, 800, scale=2)
    check(1280 + 640)
    desktop.remove_output(dense)
    check(1280)
    desktop.add_output(1280, 800, scale=2)
    check(1280 + 640)
    desktop.close(gtk.window)
    desktop.close(terminal)
    desktop.wait_until(lambda: resources(x)["Xft.dpi"] == "192", "the next program's density")


@pytest.mark.slow
def test_gtk_follows_when_the_user_changes_the_scale(new_desktop, tmp_path):
    desktop = new_desktop(size=(1600, 1200))
    gtk = start_toolkit(desktop, tmp_path, "gtk-x11", "toolkit", 50, 50)
    desktop.set_output(desktop.outputs()[0]["name"], scale=2)
    desktop.wait_for_pixel(2 * gtk.x + 599, 2 * gtk.y + 399, BLUE)
    desktop.wait_for_pixel(2 * gtk.x + 599, 2 * gtk.y + 199, RED)
    find_window(desktop, "toolkit", width=300)


def set_mode(x, width, height):
    """As a game does. Xwayland only pretends, for this one connection."""
    extension = x.connection(randr.key)
    extension.QueryVersion(1, 5).reply()
    screen = extension.GetScreenResources(x.root).reply()
    mode = next(mode.id for mode in screen.modes if (mode.width, mode.height) == (width, height))
    crtc, output = screen.crtcs[0], screen.outputs[0]
    extension.SetCrtcConfig(crtc, 0, screen.config_timestamp, 0, 0, mode, 1, 1, [output]).reply()


@pytest.mark.parametrize("mode_first", [True, False])
def test_a_game_at_an_emulated_mode_covers_the_output(desktop, x, mode_first):
    window, _ = show(desktop, x, size=(640, 480))
    if mode_first:
        set_mode(x, 640, 480)
    x.ask(window, "_NET_WM_STATE", 1, "_NET_WM_STATE_FULLSCREEN")
    find_window(desktop, "one", fullscreen=True, width=1280, height=800)
    if not mode_first:
        set_mode(x, 640, 480)
    desktop.wait_until(lambda: x.rect(window) == (0, 0, 640, 480))
    corner = x.create("", (0, 0, 40, 40), GREEN)
    x.core.ReparentWindow(corner, window, 600, 440)
    x.map(corner)
    desktop.wait_for_pixel(1279, 799, GREEN)
    assert [desktop.pixel(0, 0), desktop.pixel(1190, 799)] == [RED, RED]
    desktop.click(640, 400)
    press = x.expect("ButtonPress", event=window)
    assert (press.event_x, press.event_y) == pytest.approx((320, 240), abs=1)
    x.ask(window, "_NET_WM_STATE", 0, "_NET_WM_STATE_FULLSCREEN")
    find_window(desktop, "one", fullscreen=False, x=100, y=100, width=640, height=480)
    desktop.wait_until(lambda: x.rect(window) == (100, 100, 640, 480))


@pytest.mark.slow
def test_an_sdl_game_goes_full_screen_at_640_by_480_and_back(desktop, x):
    game = need("/usr/libexec/installed-tests/SDL2/testdraw2")
    options = ["--title", "game", "--geometry", "640x480", "--renderer", "software", "--fullscreen"]
    desktop.launch([game, *options, "--info", "event"], env={"SDL_VIDEODRIVER": "x11"})

    small = b"0 0 640 480".split()

    def toggle():
        """After a change of mode, SDL takes 200 ms to believe that it has the focus."""
        logged = len(desktop.program_output)

        def takes_keys():
            desktop.key("shift")
            return re.search(r"key pressed +in window 1:", desktop.program_output[logged:])

        desktop.wait_until(takes_keys, "SDL to take keys")
        desktop.key("ctrl+Return")

    for _ in range(2):
        find_window(desktop, "game", fullscreen=True, width=1280, height=800)
        desktop.wait_until(lambda: run(desktop, "wmctrl", "-lG", check=False).split()[2:6] == small)
        toggle()
        find_window(desktop, "game", fullscreen=False, width=640, height=480)
        toggle()
