"""The examples of docs/python-clients.md run, and show what the page says."""

import sys

import pytest

from support import docs
from support.clients import PATIENCE, colors_of

EXAMPLES = docs.examples("python-clients.md", "python")


@pytest.fixture
def desktop(plexy_desktops):
    return plexy_desktops(size=(800, 600), decorations=False, timeout=PATIENCE)


def start(desktop, marker):
    [code] = [code for code in EXAMPLES if marker in code]
    return desktop.launch([sys.executable, "-c", code])


def finish(desktop, process):
    for window in desktop.windows():
        desktop.close(window)
    assert process.wait(30) == 0


def test_a_picture_takes_ten_lines(desktop):
    assert len(EXAMPLES[0].strip().splitlines()) <= 10
    process = start(desktop, '"Picture"')
    window = desktop.wait_for_window("Picture")
    assert len(colors_of(desktop.screenshot(window=window))) > 20
    finish(desktop, process)


def test_three_libraries(desktop):
    process = start(desktop, "with_cairo")
    for title, color in [
        ("Pillow", (255, 215, 0)),
        ("NumPy", (128, 64, 63)),
        ("cairo", (25, 128, 102)),
    ]:
        picture = desktop.screenshot(window=desktop.wait_for_window(title))
        assert picture.getpixel((100, 100))[:3] == pytest.approx(color, abs=1)
    finish(desktop, process)


def test_notepad(desktop):
    process = start(desktop, '"Notepad"')
    desktop.wait_for_window("Notepad")
    desktop.copy("pasted")
    desktop.type("é ")
    desktop.key("ctrl+v")
    desktop.key("ctrl+c")
    desktop.wait_until(lambda: desktop.paste() == "é pasted", "the copy")
    finish(desktop, process)


def test_blinking_with_asyncio(desktop):
    process = start(desktop, '"Blink"')
    desktop.wait_for_pixel(*desktop.wait_for_window("Blink").center, (0, 128, 128))
    finish(desktop, process)


def test_task_bar(plexy_desktop):
    process = start(plexy_desktop, "display.tasks()")
    plexy_desktop.wait_for_pixel(1000, 790, (0, 0, 0))
    start(plexy_desktop, '"Blink"')
    plexy_desktop.wait_until(
        lambda: plexy_desktop.screenshot().crop((0, 776, 200, 800)).getbbox(), "a title"
    )
    plexy_desktop.stop()
    assert process.wait(30) == 0


def test_no_example_is_left_out():
    assert len(EXAMPLES) == 6
