import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from plexy_apps.landscape import draw_landscape
from plexy_apps.theme import DARK
from plexyd.text.fonts import covers, faces
from support.clients import colors_of
from support.tools import ROOT, need

JULIA_CORE = (255, 249, 239)


def notes_on(desktop, window):
    picture = desktop.screenshot(window=window)
    return sum(picture.getpixel((20, 36 + 52 * row))[:3] == DARK.card[:3] for row in range(4))


def test_the_pair_drags_and_pastes_between_its_programs(plexy_desktop):
    desktop = plexy_desktop
    process = desktop.launch([sys.executable, "-m", "plexy_apps.drag_demo"])
    to_do, done = desktop.wait_for_window("To do"), desktop.wait_for_window("Done")
    desktop.move(to_do, 100, 100)
    desktop.move(done, 500, 100)

    def wait_for(*counts):
        desktop.wait_until(lambda: (notes_on(desktop, to_do), notes_on(desktop, done)) == counts)

    wait_for(3, 2)
    desktop.pointer(200, 136)
    desktop.button("left", True)
    desktop.pointer(600, 110)
    # The board marks the gap once it has agreed to take the note.
    desktop.wait_until(lambda: desktop.screenshot(done).getpixel((100, 10))[:3] == DARK.accent[:3])
    desktop.button("left", False)
    wait_for(2, 3)
    desktop.click(600, 136)
    desktop.key("ctrl+x")
    wait_for(2, 2)
    assert desktop.paste() == "Drag me to the other board"
    desktop.click(200, 340)
    desktop.key("ctrl+v")
    wait_for(3, 2)
    desktop.click(200, 136)
    desktop.wait_until(lambda: desktop.paste(primary=True) == "Copy me with Ctrl+C")
    desktop.click(600, 340, button="middle")
    wait_for(3, 3)
    desktop.close(to_do)
    desktop.wait_for_no_window("To do")
    desktop.close(done)
    assert process.wait(30) == 0 and desktop.program_output == ""


MAKE_DEMO = ["make", "-s", "-o", "build", "demo", f"BIN={Path(sys.executable).parent}"]


def test_the_demos_one_font_has_every_character_that_the_apps_show():
    assert "fonts-dejavu-core" in (ROOT / "clients/apps/demo-packages.txt").read_text()
    face = faces("DejaVu Sans", False)[0]
    sources = [*ROOT.glob("clients/apps/**/*.py"), ROOT / "clients/c/examples/julia.c"]
    used = {char for path in sources for char in path.read_text() if not char.isascii()}
    assert b"DejaVuSans" in face.path and used
    assert [char for char in used if not covers(face, char)] == []


@pytest.mark.slow
def test_make_demo_saves_a_picture_where_there_is_no_screen():
    environment = {**os.environ, "PLEXYD_BACKEND": "headless"}
    result = subprocess.run(MAKE_DEMO, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert result.returncode == 0 and "Traceback" not in result.stderr, result.stderr
    picture = Image.open(result.stdout.rpartition(" saved in ")[2].strip()).convert("RGB")
    colors = colors_of(picture)
    landscape, foot = draw_landscape(picture.size, dark=True), (0, picture.height - 1)
    assert picture.getpixel(foot) == landscape.getpixel(foot)
    assert picture.getpixel((0, 30)) != landscape.getpixel((0, 30))
    assert {DARK.card[:3], JULIA_CORE} <= colors


@pytest.mark.slow
def test_make_demo_opens_a_window_on_x11_and_ends_with_its_windows(plexy_desktops):
    need("Xwayland")
    outer = plexy_desktops(size=(1400, 900))
    inner = str(outer.directory / "inner.sock")
    environment = {"PLEXYD_SOCKET": inner, "PLEXYD_SIZE": "1280x800"}
    make = outer.launch(MAKE_DEMO, env=environment, cwd=ROOT)
    outer.wait_until(lambda: "Close all windows" in outer.program_output, timeout=90)
    window = outer.wait_for_window("plexyd")
    outer.wait_until(lambda: JULIA_CORE in colors_of(outer.screenshot(window).convert("RGB")))
    for listed in json.loads(outer.plexyctl("--socket", inner, "--json", "windows").stdout):
        outer.plexyctl("--socket", inner, "close", listed["id"])
    assert make.wait(30) == 0
