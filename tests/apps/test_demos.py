import os
import subprocess
import sys

import pytest
from PIL import Image

from plexy_apps.theme import DARK
from support.tools import ROOT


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
    desktop.drag(200, 136, 600, 110)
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
    assert process.wait(30) == 0 and desktop.program_output == ""


@pytest.mark.slow
def test_make_demo_saves_a_picture_where_there_is_no_screen():
    environment = {**os.environ, "PLEXYD_BACKEND": "headless"}
    result = subprocess.run(
        ["make", "-s", "demo"], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    path = result.stdout.rpartition(" saved in ")[2].strip()
    assert Image.open(path).getcolors(2000) is None
    assert "Traceback" not in result.stderr
