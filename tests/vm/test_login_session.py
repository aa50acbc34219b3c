"""The shipped session, installed as the manual says and run by a real systemd user manager."""

import configparser
import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from plexy._control import Control, ControlError
from plexy._errors import Error
from support import vm
from support.tools import ROOT, need

RUNTIME = Path("/run/user/0")
SOCKET = "/run/login-session.sock"
ENVIRONMENT = {
    **os.environ,
    "PATH": "/usr/bin:/bin",
    "XDG_RUNTIME_DIR": str(RUNTIME),
    "PLEXYD_SOCKET": SOCKET,
}


def ask(command):
    with contextlib.suppress(Error, ControlError), Control(SOCKET, vm.TIMEOUT) as control:
        return control.request(command)
    return None


@pytest.fixture
def session_command(no_server):
    # The guest's own copy of /usr/local. The link is for a checkout with spaces in its path.
    venv = Path("/run/plexyd-venv")
    venv.symlink_to(sys.prefix)
    subprocess.run([ROOT / "session/install", venv], check=True)
    entry = configparser.ConfigParser()
    entry.read("/usr/local/share/wayland-sessions/plexyd.desktop")
    yield entry["Desktop Entry"]["Exec"]
    venv.unlink()


@pytest.fixture
def user_manager(session_command):
    for folder in (RUNTIME, Path("/run/systemd/system")):
        folder.mkdir(0o700, parents=True, exist_ok=True)
    subprocess.run(["/busybox", "mount", "-t", "cgroup2", "none", "/sys/fs/cgroup"], check=True)
    # Keeps out the units that the host's packages have enabled for every desktop.
    subprocess.run(["/busybox", "mount", "-t", "tmpfs", "none", "/etc/systemd"], check=True)
    # The usual 90 s can be too short for an emulated processor on a busy host.
    Path("/etc/systemd/user.conf").write_text("[Manager]\nDefaultTimeoutStartSec=infinity\n")
    command = [need("/lib/systemd/systemd"), "--user", "--unit=dbus.socket"]
    with subprocess.Popen(command, env=ENVIRONMENT) as manager:
        try:
            vm.wait_for((RUNTIME / "bus").exists, "systemd")
            yield
        finally:
            manager.terminate()
    Path("/run/systemd/system").rmdir()


def panel_and_wallpaper():
    """Their process ids, once both show."""
    vm.wait_for(lambda: len(ask("layers") or ()) == 4, "two layer surfaces on each output")
    vm.wait_for(lambda: vm.look(vm.FIRST)[1][0] not in (vm.BACKGROUND, (0, 0, 0)), "wallpaper")
    return {client["name"]: client["pid"] for client in ask("clients")}


def test_the_session_has_panel_and_wallpaper_and_outlives_a_crash(
    session_command, user_manager, undo
):
    session = undo.enter_context(subprocess.Popen([session_command], env=ENVIRONMENT))
    undo.callback(session.terminate)
    programs = panel_and_wallpaper()
    assert sorted(programs) == ["plexy-panel", "plexy-wallpaper"]

    crashed = ask("stats")["pid"]
    os.kill(crashed, signal.SIGKILL)
    vm.wait_for(lambda: (ask("stats") or {"pid": crashed})["pid"] != crashed, "a new server")
    assert panel_and_wallpaper() == programs
    assert session.poll() is None

    ask("quit")
    assert session.wait(vm.TIMEOUT) == 0
    assert not os.path.exists(SOCKET)
