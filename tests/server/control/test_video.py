"""plexyctl record, through a real ffmpeg."""

import itertools
import json
import os
import signal
import subprocess
import time

import pytest

from plexyd.system.processes import children
from support.tools import need
from support.x11 import command_line

pytestmark = pytest.mark.plexy_desktop(size=(161, 121), decorations=False)
RED, BLUE = (255, 0, 0), (0, 0, 255)
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def start(desktop, path, **options):
    """Returns the recorder and its ffmpeg's pid, once it has taken a picture."""
    need("ffmpeg")
    taken = desktop.stats()["screenshots"]
    recorder = desktop.launch(["plexyctl", "record", path], **PIPES, **options)
    desktop.wait_until(lambda: desktop.stats()["screenshots"] > taken + 1)
    (encoder,) = children(recorder.pid)
    assert "ffmpeg" in str(command_line(encoder))
    return recorder, encoder


def probe(path):
    wanted = "stream=width,height,pix_fmt:format=duration:packet=pts_time"
    return json.loads(
        subprocess.check_output(
            ["ffprobe", "-v", "error", "-show_entries", wanted, "-of", "json", path]
        )
    )


def corner_colors(path):
    command = ["ffmpeg", "-v", "error", "-i", path, "-vsync", "passthrough"]
    command += ["-vf", "crop=2:2:20:20,format=rgb24,crop=1:1", "-f", "rawvideo", "-"]
    data = subprocess.run(command, capture_output=True, check=True).stdout
    return [tuple(data[at : at + 3]) for at in range(0, len(data), 3)]


def is_near(color, other):
    return all(abs(a - b) <= 8 for a, b in zip(color, other, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["-a b:%d.mp4", "a.webm"])
def test_a_film_keeps_time_although_its_encoder_stalls(plexy_desktop, connect, tmp_path, name):
    desktop, client, path = plexy_desktop, connect(), tmp_path / name
    window = client.show_window(0xFFFF0000, 60, 60, 0, 0)
    launched = time.monotonic()
    recorder, encoder = start(desktop, path)
    filming = time.monotonic()
    os.kill(encoder, signal.SIGSTOP)
    time.sleep(1.5)
    changing = time.monotonic()
    client.paint(window, 60, 60, 0xFF0000FF)
    os.kill(encoder, signal.SIGCONT)
    taken = desktop.stats()["screenshots"]
    desktop.wait_until(lambda: desktop.stats()["screenshots"] > taken + 2)
    stopping = time.monotonic()
    # As Ctrl+C does, this reaches ffmpeg too.
    os.killpg(recorder.pid, signal.SIGINT)
    assert recorder.communicate() == (b"", b"") and recorder.returncode == 0
    ended, about = time.monotonic(), probe(path)
    assert about["streams"] == [{"width": 162, "height": 122, "pix_fmt": "yuv420p"}]
    # The bounds are moments that this test saw, so a slow machine only widens them.
    assert stopping - filming - 0.1 < float(about["format"]["duration"]) < ended - launched + 0.1
    times = [float(packet["pts_time"]) for packet in about["packets"]]
    colors = corner_colors(path)
    reds = len(list(itertools.takewhile(lambda color: is_near(color, RED), colors)))
    assert reds and all(is_near(color, BLUE) for color in colors[reds:])
    assert changing - filming - 0.1 < times[reds] < stopping - launched + 0.1


@pytest.mark.slow
def test_a_film_is_whole_after_a_crash_and_on_stdout(plexy_desktop, tmp_path):
    (tmp_path / "out.mp4").symlink_to("/dev/stdout")
    recorder, _ = start(plexy_desktop, tmp_path / "out.mp4")
    plexy_desktop.kill()
    film, complaint = recorder.communicate()
    assert recorder.returncode == 1 and b"saved, but ends early" in complaint
    (tmp_path / "a.mp4").write_bytes(film)
    assert corner_colors(tmp_path / "a.mp4")


@pytest.mark.slow
def test_an_encoder_that_fails_is_a_failure_and_costs_no_file(plexy_desktop, tmp_path):
    (path := tmp_path / "a.webm").write_text("before")
    recorder, encoder = start(plexy_desktop, path)
    os.kill(encoder, signal.SIGKILL)
    assert b"nothing is saved, since ffmpeg was ended by signal 9" in recorder.communicate()[1]
    assert (recorder.returncode, os.listdir(tmp_path), path.read_text()) == (
        1,
        [path.name],
        "before",
    )
    for name in ("full.mp4", "full.webm"):
        (tmp_path / name).symlink_to("/dev/full")
        done = plexy_desktop.plexyctl("record", tmp_path / name, "--duration", 0.1)
        assert done.returncode == 1 and b"No space left" in done.stderr


def test_without_ffmpeg_it_is_refused_at_once(plexy_desktop, tmp_path):
    command = [need("plexyctl"), "record", tmp_path / "a.mp4"]
    recorder = plexy_desktop.launch(command, {"PATH": "/nowhere"}, **PIPES)
    assert b"install the package ffmpeg" in recorder.communicate()[1]
    assert (recorder.returncode, os.listdir(tmp_path)) == (1, [])
