"""Status 0 means that the whole result is there."""

import json
import os
import random
import shutil
import signal
import subprocess
import sys

import pytest
from PIL import Image, ImageSequence

from plexy._ctl.animations import ANIMATIONS
from plexy.testing import ControlError
from support.command_line import TIMEOUT, shell, wait_for
from support.raw import RawClient
from support.tools import need

__all__ = ["shell"]

RED, BLUE = (255, 0, 0), (0, 0, 255)
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
DYING_SOURCE = """
import os, signal, sys
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from support.raw import RawClient
client = RawClient(os.environ["PLEXY_SOCKET"], features=Feature.DATA)
client.show_window((0, 0, 0))
source = client.new_id()
client.send(m.CreateSource(source, 0, ["text/plain"]), m.SetSelection(int(sys.argv[1]), source))
request = client.expect(m.SourceSend)
os.write(request.fd.fileno(), b"half")
os._exit(0) if sys.argv[2] == "exit" else os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.mark.parametrize("how", ["crash", pytest.param("restart", marks=pytest.mark.slow)])
def test_a_paste_that_the_servers_end_cuts_short_fails(plexy_desktop, how):
    plexy_desktop.copy(bytes(8 << 20), "image/png")
    paste = plexy_desktop.launch(["plexyctl", "paste"], **PIPES)
    assert paste.stdout.read(1)
    plexy_desktop.kill() if how == "crash" else plexy_desktop.restart()
    assert b"of 8388608 bytes" in paste.communicate(timeout=TIMEOUT)[1]
    assert paste.returncode == 1


def test_a_restart_lets_a_paste_that_is_being_read_finish(plexy_desktop):
    data = random.Random(1).randbytes(1 << 20)
    plexy_desktop.copy(data, "image/png")
    _, pipe = plexy_desktop._connection().request_file("paste")
    plexy_desktop.control("restart")
    with pipe:
        assert pipe.read() == data


def dying_source(desktop, selection, how):
    tests = os.path.dirname(os.path.dirname(sys.modules[RawClient.__module__].__file__))
    return desktop.launch(
        [sys.executable, "-c", DYING_SOURCE, str(selection), how], env={"PYTHONPATH": tests}
    )


@pytest.mark.parametrize(("how", "kept"), [("exit", "half"), ("killed", "")])
def test_the_clipboard_keeps_no_part_from_a_source_that_was_killed(plexy_desktop, how, kept):
    source = dying_source(plexy_desktop, 0, how)
    # Not reaped yet, so that any kernel can say how it ended.
    os.waitid(os.P_PID, source.pid, os.WEXITED | os.WNOWAIT)
    wait_for(lambda: not plexy_desktop.clients())
    assert plexy_desktop.paste() == kept


def test_a_paste_from_a_source_that_is_killed_fails(plexy_desktop):
    dying_source(plexy_desktop, 1, "killed")
    wait_for(lambda: plexy_desktop.control("clipboard-types", primary=True))
    with pytest.raises(ControlError, match="went away after 4 bytes"):
        plexy_desktop.paste(primary=True)


@pytest.mark.slow
def test_a_paste_from_a_wayland_program_that_is_killed_fails(plexy_desktop, tmp_path):
    (tmp_path / "data").write_bytes(bytes(8 << 20))
    with open(tmp_path / "data") as data:
        source = plexy_desktop.launch([need("wl-copy"), "-fp", "-t", "image/png"], stdin=data)
    wait_for(lambda: plexy_desktop.control("clipboard-types", primary=True))
    assert len(plexy_desktop.paste_bytes(primary=True)) == 8 << 20
    paste = plexy_desktop.launch(["plexyctl", "paste", "--primary"], **PIPES)
    assert paste.stdout.read(1)
    os.killpg(source.pid, signal.SIGKILL)
    assert b"went away" in paste.communicate(timeout=TIMEOUT)[1]
    assert paste.returncode == 1


@pytest.mark.parametrize(
    "line",
    [
        "paste > /dev/full",
        "paste >&-",
        "windows >&-",
        "screenshot - > /dev/full",
        "record - --duration 0.1 > /dev/full",
        "events > /dev/full",
        "copy <&-",
    ],
)
def test_a_stream_that_fails_costs_the_status_and_one_line(plexy_desktop, line):
    plexy_desktop.copy("text")
    command = plexy_desktop.launch(f"plexyctl {line}", **PIPES)
    complaint = command.communicate(timeout=TIMEOUT)[1]
    assert (command.returncode, complaint.count(b"\n")) == (1, 1), complaint
    assert plexy_desktop.paste() == "text"


def test_streams_that_do_not_block_pass_everything(plexy_desktop):
    data = random.Random(1).randbytes(1 << 20)
    for command, stream, fd in (("copy", "stdin", 0), ("paste", "stdout", 1)):
        process = plexy_desktop.launch(
            ["plexyctl", command],
            env={"PYTHONUNBUFFERED": "1"},
            preexec_fn=lambda fd=fd: os.set_blocking(fd, False),
            **{stream: subprocess.PIPE},
        )
        output, _ = process.communicate(None if fd else data, TIMEOUT)
        assert process.returncode == 0
    assert output == data


@pytest.mark.parametrize(("end", "status"), [("stop", 0), ("kill", 1)])
def test_events_go_on_over_a_restart_and_fail_at_a_crash(plexy_desktop, end, status):
    events = plexy_desktop.launch(["plexyctl", "events"], **PIPES)
    assert json.loads(events.stdout.readline())["event"] == "state"
    plexy_desktop.restart()
    assert json.loads(events.stdout.readline())["event"] == "state"
    getattr(plexy_desktop, end)()
    assert events.wait(TIMEOUT) == status


@pytest.mark.slow
def test_a_recording_goes_on_over_a_restart_and_is_saved_at_a_crash(plexy_desktops, tmp_path):
    desktop = plexy_desktops(size=(320, 200), config='theme.background = "#f00"')
    recorder = desktop.launch(["plexyctl", "record", tmp_path / "a.gif"], **PIPES)
    wait_for(lambda: desktop.stats()["screenshots"])
    desktop.config_path.write_text('theme.background = "#00f"')
    desktop.restart()
    wait_for(lambda: desktop.stats()["screenshots"])
    desktop.kill()
    assert b"saved, but ends early" in recorder.communicate(timeout=TIMEOUT)[1]
    assert recorder.returncode == 1
    with Image.open(tmp_path / "a.gif") as film:
        frames = ImageSequence.Iterator(film)
        assert [frame.convert("RGB").getpixel((5, 5)) for frame in frames] == [RED, BLUE]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["run.gif", "run.webp"])
def test_a_recording_in_the_background_of_a_wrapped_command_is_saved(shell, name):
    script = f"plexyctl record {name} & {need('weston-simple-shm')} & sleep 10"
    assert shell.run("plexyd", "--size", "1920x1080", "--", "sh", "-c", script).returncode == 0
    with Image.open(shell.directory / name) as film:
        assert film.n_frames > 5


def pictures(count):
    picture, chance = Image.new("RGB", (101, 77), RED), random.Random(1)
    for _ in range(count):
        x, y = chance.randrange(90), chance.randrange(70)
        picture = picture.copy()
        picture.paste(tuple(chance.randbytes(3)), (x, y, x + 9, y + 5))
        yield picture


@pytest.mark.parametrize("format", ANIMATIONS)
def test_each_frame_and_the_length_come_back_exactly(tmp_path, format):
    with open(tmp_path / "film", "wb") as file:
        animation = ANIMATIONS[format](file)
        for number, picture in enumerate(pictures(30)):
            animation.add(picture, number / 15)
        animation.finish(2)
    shown, length = [], 0
    with Image.open(tmp_path / "film", formats=[format]) as film:
        for frame in ImageSequence.Iterator(film):
            shown.append(frame.convert("RGB").tobytes())
            length += frame.info["duration"]
    assert shown == [picture.tobytes() for picture in pictures(30)]
    assert round(length) == 2000


def test_a_restart_finds_a_server_whose_files_are_all_deleted(shell):
    shell.serve()
    before = json.loads(shell.plexyctl("--json", "environment"))
    shutil.rmtree(shell.runtime)
    shell.plexyctl("restart")
    RawClient(shell.socket).close()
    assert json.loads(shell.plexyctl("--json", "environment")) == before
    assert (shell.runtime / before["WAYLAND_DISPLAY"]).is_socket()


@pytest.mark.slow
def test_windows_stay_and_new_ones_open_after_a_cleaner_and_a_restart(plexy_desktop):
    desktop = plexy_desktop
    desktop.launch([need("weston-simple-shm")])
    desktop.launch([need("xeyes")])
    wait_for(lambda: len(desktop.windows()) == 2)
    for path in desktop.directory.rglob("*"):
        if path.is_socket():
            path.unlink()
    os.unlink(f"/tmp/.X11-unix/X{desktop.environment['DISPLAY'][1:]}")
    assert desktop.plexyctl("restart").returncode == 0
    with pytest.raises(ControlError):
        desktop.windows()
    variables = desktop.control("environment")
    desktop.launch(["weston-simple-shm"], env=variables)
    desktop.launch(["xeyes"], env=variables)
    wait_for(lambda: len(desktop.windows()) == 4)
