"""The sockets that plexyd holds for its children, and the bridge that it starts behind them."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import plexy_bridge
from plexyd.system import display_sockets, processes
from support.tools import need
from support.wayland import socket_of
from support.x11 import (
    TIMEOUT,
    XClient,
    children_of,
    descendants_of,
    run,
    start_terminal,
    wait_for_text,
    xwayland_under,
)


@pytest.fixture(autouse=True)
def xwayland():
    need("Xwayland")


def x11_files(display):
    return [Path(f"/tmp/.X11-unix/X{display[1:]}"), Path(f"/tmp/.X{display[1:]}-lock")]


def identities(paths):
    """Other servers take a freed display number at once, but then the files are new ones."""
    found = set()
    for path in paths:
        with contextlib.suppress(FileNotFoundError):
            status = os.lstat(path)
            found.add((status.st_ino, status.st_ctime_ns))
    return found


@pytest.fixture
def headless(tmp_path):
    """Starts `plexyd -- COMMAND` with next to no environment."""
    servers = []

    def start(*command, **options):
        plexyd = ["plexyd", "--backend", "headless", "--size", "640x480", "--", *command]
        environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
        servers.append(
            subprocess.Popen(plexyd, env=environment, stdout=subprocess.PIPE, text=True, **options)
        )
        return servers[-1]

    yield start
    for server in servers:
        server.terminate()
        server.wait()


def test_each_part_starts_at_its_first_connection_and_all_go_at_a_quit(desktop):
    assert descendants_of(desktop.pid) == []
    assert b"wl_compositor" in run(desktop, "wayland-info")
    assert len(children_of(desktop.pid)) == 1 and xwayland_under(desktop.pid) is None
    run(desktop, "xprop", "-root")
    assert xwayland_under(desktop.pid)
    desktop.launch([need("foot")])
    desktop.wait_for_window(app_id="foot")

    everyone = descendants_of(desktop.pid)
    files = x11_files(desktop.environment["DISPLAY"])
    ours = identities(files)
    assert len(ours) == 2
    assert desktop.stop() == 0
    assert [pid for pid in everyone if processes.start_time(pid)] == []
    assert not ours & identities(files)
    assert os.listdir(desktop.environment["XDG_RUNTIME_DIR"]) == []
    assert not list(desktop.directory.glob("plexy.sock*"))
    assert "plexy-bridge" not in desktop.log


def test_it_stands_in_for_xvfb_run(headless):
    need("xterm"), need("xdotool")
    script = """
        xterm -e 'printf "\\033]2;target\\007"; read line; echo "$line" > "$HOME/typed"' &
        xdotool search --sync --onlyvisible --name ^target$ windowactivate --sync type 'hello\n'
        wait
        cat "$HOME/typed"; exit 3
    """
    server = headless("sh", "-c", script)
    assert server.communicate(timeout=TIMEOUT)[0] == "hello\n"
    assert server.returncode == 3


def test_only_this_user_can_reach_the_x11_display(desktop):
    display = desktop.environment["DISPLAY"]
    run(desktop, "xprop", "-root")
    path = x11_files(display)[0]
    for reachable in (path, Path(socket_of(desktop.environment))):
        assert (reachable.stat().st_mode & 0o777, reachable.stat().st_uid) == (0o600, os.geteuid())
    with socket.socket(socket.AF_UNIX) as abstract, pytest.raises(ConnectionRefusedError):
        abstract.connect(f"\0{path}")
    with socket.socket(socket.AF_UNIX) as abstract, pytest.raises(OSError, match="in use"):
        abstract.bind(f"\0{path}")

    descriptors = Path(f"/proc/{xwayland_under(desktop.pid)}/fd")
    sockets = set()
    for fd in descriptors.iterdir():
        with contextlib.suppress(FileNotFoundError):
            sockets.add(os.readlink(fd).removeprefix("socket:[").removesuffix("]"))
    for table in filter(Path.exists, (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))):
        assert not sockets & {line.split()[9] for line in table.read_text().splitlines()}


def test_when_xwayland_dies_only_its_windows_go_and_the_next_program_starts_another(
    desktop, tmp_path
):
    start_terminal(desktop, "foot", tmp_path / "wayland")
    start_terminal(desktop, "xterm", tmp_path / "first")
    os.kill(xwayland_under(desktop.pid), signal.SIGKILL)
    desktop.wait_for_no_window("first")
    desktop.type("still here\n")
    wait_for_text(desktop, tmp_path / "wayland", "still here\n")
    start_terminal(desktop, "xterm", tmp_path / "second")
    desktop.type("again\n")
    wait_for_text(desktop, tmp_path / "second", "again\n")
    assert desktop.log.count("Xwayland died of SIGKILL") == 1


@pytest.mark.slow
def test_a_bridge_that_dies_is_started_again_and_wayland_programs_live_on(desktop, tmp_path):
    start_terminal(desktop, "foot", tmp_path / "wayland")
    run(desktop, "xprop", "-root")
    xwayland = xwayland_under(desktop.pid)
    (bridge,) = children_of(desktop.pid)
    os.kill(bridge, signal.SIGKILL)
    desktop.wait_until(lambda: processes.start_time(xwayland) is None)
    desktop.type("still here\n")
    wait_for_text(desktop, tmp_path / "wayland", "still here\n")
    assert b"wl_compositor" in run(desktop, "wayland-info")
    assert b"_NET_SUPPORTED" in run(desktop, "xprop", "-root")


@pytest.mark.slow
def test_a_bridge_that_cannot_start_turns_programs_away(plexy_desktops):
    desktop = plexy_desktops(env={"PLEXY_BRIDGE_SCALE": "huge"})
    assert run(desktop, "wayland-info", check=False) == b""
    assert 1 <= desktop.log.count("PLEXY_BRIDGE_SCALE: 'huge' is not a number") <= 2


@pytest.mark.slow
def test_an_xwayland_that_cannot_start_turns_programs_away(plexy_desktops, tmp_path):
    broken = tmp_path / "Xwayland"
    broken.write_text("#!/bin/sh\necho '(EE) no keymap' >&2\nexit 1\n")
    broken.chmod(0o755)
    desktop = plexy_desktops(env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert run(desktop, "xprop", "-root", check=False) == b""
    assert "Xwayland did not start: 'no keymap'" in desktop.log
    assert b"wl_compositor" in run(desktop, "wayland-info")


def test_without_xwayland_the_rest_works_and_one_line_says_what_to_install(plexy_desktops):
    desktop = plexy_desktops(env={"PATH": str(Path(sys.executable).parent / "none")})
    assert "DISPLAY" not in desktop.environment
    assert b"wl_compositor" in run(desktop, "wayland-info")
    assert desktop.log.count("install the package xwayland") == 1


@pytest.mark.parametrize(("key", "variable"), [("x11", "DISPLAY"), ("wayland", "WAYLAND_DISPLAY")])
def test_either_half_can_be_turned_off(plexy_desktops, key, variable):
    desktop = plexy_desktops(config=f"{key} = false")
    assert {"DISPLAY", "WAYLAND_DISPLAY"} - set(desktop.environment) == {variable}


@pytest.fixture
def spare_display():
    """A display that servers do not pick by themselves, and its two files."""
    display_sockets.claim_any_x11().remove()
    files = x11_files(f":{20000 + os.getpid() % 30000}")
    yield files
    for file in files:
        file.unlink(missing_ok=True)


def test_a_display_is_taken_only_from_the_dead(spare_display):
    path, lock = spare_display
    lock.write_text(f"{os.getppid():10}\n")
    with pytest.raises(display_sockets.DisplayError, match="in use"):
        display_sockets.claim_x11(str(path))
    assert lock.read_text() == f"{os.getppid():10}\n"
    lock.unlink()

    with socket.create_server(str(path), family=socket.AF_UNIX):  # noqa: SIM117
        with pytest.raises(display_sockets.DisplayError, match="in use"):
            display_sockets.claim_x11(str(path))
    assert path.exists() and not lock.exists()

    with subprocess.Popen(["true"]) as dead:
        lock.write_text(f"{dead.pid:10}\n")
    claim = display_sockets.claim_x11(str(path))
    assert lock.read_text() == f"{os.getpid():10}\n"
    with pytest.raises(display_sockets.DisplayError, match="in use"):
        display_sockets.claim_x11(str(path))
    claim.remove()
    assert not path.exists() and not lock.exists()


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_32_servers_start_at_once_among_stale_locks_and_each_gets_its_own_displays(headless):
    crash = (
        "import os; from plexyd.system import display_sockets as d;"
        "print(*(d.claim_any_x11().lock_path for _ in range(8)), flush=True); os._exit(0)"
    )
    stale = subprocess.check_output([sys.executable, "-c", crash], text=True).split()
    assert len(stale) == 8
    script = 'echo "$DISPLAY $XDG_RUNTIME_DIR/$WAYLAND_DISPLAY $PLEXY_SOCKET"; exec cat'
    servers = [headless("sh", "-c", script, stdin=subprocess.PIPE) for _ in range(32)]
    try:
        names = [server.stdout.readline().split() for server in servers]
        assert len({name for each in names for name in each}) == 3 * 32
        for server, (display, _, _) in list(zip(servers, names, strict=True))[::4]:
            with contextlib.closing(XClient(display)) as x:
                assert x.screen.width_in_pixels == 640
            assert xwayland_under(server.pid)
        files = [file for display, _, _ in names for file in x11_files(display)]
        ours = identities(files)
    finally:
        for server in servers:
            server.communicate(timeout=TIMEOUT)
    assert [server.returncode for server in servers] == [0] * 32
    assert not ours & identities(files)


def test_x11_starts_under_a_bridge_whose_code_was_upgraded_meanwhile(plexy_desktops, tmp_path):
    installed = tmp_path / "plexy_bridge"
    shutil.copytree(Path(plexy_bridge.__file__).parent, installed)
    settings = {"PLEXY_BRIDGE_DPI": "120", "PLEXY_BRIDGE_ACCELERATORS": "<Alt>F1"}
    desktop = plexy_desktops(timeout=TIMEOUT, env={"PYTHONPATH": str(tmp_path), **settings})
    run(desktop, "wayland-info")
    (supervisor,) = children_of(desktop.pid)
    # The new X11 code needs a name that the module in the supervisor's memory lacks.
    for name, line in (
        ("__init__.py", ""),
        ("options.py", "ADDED = 1"),
        ("x11/process.py", "from ..options import ADDED"),
    ):
        with (installed / name).open("a") as file:
            print(line, file=file)
    assert b"Xft.dpi:\\t120" in run(desktop, "xprop", "-root", "RESOURCE_MANAGER")
    assert b"wl_compositor" in run(desktop, "wayland-info")
    assert children_of(desktop.pid) == [supervisor]
