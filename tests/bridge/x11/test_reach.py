"""Real X11 and Wayland programs open where they can be used, and cannot hide from the user."""

import signal

import pytest

from support.desktop import BLUE, GREEN, RED, TITLE_HEIGHT, App
from support.tools import need
from support.x11 import find_window

pytestmark = pytest.mark.slow

FOOT = ["foot", "--config=/dev/null", "--override=colors.background=ff0000", "--title=foot"]
XTERM = ["xterm", "-T", "xterm", "-bg", "#ff0000"]
IDLE = ["sh", "-c", r"printf '\033[?25l'; exec cat"]


def test_xterm_at_the_corner_has_its_title_bar_below_the_panel(new_desktop):
    desktop = new_desktop()
    with App(desktop.socket_path) as panel:
        panel.show_layer(BLUE, zone=30)
        desktop.launch([*XTERM, "-geometry", "+0+0"])
        window = find_window(desktop, "xterm", y=30 + TITLE_HEIGHT)
        desktop.launch(["xdotool", "search", "--name", "xterm", "windowmove", "300", "-200"])
        desktop.wait_until(lambda: desktop.window(window).x >= 300, "the move")
        assert desktop.window(window).y == 30 + TITLE_HEIGHT


@pytest.mark.parametrize(
    "command", [[*FOOT, "-w", "1600x1200"], [*XTERM, "-geometry", "300x100"]], ids=lambda c: c[0]
)
def test_a_terminal_larger_than_the_screen_is_fitted(new_desktop, command):
    desktop = new_desktop(size=(1440, 810))
    desktop.launch(command)
    window = desktop.wait_for_window(command[0])

    def fits():
        now = desktop.window(window)
        return now.x + now.width <= 1440 and now.y + now.height <= 810 and now

    fitted = desktop.wait_until(fits, "it to fit")
    assert fitted.x >= 0 and fitted.y >= TITLE_HEIGHT and fitted.width > 1400


@pytest.mark.parametrize("command", [[*FOOT, *IDLE], [*XTERM, "-e", *IDLE]], ids=lambda c: c[0])
def test_a_full_screen_terminal_covers_every_pixel_at_a_fractional_scale(new_desktop, command):
    desktop = new_desktop(size=(1920, 1200), scale=1.4)
    desktop.launch(command)
    desktop.fullscreen(desktop.wait_for_window(command[0]))

    def is_red_to_the_edges():
        return desktop.screenshot().crop((100, 100, 1920, 1200)).getcolors() == [(1820 * 1100, RED)]

    desktop.wait_until(is_red_to_the_edges, "red up to the edges")


def test_fuzzel_shows_above_a_full_screen_window_and_a_key_ends_it_when_it_hangs(new_desktop):
    need("fuzzel")
    desktop = new_desktop()
    desktop.launch([*FOOT, *IDLE])
    desktop.fullscreen(window := desktop.wait_for_window("foot"))
    desktop.wait_for_pixel(1270, 790, RED)
    fuzzel = desktop.launch(["fuzzel", "--background=00ff00ff", "--width=100"])
    desktop.wait_for_pixel(900, 400, GREEN)
    fuzzel.send_signal(signal.SIGSTOP)
    desktop.key("super+shift+q")
    desktop.wait_for_pixel(900, 400, RED)
    assert desktop.window(window).focused
    fuzzel.kill()
