"""Other people's X11 tools see and drive a desktop that X11 has to itself."""

import contextlib
import socket
import struct
import sys
from pathlib import Path

import pytest
from PIL import Image

from plexy.testing import Desktop
from support.tools import need
from support.x11 import RED, TIMEOUT, XClient, find_window, run, show
from support.x11_programs import SYSTEM_PYTHON, Program

pytestmark = pytest.mark.slow

PROGRAMS = Path(__file__).with_name("programs")
SIZE = (640, 480)
# Each saves the screen in the PNG file $1.
CAPTURES = {
    "scrot": 'scrot "$1"',
    "xwd": 'xwd -root | convert xwd:- "$1"',
    "import": 'import -window root "$1"',
    "x11grab": 'ffmpeg -nostdin -f x11grab -draw_mouse 0 -i "$DISPLAY" -frames:v 1 "$1"',
    "mss": f'{sys.executable} -m mss --output "$1"',
    # pyautogui's screenshot() is this function.
    "pyautogui": f"""{sys.executable} -c "import pyscreeze; pyscreeze.screenshot('$1')" """,
    "robot": f'java {PROGRAMS}/Capture.java "$1"',
}


@pytest.fixture(scope="module")
def desktop():
    need("Xwayland")
    with Desktop(size=SIZE, x11=True, timeout=TIMEOUT) as desktop:
        yield desktop


@pytest.fixture
def screen(desktop):
    """The pixels of a screen with one red window."""
    with contextlib.closing(XClient(desktop.environment["DISPLAY"])) as x:
        show(desktop, x)
        expected = Image.new("RGB", SIZE)
        expected.paste(RED, (100, 100, 300, 200))
        assert desktop.screenshot().convert("RGB").tobytes() == expected.tobytes()
        yield expected.tobytes()
    desktop.wait_for_no_window("one")


@pytest.mark.parametrize("tool", CAPTURES)
def test_a_capture_is_the_screen(desktop, screen, tmp_path, tool):
    need(CAPTURES[tool].split()[0])
    run(desktop, "sh", "-c", f"cd {tmp_path} && {CAPTURES[tool]}", "sh", "screen.png")
    with Image.open(tmp_path / "screen.png") as image:
        assert image.convert("RGB").tobytes() == screen


def test_x11vnc_shows_the_screen(desktop, screen):
    ours, theirs = socket.socketpair()
    ours.settimeout(TIMEOUT)
    with ours, ours.makefile("rwb") as viewer:
        with theirs:
            command = [need("x11vnc"), "-inetd", "-quiet", "-nopw", "-nocursor", "-norc"]
            server = desktop.launch(command, stdin=theirs, stdout=theirs)

        def ask(request, reply_bytes):
            viewer.write(request)
            viewer.flush()
            return viewer.read(reply_bytes)

        assert viewer.read(12).startswith(b"RFB ")
        ask(b"RFB 003.003\n", 4)
        width, height, name_bytes = struct.unpack(">HH16xI", ask(b"\1", 24))
        viewer.read(name_bytes)
        picture = Image.new("RGB", (width, height))
        (count,) = struct.unpack(">2xH", ask(struct.pack(">B5xHH", 3, width, height), 4))
        for _ in range(count):
            left, top, *size = struct.unpack(">4H4x", viewer.read(12))
            pixels = viewer.read(4 * size[0] * size[1])
            picture.paste(Image.frombytes("RGB", size, pixels, "raw", "BGRX"), (left, top))
    server.wait(TIMEOUT)
    assert picture.tobytes() == screen


@pytest.mark.parametrize("toolkit", ["gtk3", "gtk4", "qt"])
def test_xdotool_wmctrl_and_plexyd_drive_a_toolkit(desktop, tmp_path, toolkit):
    command = [need(SYSTEM_PYTHON), PROGRAMS / "form.py", toolkit]
    program = Program(desktop, command, tmp_path / "said", {"GSK_RENDERER": "cairo"})
    desktop.wait_for_window("form")
    window = run(desktop, "xdotool", "search", "--onlyvisible", "--name", "^form$").split()[-1]
    run(desktop, "wmctrl", "-r", "form", "-e", "0,50,60,300,200")
    shown = find_window(desktop, "form", x=50, y=60, width=300, height=200, focused=True)
    assert shown["pid"] == program.process.pid
    desktop.wait_for_pixel(*shown.at(280, 50), RED)

    run(desktop, "xdotool", "mousemove", "--window", int(window), 150, 50, "click", 1)
    program.wait_for("clicked")
    run(desktop, "xdotool", "type", "From X11!")
    run(desktop, "xdotool", "key", "Return")
    program.wait_for("From")
    desktop.click(*shown.at(100, 50))
    desktop.wait_until(lambda: program.lines.count("clicked") == 2)
    desktop.type("Grüße\n")
    program.wait_for("Gr")
    assert program.lines == ["clicked", "From X11!", "clicked", "Grüße"]

    run(desktop, "wmctrl", "-r", "form", "-b", "add,maximized_vert,maximized_horz")
    find_window(desktop, "form", x=0, y=0, width=640, height=480)
    desktop.wait_for_pixel(600, 50, RED)
    run(desktop, "wmctrl", "-r", "form", "-t", 1)
    desktop.wait_for_pixel(600, 50, "black")
    run(desktop, "wmctrl", "-c", "form")
    assert program.process.wait(TIMEOUT) == 0
    desktop.wait_for_no_window("form")
