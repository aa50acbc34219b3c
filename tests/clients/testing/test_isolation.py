"""A desktop's own bus, directory and variables."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from plexy.testing import Desktop, _isolation
from plexyd.system import processes
from support.tools import ROOT, need

BUS = "DBUS_SESSION_BUS_ADDRESS"


def call(desktop, name, path, method, *arguments):
    command = [need("dbus-send"), "--session", "--print-reply=literal", f"--dest={name}", path]
    program = desktop.launch([*command, method, *arguments], stdout=subprocess.PIPE, text=True)
    return program.communicate()[0].split()


def ask_bus(desktop, method, *arguments):
    name = "org.freedesktop.DBus"
    return call(desktop, name, "/", f"{name}.{method}", *arguments)


def processes_of(directory):
    """Those that have it in one of their variables."""
    found = []
    for each in processes.running():
        try:
            variables = Path(f"/proc/{each.pid}/environ").read_bytes()
        except OSError:
            continue
        found += [each.pid] * (os.fsencode(directory) + b"/" in variables)
    return found


def test_each_desktop_has_a_bus_whose_services_open_there(plexy_desktops, tmp_path, monkeypatch):
    need("dbus-daemon")
    services = tmp_path / "dbus-1/services"
    services.mkdir(parents=True)
    for name in ("a.b", "org.freedesktop.portal.Desktop"):
        (services / f"{name}.service").write_text(
            f"[D-BUS Service]\nName={name}\nExec=/bin/sh -c 'env > {tmp_path}/env; exit 1'\n"
        )
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setenv(BUS, "unix:path=/outer")
    one, other = plexy_desktops(), plexy_desktops()
    assert [] != ask_bus(one, "GetId") != ask_bus(other, "GetId") != []
    assert "org.freedesktop.portal.Desktop" not in ask_bus(one, "ListActivatableNames")
    call(other, "a.b", "/", "a.b.c")
    assert f"PLEXY_SOCKET={other.socket_path}" in (tmp_path / "env").read_text().splitlines()


@pytest.mark.parametrize("folder", ["", "it's a \\ <long> ü;" + "x" * 120], ids=["short", "long"])
def test_accessibility_starts_when_asked_and_nothing_stays(folder, tmp_path, monkeypatch):
    need("/usr/libexec/at-spi-bus-launcher")
    if folder:
        (tmp_path / folder).mkdir()
        monkeypatch.setenv("TMPDIR", str(tmp_path / folder))
    with Desktop() as desktop:
        assert not folder or desktop.directory.parent == tmp_path / folder
        assert "org.a11y.Bus" not in ask_bus(desktop, "ListNames")
        asked = "org.freedesktop.DBus.Properties.Get", "string:org.a11y.Status", "string:IsEnabled"
        assert call(desktop, "org.a11y.Bus", "/org/a11y/bus", *asked)[-1] == "true"
        (address,) = call(desktop, "org.a11y.Bus", "/org/a11y/bus", "org.a11y.Bus.GetAddress")
        home = os.path.dirname(desktop.socket_path)
        assert address.startswith(f"unix:path={home}/")
        desktop.restart()
        assert desktop.plexyctl("windows").returncode == 0 and len(processes_of(home)) > 3
    desktop.wait_until(lambda: not processes_of(home), "the bus and its services to end")
    assert not desktop.directory.exists()


def test_the_bus_ends_with_a_caller_that_is_killed(plexy_desktop, tmp_path):
    need("dbus-daemon")
    home = plexy_desktop.directory / "other"
    script = f"""
from plexy.testing._bus import SessionBus
print(SessionBus("{home}", {{"MARK": "{home}/"}}).address, flush=True)
input()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    caller = plexy_desktop.launch([sys.executable, "-c", script], **pipes)
    assert caller.stdout.readline().startswith(b"unix:") and processes_of(home)
    caller.kill()
    plexy_desktop.wait_until(lambda: not processes_of(home), "the bus to end")


def test_with_no_daemon_there_is_no_bus_and_a_given_one_is_kept(plexy_desktops, monkeypatch):
    assert plexy_desktops(env={BUS: "unix:path=/mine"}).environment[BUS] == "unix:path=/mine"
    monkeypatch.setenv(BUS, "unix:path=/outer")
    monkeypatch.setenv("PATH", "/nowhere")
    assert plexy_desktops().environment[BUS] == "disabled:"


def test_a_program_gets_its_callers_variables_but_for_the_display(plexy_desktops, monkeypatch):
    for name, value in {"QT_QPA_PLATFORM": "offscreen", "GDK_SCALE": "2", "KEPT": "é"}.items():
        monkeypatch.setenv(name, value)
    desktop = plexy_desktops(env={"GDK_BACKEND": "x11"})
    program = desktop.launch(["env", "-0"], stdout=subprocess.PIPE, text=True)
    got = dict(entry.split("=", 1) for entry in program.communicate()[0].split("\0")[:-1])
    differing = {name for name in {*got, *os.environ} if got.get(name) != os.environ.get(name)}
    assert differing - _isolation.DROPPED <= {"XDG_RUNTIME_DIR", "MESA_VK_WSI_DEBUG"}
    assert not {"QT_QPA_PLATFORM", "GDK_SCALE"} & got.keys()
    assert (got["KEPT"], got["GDK_BACKEND"]) == ("é", "x11")


@pytest.mark.parametrize("locale", [{}, {"LC_CTYPE": "C"}, {"LC_CTYPE": "C.UTF-8"}], ids=str)
def test_a_wrapped_command_does_not_get_the_locale_that_python_coerces(locale):
    command = [need("plexyd"), "--backend", "headless", "--", need("env")]
    lines = subprocess.run(command, env=locale, capture_output=True, text=True, check=True).stdout
    assert dict(re.findall(r"(?m)^(L[CA].*)=(.*)", lines)) == locale


def test_the_manual_names_each_variable_that_is_dropped():
    named = set(re.findall(r"\w+", (ROOT / "docs/gui-testing.md").read_text()))
    assert {*_isolation.DROPPED, *_isolation.DROPPED_PREFIXES} - named == set()
