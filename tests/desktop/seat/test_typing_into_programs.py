"""Typed text must survive the bridge, Xwayland and each program's own handling of keymaps."""

import pytest

from support.tools import need
from support.x11 import start_terminal, wait_for_text
from support.x11_programs import start_toolkit

SAMPLE = "Grüße, Ω, 日本語, 🙂 @{é^`~|}€"
LAYOUTS = ("us", "de", "fr")
# More than the spare keys hold, in lines short enough for a terminal.
CHINESE = "".join(chr(0x4E00 + n) + "\n" * (n % 100 == 99) for n in range(400))


def use_layout(desktop, layout):
    desktop.reload(f'[keyboard]\nlayout = "{layout}"')


@pytest.mark.parametrize("program", ["foot", pytest.param("xterm", marks=pytest.mark.slow)])
def test_terminals_get_any_text_under_any_layout(plexy_desktop, tmp_path, program):
    need("Xwayland" if program == "xterm" else program)
    start_terminal(plexy_desktop, program, tmp_path / "typed")
    for count, layout in enumerate(LAYOUTS, 1):
        use_layout(plexy_desktop, layout)
        plexy_desktop.type(SAMPLE)
        plexy_desktop.key("Return")
        wait_for_text(plexy_desktop, tmp_path / "typed", f"{SAMPLE}\n" * count)


@pytest.mark.slow
@pytest.mark.parametrize("program", ["foot", "xterm"])
def test_terminals_follow_keymaps_that_change_between_keys(plexy_desktop, tmp_path, program):
    need("Xwayland" if program == "xterm" else program)
    start_terminal(plexy_desktop, program, tmp_path / "typed")
    plexy_desktop.key("Caps_Lock")
    for character in SAMPLE + "\n":
        plexy_desktop.type(character)
    plexy_desktop.type(CHINESE)
    wait_for_text(plexy_desktop, tmp_path / "typed", f"{SAMPLE}\n{CHINESE}")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["gtk-wayland", "gtk-x11", "qt-wayland", "qt-x11"])
def test_toolkits_get_any_text_under_any_layout(plexy_desktop, tmp_path, kind):
    need("Xwayland")
    program = start_toolkit(plexy_desktop, tmp_path, kind, "toolkit", 200, 200)
    plexy_desktop.click(*program.entry)
    for layout in LAYOUTS:
        use_layout(plexy_desktop, layout)
        plexy_desktop.key("ctrl+a")
        plexy_desktop.type(f"{layout} {SAMPLE}\n")
        assert program.wait_for(f"typed {layout}") == f"typed {layout} {SAMPLE}"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["chromium-wayland", "chromium-x11", "gtk-wayland", "qt-wayland"])
def test_every_borrowed_key_makes_text_and_nothing_else(plexy_desktop, tmp_path, kind):
    need("Xwayland")
    program = start_toolkit(plexy_desktop, tmp_path, kind, "toolkit", 200, 200)
    plexy_desktop.click(*program.entry)
    text = CHINESE.replace("\n", "")[:200]
    plexy_desktop.type(text)
    plexy_desktop.key("ctrl+a")
    plexy_desktop.key("ctrl+c")
    plexy_desktop.wait_until(lambda: plexy_desktop.plexyctl("paste").stdout, "the copy")
    assert plexy_desktop.paste() == text
    # A key that opened another window, however late that shows, would keep the program running.
    plexy_desktop.close(program.window)
    plexy_desktop.wait_until(lambda: program.process.poll() is not None, "the program's end")
