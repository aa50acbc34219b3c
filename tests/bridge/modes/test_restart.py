"""Unmodified Wayland and X11 programs outlive the server."""

import contextlib
import json
import os
import signal
from pathlib import Path

import pytest

from plexy.testing import Desktop
from plexyd.system import processes
from support.timing import lasts
from support.tools import need
from support.unix_sockets import has_unaccepted_connection
from support.wayland import socket_of
from support.x11 import (
    BLUE,
    GREEN,
    RED,
    TIMEOUT,
    children_of,
    descendants_of,
    find_window,
    run,
    start_terminal,
    wait_for_text,
)


@pytest.fixture(autouse=True)
def xwayland():
    need("Xwayland")


def names_of(desktop):
    return desktop.environment["DISPLAY"], desktop.environment["WAYLAND_DISPLAY"]


def places(desktop):
    return [(w.title, w.x, w.y, w.width, w.height, w.focused) for w in desktop.windows()]


def crash_and_start(desktop):
    """Once the places are on disk: the server waits a moment before it writes them."""

    state = Path(desktop.socket_path + ".state")

    def is_saved():
        saved = json.loads(state.read_text())["desktop"]["windows"] if state.exists() else []
        offsets = [place["offset"] for place in sorted(saved, key=lambda p: p["stack_rank"])]
        return offsets == [[window.x, window.y] for window in desktop.windows()]

    desktop.wait_until(is_saved)
    desktop.kill()
    desktop.start()


def start_both(desktop, directory):
    """An xterm that overlaps a foot which was started after it."""
    xterm = start_terminal(desktop, "xterm", directory / "x11", "-bg", "#0000ff")
    foot = start_terminal(desktop, "foot", directory / "wayland", "-o", "colors.background=00ff00")
    desktop.focus(xterm)
    desktop.move(foot, 101, 102)
    desktop.move(xterm, 503, 304)
    desktop.wait_for_pixel(600, 400, BLUE)
    desktop.wait_for_pixel(400, 400, GREEN)


def type_into_both(desktop, line):
    for title in ("wayland", "x11"):
        desktop.focus(desktop.wait_for_window(title))
        desktop.type(line)


@pytest.mark.parametrize(
    "restart", [crash_and_start, pytest.param(Desktop.restart, marks=pytest.mark.slow)]
)
def test_foot_and_xterm_carry_on_in_their_places(desktop, tmp_path, restart):
    start_both(desktop, tmp_path)
    type_into_both(desktop, "before: é\n")
    wait_for_text(desktop, tmp_path / "x11", "before: é\n")
    before, names = places(desktop), names_of(desktop)
    everyone = descendants_of(desktop.pid)

    restart(desktop)
    desktop.wait_until(lambda: places(desktop) == before)
    desktop.wait_for_pixel(600, 400, BLUE)
    desktop.wait_for_pixel(400, 400, GREEN)
    type_into_both(desktop, "after: 世界\n")
    for title in ("wayland", "x11"):
        wait_for_text(desktop, tmp_path / title, "before: é\nafter: 世界\n")

    assert names_of(desktop) == names
    desktop.copy("new server")
    desktop.wait_until(lambda: run(desktop, "xclip", "-o", "-selection", "c", check=False))
    assert run(desktop, "wl-paste", "-n") == b"new server"
    assert desktop.stop() == 0
    assert [pid for pid in everyone if processes.start_time(pid)] == []
    assert os.listdir(desktop.environment["XDG_RUNTIME_DIR"]) == []


@pytest.mark.slow
def test_the_names_stay_when_no_bridge_had_started(desktop):
    names = names_of(desktop)
    desktop.restart()
    assert names_of(desktop) == (desktop.control("environment")["DISPLAY"], names[1])
    assert b"_NET_SUPPORTED" in run(desktop, "xprop", "-root")


@pytest.mark.slow
def test_a_damaged_record_does_not_stop_a_start(desktop):
    desktop.kill()
    Path(desktop.socket_path + ".bridge").write_bytes(b"1\0\xff\0\0\0\0")
    desktop.start()
    assert b"wl_compositor" in run(desktop, "wayland-info")


@pytest.mark.slow
def test_an_x11_selection_is_offered_to_the_new_server(desktop):
    need("xclip")
    desktop.launch("printf survivor | xclip -quiet")
    desktop.wait_until(lambda: desktop.paste(primary=True) == "survivor")
    desktop.kill()
    desktop.start()
    desktop.wait_until(lambda: desktop.paste(primary=True) == "survivor")


@pytest.mark.slow
@pytest.mark.parametrize("command", [["xeyes"], ["foot", "--title=foot", "cat"]], ids=" ".join)
def test_a_program_that_starts_as_the_server_dies_waits_for_the_next(desktop, command):
    run(desktop, "wayland-info")
    os.kill(desktop.pid, signal.SIGSTOP)
    desktop.launch([need(command[0]), *command[1:]])
    desktop.wait_until(lambda: has_unaccepted_connection(desktop.socket_path))
    desktop.kill()
    desktop.start()
    find_window(desktop, command[0], visible=True)


@pytest.mark.slow
def test_a_program_that_starts_while_the_server_is_away_waits_for_it(desktop):
    run(desktop, "wayland-info")
    (bridge,) = children_of(desktop.pid)
    desktop.kill()
    desktop.launch([need("xeyes")])
    desktop.start()
    find_window(desktop, "xeyes", visible=True)

    # The new server did not start that bridge, and still replaces it.
    names = names_of(desktop)
    for pid in reversed([bridge, *descendants_of(bridge)]):
        # One may have followed its child already.
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
        desktop.wait_until(lambda pid=pid: not processes.start_time(pid))
    desktop.wait_until(lambda: "the bridge ended" in desktop.log)
    assert desktop.control("environment")["WAYLAND_DISPLAY"] == names[1]
    assert b"wl_compositor" in run(desktop, "wayland-info")


@pytest.mark.slow
def test_a_bridge_whose_host_never_returns_gives_up_and_leaves_nothing(plexy_desktops):
    desktop = plexy_desktops(timeout=TIMEOUT, env={"PLEXY_BRIDGE_RECONNECT_TIMEOUT": "2"})
    programs = [desktop.launch([need(name)]) for name in ("foot", "xeyes")]
    desktop.wait_until(lambda: len(desktop.windows()) == 2)
    everyone = descendants_of(desktop.pid)
    with lasts(2):
        desktop.kill()
        desktop.wait_until(lambda: any(program.poll() is not None for program in programs))
    for program in programs:
        assert program.wait(TIMEOUT) != 0
    desktop.wait_until(lambda: not any(map(processes.start_time, everyone)))
    assert "did not return within 2 s" in desktop.log
    assert not os.path.exists(socket_of(desktop.environment))


@pytest.mark.slow
def test_a_screen_locked_by_swaylock_comes_back_locked(desktop, tmp_path):
    start_both(desktop, tmp_path)
    locker = desktop.launch([need("swaylock"), "--color", "ff0000", "--no-unlock-indicator"])
    desktop.wait_for_pixel(600, 400, RED)
    desktop.kill()
    desktop.start()

    def shows_the_locker_alone():
        colors = {color for _, color in desktop.screenshot().getcolors(1 << 24)}
        assert not colors & {BLUE, GREEN}
        return colors == {RED} and len(desktop.windows()) == 2

    desktop.wait_until(shows_the_locker_alone)
    desktop.type("secret")
    desktop.click(600, 400)
    assert shows_the_locker_alone()
    locker.send_signal(signal.SIGUSR1)
    desktop.wait_for_pixel(600, 400, BLUE)
    type_into_both(desktop, "unlocked\n")
    for title in ("wayland", "x11"):
        wait_for_text(desktop, tmp_path / title, "unlocked\n")
