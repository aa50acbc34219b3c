"""plexyd typed at a console under logind. The tests share one login, with a shell that obeys."""

import socket

import pytest

from support import vm
from support.vm import BACKGROUND, FIRST, RED
from support.vm_login import (
    HOME,
    RUNTIME,
    Login,
    Sleep,
    inhibitors,
    pids_of,
    run,
    run_as_user,
    stopped,
    systemd_variables,
    variables_in,
)

PROFILE = """
export LANGUAGE=de:en
mkfifo typed
while : >prompt; read -r line <typed; do eval "$line"; done
"""
MISSING = 'session.locker = "no-such-locker"'
FILES = {
    ".config/plexyd/config.toml": MISSING,
    ".config/autostart/count.desktop": (
        "[Desktop Entry]\nType=Application\nName=a\nExec=sh -c 'echo >>starts'\n"
    ),
    ".local/share/dbus-1/services/org.example.Dump.service": (
        f"[D-BUS Service]\nName=org.example.Dump\nExec={HOME}/dump activated\n"
    ),
}


@pytest.fixture(scope="module")
def login():
    login = Login(PROFILE, FILES)
    yield login
    login.end()


def enter(command):
    wait_for_prompt()
    (HOME / "prompt").unlink()
    (HOME / "typed").write_text(command + "\n")


def wait_for_prompt():
    vm.wait_for((HOME / "prompt").exists, "a prompt")


def start(login):
    """Returns at readiness."""
    ready = HOME / "ready"
    ready.unlink(missing_ok=True)
    enter("plexyd --ready-fd=3 3>~/ready")
    vm.wait_for(lambda: ready.exists() and ready.read_text(), "readiness")


def starts():
    return (HOME / "starts").read_text().count("\n") if (HOME / "starts").exists() else 0


def test_a_wrapped_command_is_no_session(login):
    enter("plexyd -- sh -c 'systemctl --user show-environment >during; dump wrapped'")
    assert variables_in("wrapped")["XDG_SESSION_TYPE"] == "wayland"
    wait_for_prompt()
    assert "PLEXY_SOCKET" not in (HOME / "during").read_text()
    assert starts() == 0


def test_a_desktop_has_told_systemd_d_bus_and_logind_when_it_is_ready(login):
    start(login)
    pid = pids_of("plexyd")[0]
    with stopped(pid):
        exported = systemd_variables()
        assert inhibitors() == [pid]
    wanted = {"XDG_CURRENT_DESKTOP": "plexyd", "XDG_SESSION_TYPE": "wayland", "LANGUAGE": "de:en"}
    wanted |= login.ask("environment")
    assert wanted.items() <= exported.items()
    assert not exported.keys() & {"TERM", "XDG_VTNR", "XDG_SESSION_ID"}
    run_as_user("busctl", "--user", "call", "org.freedesktop.DBus", "/", "org.freedesktop.DBus",
                "ReloadConfig")  # fmt: skip
    run_as_user(
        "busctl", "--user", "--expect-reply=no", "call", "org.example.Dump", "/", "a.b", "c"
    )
    assert wanted.items() <= variables_in("activated").items()
    assert login.fact("Type") == "wayland"
    vm.wait_for(starts, "autostart")


def test_a_missing_locker_leaves_the_screen_covered_until_logind_unlocks(login, undo):
    login.show_secret(undo)
    sleep = Sleep()
    sleep.wait_for_brink()
    with stopped(pids_of("plexyd")[0]):
        assert RED not in vm.look(FIRST)[1]
    sleep.finish()
    login.expect_locked(True)
    login.expect_inhibitor()

    # A signal that names its receiver can come from anyone.
    peers = run("busctl", "list", "--unique", "--no-legend").splitlines()
    path = "/org/freedesktop/login1/session/_3" + login.id
    for name in (line.split()[0] for line in peers if line.split()[2] == "plexyd"):
        run(
            "dbus-send", "--system", f"--dest={name}", path, "org.freedesktop.login1.Session.Unlock"
        )
    login.expect_locked(True)

    run("loginctl", "unlock-session", login.id)
    login.expect_locked(False)
    vm.expect_color(FIRST, RED, (60, 110, 160, 160))


def test_a_slow_locker_is_not_waited_for_nor_started_twice(login, undo):
    login.configure('session.locker = "echo >>lockers; exec sleep 1000"')
    login.show_secret(undo)
    run("loginctl", "lock-session", login.id)
    vm.wait_for((HOME / "lockers").exists, "the locker")
    sleep = Sleep()
    sleep.wait_for_brink()
    assert RED not in vm.look(FIRST)[1]
    sleep.finish()
    run("loginctl", "unlock-session", login.id)
    login.expect_locked(False)
    assert (HOME / "lockers").read_text() == "\n"


def test_with_no_locker_nothing_delays_sleep_or_locks(login):
    login.configure("")
    vm.wait_for(lambda: not inhibitors(), "the inhibitor's end")
    run("loginctl", "lock-session", login.id)
    Sleep().finish()
    vm.wait_for(lambda: "cannot lock the screen" in login.log, "the warning")
    login.expect_locked(False)
    login.configure(MISSING)
    login.expect_inhibitor()


@pytest.mark.parametrize("moment", ["before", "after"])
def test_a_server_that_missed_the_announcement_of_sleep_starts_locked(login, moment):
    login.crash()
    sleep = Sleep()
    if moment == "after":
        sleep.finish()
    start(login)
    assert login.stats()["locked"]
    if moment == "before":
        sleep.finish()
    login.expect_inhibitor()
    run("loginctl", "unlock-session", login.id)
    login.expect_locked(False)


def test_a_quit_takes_back_what_the_crashed_servers_exported(login):
    assert starts() == 1
    login.ask("quit")
    wait_for_prompt()
    assert not systemd_variables().keys() & {"LANGUAGE", "WAYLAND_DISPLAY", "PLEXY_SOCKET"}
    assert "Traceback" not in login.log


def test_another_desktop_of_the_user_keeps_the_session(login, undo):
    other = undo.enter_context(socket.socket(socket.AF_UNIX))
    other.bind(str(RUNTIME / "other"))
    (RUNTIME / "other").chmod(0o777)
    other.listen()
    run_as_user("systemctl", "--user", "set-environment", "WAYLAND_DISPLAY=other")
    undo.callback(run_as_user, "systemctl", "--user", "unset-environment", "WAYLAND_DISPLAY")
    start(login)
    vm.wait_for(lambda: vm.look(FIRST)[1][0] == BACKGROUND, "the desktop")
    login.ask("quit")
    wait_for_prompt()
    assert systemd_variables()["WAYLAND_DISPLAY"] == "other"
    assert starts() == 1
