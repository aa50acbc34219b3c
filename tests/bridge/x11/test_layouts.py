"""xdotool and plexyctl type the same text, whoever has chosen the layout."""

import pytest

from support.tools import need
from support.x11 import find_window, run, start_terminal, wait_for_text

TEXT = "lazy/me@host [zy] {|} ~\n"


@pytest.fixture(params=["rootless", "root"])
def terminal_under(request, new_desktop, tmp_path):
    """Starts an xterm. `expect` then waits for one more line in it."""
    need("xdotool"), need("setxkbmap")

    def start(config):
        desktop = new_desktop(config=config, x11=request.param == "root")
        path, lines = tmp_path / "typed", []
        start_terminal(desktop, "xterm", path)

        def expect(line):
            lines.append(line)
            wait_for_text(desktop, path, "".join(lines))

        return desktop, expect

    return start


def type_both_ways(desktop, expect, text=TEXT):
    """Twice, since X11 takes the keymap of the keyboard that was used last."""
    for _ in range(2):
        run(desktop, "xdotool", "type", "--delay", 0, text, env={"LC_ALL": "C.UTF-8"})
        expect(text)
        desktop.type(text)
        expect(text)


def test_the_configured_layout_is_xdotools_too(terminal_under):
    desktop, expect = terminal_under('keyboard.layout = "de"')
    type_both_ways(desktop, expect)
    desktop.type("ж世\n")
    expect("ж世\n")
    type_both_ways(desktop, expect, "größe@世\n")


def test_a_layout_that_a_program_loads_is_typed_by_and_stays(terminal_under):
    desktop, expect = terminal_under('bindings."ctrl+y" = "close"\nbindings."super+z" = "maximize"')
    run(desktop, "setxkbmap", "de")
    desktop.type(TEXT)
    expect(TEXT)
    type_both_ways(desktop, expect)
    desktop.type("ä世€\n")
    expect("ä世€\n")
    desktop.key_down("z"), desktop.key_up("z")
    # Under us the first is the key z, and the second the key y.
    for key in (44, "z", "at", "enter"):
        desktop.key(key)
    expect("zyz@\n")
    desktop.key("super+z")
    find_window(desktop, "typed", maximized=True)

    run(desktop, "setxkbmap", "fr", "-option", "caps:swapescape")
    type_both_ways(desktop, expect, "aqzw 123\n")


@pytest.mark.slow
def test_a_russian_group(terminal_under):
    desktop, expect = terminal_under('keyboard = { layout = "us,ru", options = "grp:caps_toggle" }')
    desktop.key(58)
    desktop.key(20), desktop.key("enter")
    expect("е\n")
    type_both_ways(desktop, expect, "привет lazy\n")
