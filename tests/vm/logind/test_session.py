"""The shipped session under systemd and logind. The tests share one login, and the last ends it."""

import os
import signal

import pytest

from support import vm
from support.vm import BLUE, FIRST
from support.vm_login import (
    CONSOLE,
    HOME,
    LOCKER,
    RUNTIME,
    SOCKET,
    Login,
    Sleep,
    inhibitors,
    pids_of,
    run,
    run_as_user,
    stopped,
    systemd_variables,
    unit_of,
    variables_in,
)

OWN = {
    "TERMINAL": "foot",
    "SSH_AUTH_SOCK": "/run/agent",
    "LANGUAGE": "de:en",
    "QT_STYLE_OVERRIDE": "two\nlines $HOME 'é'",
}
PROFILE = """
export TERMINAL=foot SSH_AUTH_SOCK=/run/agent LANGUAGE=de:en
export QT_STYLE_OVERRIDE="two
lines \\$HOME 'é'" NOT_UTF8="$(printf '\\377')"
plexyd-session
echo $? >~/status
"""
CONFIG = f"""
session.locker = "{LOCKER}"
bindings."Super+B" = "spawn sleep 1001 & dump bound; wait"
"""
FILES = {
    ".config/plexyd/config.toml": CONFIG,
    ".config/autostart/org.example.Auto-start.desktop": (
        "[Desktop Entry]\nType=Application\nName=a\nOnlyShowIn=plexyd;\n"
        "Exec=sh -c 'echo $$ >>starts; dump autostarted; exec sleep 1002'\n"
    ),
    ".local/share/applications/zebra.desktop": (
        "[Desktop Entry]\nType=Application\nName=Zebra\nExec=sh -c 'sleep 1003 & wait'\n"
    ),
    ".config/systemd/user/plexyd.service.d/first.conf": "[Unit]\nWants=first.service\n",
    ".config/systemd/user/first.service": (
        f"[Unit]\nAfter=plexyd.service\n[Service]\nType=oneshot\nExecStart={HOME}/dump unit\n"
    ),
}


@pytest.fixture(scope="module")
def login():
    login = Login(PROFILE, FILES)
    yield login
    login.end()


def sleeper(seconds):
    return vm.wait_for(lambda: pids_of(f"sleep {seconds}"), f"sleep {seconds}")[0]


def expect_panel(login):
    vm.wait_for(lambda: len(login.ask("layers") or ()) == 4, "two layer surfaces on each output")
    vm.wait_for(lambda: len(vm.look(FIRST)[1]) > 2, "the wallpaper")


def test_the_first_unit_after_readiness_and_every_program_have_the_environment(login):
    desktop = vm.wait_for(lambda: login.ask("environment"))
    wanted = OWN | desktop | {"XDG_CURRENT_DESKTOP": "plexyd", "XDG_SESSION_TYPE": "wayland"}
    assert desktop["WAYLAND_DISPLAY"]
    for name in ("unit", "autostarted"):
        assert wanted.items() <= variables_in(name).items()
    assert variables_in("autostarted")["NOT_UTF8"] == os.fsdecode(b"\xff")
    assert login.fact("Type") == "wayland"


def test_each_program_has_a_scope_of_its_own_with_all_that_it_forks(login):
    expect_panel(login)
    vm.keys("+meta_l", "b", "-meta_l")
    assert unit_of(sleeper(1001)).startswith("app-plexyd-sleep-")
    assert unit_of(sleeper(1002)).startswith(r"app-plexyd-org.example.Auto\x2dstart-")
    (panel,) = pids_of("plexy-panel")
    assert unit_of(panel).startswith(r"app-plexyd-plexy\x2dpanel-")
    assert unit_of(login.stats()["pid"]) == "plexyd.service"

    before = vm.look(FIRST, (0, 60, 200, 200))
    origin = next(each for each in login.ask("outputs") if each["name"] == FIRST)
    login.ask("click", x=origin["x"] + 20, y=origin["y"] + 10)
    vm.wait_for(lambda: vm.look(FIRST, (0, 60, 200, 200)) != before, "the launcher")
    vm.keys(*"zebra", "ret")
    assert unit_of(sleeper(1003)).startswith("app-plexyd-zebra-")


def test_lock_session_starts_the_locker_which_alone_ends_its_lock(login):
    run("loginctl", "lock-session", login.id)
    vm.expect_color(FIRST, BLUE)
    login.expect_locked(True)
    lockers = pids_of("swaylock")
    run("loginctl", "lock-session", login.id)
    run("loginctl", "unlock-session", login.id)
    vm.wait_for(lambda: "only the locker can end its lock" in login.log, "the refusal")
    assert login.stats()["locked"]
    assert pids_of("swaylock") == lockers
    vm.keys(*"secret", "ret")
    login.expect_locked(False)
    vm.wait_for(lambda: not pids_of("swaylock"), "swaylock's end")


def test_sleep_waits_for_the_lock_also_after_a_restart(login, undo):
    login.restart()
    login.expect_inhibitor()
    login.show_secret(undo)
    pid = login.stats()["pid"]
    with stopped(pid):
        sleep = Sleep()
        sleep.expect_delay()
    sleep.wait_for_brink()
    with stopped(pid):
        assert inhibitors() == []
        for output in (FIRST, vm.BOCHS):
            assert vm.look(output)[1][0] in (vm.BACKGROUND, BLUE)
    sleep.finish()
    login.expect_locked(True)
    login.expect_inhibitor()


def test_a_crash_keeps_the_lock_and_a_key_replaces_a_dead_locker(login):
    vm.expect_color(FIRST, BLUE)
    login.crash()
    login.expect_inhibitor()
    vm.expect_color(FIRST, BLUE)
    login.expect_locked(True)
    for pid in pids_of("swaylock"):
        os.kill(pid, signal.SIGKILL)
    vm.wait_for(lambda: (seen := vm.look(FIRST)[1])[0] == vm.BACKGROUND and seen[1:], "the hint")
    vm.keys("+meta_l", "l", "-meta_l")
    login.unlock_swaylock()


@pytest.mark.parametrize("how", [Login.restart, Login.crash])
def test_a_new_server_on_an_inactive_console_waits_there(login, undo, how):
    login.show_secret(undo)
    vm.keys("+ctrl", "+alt", "f3", "-alt", "-ctrl")
    vm.wait_for(lambda: login.fact("Active") == "no", "the other console")
    how(login)
    login.expect_inhibitor()
    assert vm.active_vt() == 3
    vm.switch_vt(CONSOLE)
    login.show_secret(undo)
    (HOME / "bound").unlink(missing_ok=True)
    vm.keys("+meta_l", "b", "-meta_l")
    assert variables_in("bound")["PLEXY_SCOPES"] == "1"


def test_diagnose_describes_the_session_and_leaves_it_alone(login, undo):
    # A journal in memory has no file of the user's own.
    run("chmod", "-R", "a+rX", "/run/log/journal")
    login.show_secret(undo)
    report = run_as_user("plexyd", "--diagnose", env={"XDG_SESSION_ID": login.id})
    for fact in (
        f"logind: Seat=seat0 Id={login.id} Type=wayland",
        "logind: plexyd has a delay inhibitor on sleep",
        f"systemd has PLEXY_SOCKET={SOCKET}",
        "backend kms",
        "plexyd: using /dev/dri/card0",
        "locker: /usr/bin/swaylock",
    ):
        assert fact in report
    assert report.endswith("Problems\n  none found\n")
    login.show_secret(undo)


def test_a_quit_ends_the_programs_which_started_once_and_takes_the_variables_back(login):
    assert (HOME / "starts").read_text().split() == [str(sleeper(1002))]
    assert "Traceback" not in login.log
    login.ask("quit")
    vm.wait_for(lambda: (HOME / "status").exists() and (HOME / "status").read_text())
    assert (HOME / "status").read_text() == "0\n"
    assert not any(map(pids_of, ("sleep 1001", "sleep 1002", "plexy-panel", "plexy-wallpaper")))
    assert not systemd_variables().keys() & {*OWN, "WAYLAND_DISPLAY", "XDG_CURRENT_DESKTOP"}
    assert not list(RUNTIME.glob("plexyd-session*"))
    assert inhibitors() == []
