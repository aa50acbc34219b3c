import os
import subprocess
import sys

import pytest
from PIL import Image

from plexy_apps.landscape import draw_landscape
from support.clients import BLUE, GREEN, RED

WALLPAPER = [sys.executable, "-m", "plexy_apps.wallpaper"]


def test_the_landscape_covers_every_output_follows_the_theme_and_outlives_a_crash(plexy_desktops):
    desktop = plexy_desktops(size=(480, 300), scale=1.5, config="[theme]\ndark = true")
    process = desktop.launch(WALLPAPER)

    def wait_for(size, dark, output=None):
        expected = draw_landscape(size, dark).tobytes()
        desktop.wait_until(lambda: desktop.screenshot(output=output).tobytes() == expected, "it")

    wait_for((480, 300), True)
    name = desktop.add_output(200, 320)
    wait_for((200, 320), True, name)
    desktop.remove_output(name)
    desktop.kill()
    desktop.start()
    wait_for((480, 300), True)
    desktop.reload("[theme]\ndark = false")
    wait_for((480, 300), False)
    desktop.stop()
    assert process.wait(30) == 0


@pytest.mark.slow
def test_an_image_fills_fits_or_is_centred(plexy_desktops, tmp_path):
    desktop = plexy_desktops(size=(400, 200))
    Image.new("RGB", (50, 50), RED).save(path := tmp_path / "a picture.png")
    for options, extent in [
        (["--mode", "center", "--color", "blue"], (175, 75, 225, 125)),
        (["--mode", "FIT", "--color", "blue"], (100, 0, 300, 200)),
        ([], (0, 0, 400, 200)),
    ]:
        process = desktop.launch([*WALLPAPER, path, *options])
        desktop.wait_for_pixel(200, 100, RED)
        expected = Image.new("RGB", (400, 200), BLUE)
        expected.paste(RED, extent)
        assert desktop.screenshot().tobytes() == expected.tobytes()
        process.terminate()
        assert process.wait(30) == 0
        desktop.wait_until(lambda: not desktop.layers(), "the wallpaper to go")
    desktop.launch([*WALLPAPER, "--color", "#00ff00"])
    desktop.wait_for_pixel(0, 0, GREEN)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [(["missing.png"], "No such file"), ([__file__], "not an image"), ([], "no server")],
)
def test_a_failure_is_one_line(tmp_path, arguments, reason):
    environment = {"PLEXY_SOCKET": str(tmp_path / "none")}
    result = subprocess.run(
        [*WALLPAPER, *arguments], env=environment, capture_output=True, text=True
    )
    assert result.returncode == 1 and reason in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "size", "reason"),
    [
        ("largest.png", (8192, 8192), "no server"),
        ("larger.png", (8193, 8192), "over the limit of 67,108,864 pixels"),
        ("halved.jpg", (16384, 16384), "no server"),
        ("larger.jpg", (16385, 16384), "limit of 268435456 pixels"),
        ("padded.png", (1, 1), "no server"),
        ("/dev/zero", None, "over the limit of 256 MiB"),
    ],
)
def test_the_limits_on_a_picture(tmp_path, name, size, reason):
    if size:
        Image.new("L", size).save(tmp_path / name)
    if name == "padded.png":
        os.truncate(tmp_path / name, 256 << 20)
    test_a_failure_is_one_line(tmp_path, [tmp_path / name], reason)
