"""Desktops that are no login session, and buses with no systemd. tests/vm/logind has the rest."""

import asyncio
import os
import socket
import subprocess

import pytest

from plexy_apps.panel.launching import launch
from plexyd.server.login import environment, sleeps
from plexyd.system import dbus, scopes
from plexyd.system.desktop_entries import LaunchError, read_entries
from support.command_line import wait_for
from support.tools import need

ENTRY = "[Desktop Entry]\nType=Application\nName=a\nExec={}\n"


def test_a_headless_desktop_touches_no_bus_and_runs_no_autostart(shell):
    entry = shell.directory / ".config/autostart/a.desktop"
    entry.parent.mkdir()
    entry.write_text(ENTRY.format("touch autostarted"))
    shell.config.write_text('login_session = true\nsession.locker = "true"')
    with socket.socket(socket.AF_UNIX) as bus:
        bus.bind(str(shell.runtime / "bus"))
        bus.listen()
        bus.setblocking(False)
        env = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={shell.runtime}/bus", "PLEXY_SCOPES": "1"}
        server = shell.serve("--backend=headless", "--autostart=env >e; mv e variables", env=env)
        wait_for((shell.directory / "variables").exists)
        shell.plexyctl("quit")
        assert server.wait() == 0
        with pytest.raises(BlockingIOError):
            bus.accept()
    assert "PLEXY_SCOPES" not in (shell.directory / "variables").read_text()
    assert not (shell.directory / "autostarted").exists()


@pytest.fixture
def bare_bus(tmp_path, monkeypatch):
    """A session bus whose one service writes down its environment."""
    dump = f"/bin/sh -c 'cd {tmp_path}; env >e; mv e activated; exit 1'"
    (tmp_path / "a.b.service").write_text(f"[D-BUS Service]\nName=a.b\nExec={dump}\n")
    (tmp_path / "bus.conf").write_text(
        f"<busconfig><listen>unix:tmpdir=/tmp</listen><servicedir>{tmp_path}</servicedir>"
        '<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/>'
        "</policy></busconfig>"
    )
    command = [need("dbus-daemon"), f"--config-file={tmp_path}/bus.conf", "--print-address"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={}) as daemon:
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", daemon.stdout.readline().strip())
        yield
        daemon.terminate()


def test_a_bus_without_systemd_gets_the_variables_and_gives_them_up(bare_bus, tmp_path):
    async def activated(bus):
        with pytest.raises(dbus.BusError):
            await bus.call(dbus.Interface("a.b", "/", "a.b"), "c")
        return (tmp_path / "activated").read_text().splitlines()

    async def session():
        async with dbus.connect(system=False) as bus:
            assert await environment.of_systemd(bus) is None
            await environment.export(bus, {"WAYLAND_DISPLAY": "wayland-7"}, has_systemd=False)
            assert "WAYLAND_DISPLAY=wayland-7" in await activated(bus)
            await environment.withdraw(bus, "/socket", ())
            assert "WAYLAND_DISPLAY=" in await activated(bus)

    asyncio.run(session())


def test_only_what_systemd_takes_and_other_processes_can_use_is_exported():
    kept = {"TERMINAL": "foot", "QT_X": "two\nlines\té", "_JAVA_OPTIONS": ""}
    unfit = {"A": os.fsdecode(b"\xff"), "LESS_TERMCAP_md": "\x1b[1m", "BASH_FUNC_f%%": "()"}
    private = dict.fromkeys(("TERM", "PWD", "_", "XDG_VTNR", "PLEXYD_SOCKET", "INVOCATION_ID"), "1")
    assert environment.exportable(kept | unfit | private) == kept


def entry_for(tmp_path, command):
    (tmp_path / "a.desktop").write_text(ENTRY.format(command) + f"Path={tmp_path}\n")
    return read_entries([("a", tmp_path / "a.desktop")])[0]


def test_the_panel_starts_a_program_that_can_get_no_scope(bare_bus, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("PLEXY_SCOPES", "1")
    launch(entry_for(tmp_path, 'touch "a b;c"'))
    wait_for((tmp_path / "a b;c").exists)
    assert "'a' gets no scope of its own" in caplog.text
    for command, cause in ("no-such-program", "No such file"), ("./a.desktop", "Permission denied"):
        with pytest.raises(LaunchError, match=cause):
            launch(entry_for(tmp_path, command))


def test_any_id_gives_a_valid_unit_name():
    assert scopes.unit_name("org.a-b/é", 7) == r"app-plexyd-org.a\x2db\x2f\xc3\xa9-7.scope"
    assert len(scopes.unit_name("é" * 300, 1 << 22)) <= 255


def test_hibernation_counts_as_sleep_and_a_damaged_reading_does_not():
    suspends, seconds = sleeps.reading()
    assert sleeps.slept_since([suspends, seconds - 30])
    for reading in ([suspends, seconds], None, [], ["a", "b"]):
        assert not sleeps.slept_since(reading)
