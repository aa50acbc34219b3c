"""Each step of docs/c-tutorial.md compiles and does what the page says, and the last is paint.c."""

import io
import subprocess

import pytest
from PIL import Image

from plexy.testing import Desktop
from plexyd.protocol import messages as m
from support import docs
from support.clients import PATIENCE, colors_of
from support.raw import RawClient
from support.seat import trust
from support.tools import ROOT, need

FIRST, ENDING, *LATER = docs.examples("c-tutorial.md", "c")
INK, RED, WHITE, MENU = (0x22, 0x25, 0x2B), (0xE5, 0x48, 0x4D), (255, 255, 255), (0x2B, 0x2F, 0x36)
CTRL, US_Y, US_Z = 29, 21, 44


def source_after(step):
    text = FIRST
    for block in LATER[: step - 1]:
        text = text[: text.index("static const Part parts[]")] + block
    return f"{text}\n{ENDING}"


class Paint:
    def __init__(self, desktop, folder):
        self.desktop, self.folder = desktop, folder
        self.process = desktop.launch([folder / "paint"], cwd=folder)
        self.window = desktop.wait_for_window("Paint")

    def at(self, x, y):
        return self.window.x + x, self.window.y + y

    def expect(self, x, y, color):
        self.desktop.wait_for_pixel(*self.at(x, y), color)

    def stroke(self, y):
        self.desktop.drag(*self.at(100, y), *self.at(200, y), patience=0)

    def text_width(self):
        picture = self.desktop.screenshot(window=self.window).convert("L").crop((300, 70, 640, 140))
        box = picture.point(lambda value: value < 128 and 255).getbbox()
        return box[2] - box[0] if box else 0

    def expect_text(self, condition):
        self.desktop.wait_until(lambda: condition(self.text_width()), "the text")
        return self.text_width()


def a_window(desktop, paint):
    assert colors_of(desktop.screenshot(window=paint.window).convert("RGB")) == {WHITE}


def a_brush(desktop, paint):
    paint.stroke(100)
    desktop.click(*paint.at(56, 24))
    paint.stroke(120)
    paint.expect(150, 120, RED)
    paint.expect(150, 100, INK)


def undo(desktop, paint):
    for layout, key in ("de", US_Y), ("ru", US_Z), ("us", US_Z):
        desktop.reload(f'[keyboard]\nlayout = "{layout}"')
        paint.stroke(100)
        paint.expect(150, 100, INK)
        desktop.key_down(CTRL)
        desktop.key(key)
        desktop.key_up(CTRL)
        paint.expect(150, 100, WHITE)
    desktop.key("ctrl+shift+z")
    paint.expect(150, 100, INK)


def text(desktop, paint):
    desktop.pointer(*paint.at(310, 100))
    desktop.type("Привет, Grüße")
    paint.expect_text(lambda width: width > 120)
    for _ in range(12):
        desktop.key("backspace")
    paint.expect_text(lambda width: width < 30)
    with trust(desktop, RawClient(desktop.socket_path)) as method:
        method.send(m.StartInputMethod())
        field = method.expect(m.FocusedField, surrounding="П").field_id
        method.send(m.EditField(field, 0, 0, 0, 0, ["", "composing"]))
        paint.expect_text(lambda width: width > 80)
        method.send(m.EditField(field, 2, 0, 0, 0, ["é", ""]))
        method.expect(m.FocusedField, surrounding="é")


def sharing(desktop, paint):
    desktop.pointer(*paint.at(310, 100))
    desktop.copy("pasted words")
    desktop.key("ctrl+v")
    paint.expect_text(lambda width: width > 100)
    Image.new("RGB", (20, 20), RED).save(file := io.BytesIO(), "PNG")
    desktop.copy(file.getvalue()[:40], "image/png")
    desktop.key("ctrl+v")
    desktop.wait_for_window("Paint: that is no PNG picture")
    desktop.copy(file.getvalue(), "image/png")
    desktop.pointer(*paint.at(50, 200))
    desktop.key("ctrl+v")
    paint.expect(60, 210, RED)
    # Some versions of cairo refuse this, and then draw nothing more.
    desktop.copy("\uffff")
    desktop.key("ctrl+v")
    desktop.click(*paint.at(400, 300))
    paint.expect(400, 300, INK)
    desktop.key("ctrl+c")
    desktop.key("ctrl+s")
    desktop.wait_for_window("Paint: picture-1.png")
    copied = desktop.paste_bytes("image/png")
    assert copied == (paint.folder / "picture-1.png").read_bytes()
    assert Image.open(io.BytesIO(copied)).getpixel((60, 210)) == RED


def menus(desktop, paint):
    paint.stroke(100)
    paint.expect(150, 100, INK)
    desktop.click(*paint.at(300, 200), "right")
    paint.expect(305, 205, MENU)
    desktop.click(*paint.at(320, 215))
    paint.expect(150, 100, WHITE)
    paint.expect(305, 205, WHITE)
    desktop.click(*paint.at(300, 200), "right")
    paint.expect(305, 205, MENU)
    for key in "down", "down", "enter":
        desktop.key(key)
    paint.expect(150, 100, INK)
    desktop.restart()
    paint.window = desktop.wait_for_window("Paint")
    paint.expect(150, 100, INK)
    desktop.choose_menu(paint.window, "Picture", "Undo")
    paint.expect(150, 100, WHITE)


STEPS = [a_window, a_brush, undo, text, sharing, menus]


@pytest.fixture(scope="module")
def desktop():
    with Desktop(size=(800, 600), decorations=False, timeout=PATIENCE) as desktop:
        yield desktop


@pytest.mark.parametrize(
    ("step", "check"),
    [
        *(pytest.param(*each, marks=pytest.mark.slow) for each in enumerate(STEPS[:-1], 1)),
        (6, menus),
    ],
)
def test_a_step(desktop, tmp_path, step, check):
    need("pkg-config")
    need("/usr/include/cairo/cairo.h")
    (tmp_path / "paint.c").write_text(source_after(step))
    [command] = docs.examples("c-tutorial.md", "sh")
    subprocess.run(
        ["sh", "-ec", f"{command.strip()} -Wall -Wextra -Werror"], cwd=tmp_path, check=True
    )
    paint = Paint(desktop, tmp_path)
    try:
        check(desktop, paint)
    finally:
        desktop.close(paint.window)
        desktop.wait_for_no_window()
    assert paint.process.wait(30) == 0


def test_the_last_step_is_the_example():
    assert len(LATER) + 1 == len(STEPS)
    example = (ROOT / "clients/c/examples/paint.c").read_text()
    assert example.partition("*/\n")[2] == source_after(len(STEPS))
