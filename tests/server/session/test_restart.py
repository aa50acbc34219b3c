"""What the server itself keeps over `plexyctl restart` and over a crash."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from support.command_line import TIMEOUT, is_running, pids_in, wait_for
from support.raw import RawClient

LASTING = "echo $$ >> lasting; exec sleep 600"
ONE_SHOT = "echo $$ >> once"


def state_of(socket_path):
    path = Path(f"{socket_path}.state")
    return json.loads(path.read_text()) if path.exists() else {}


def has_finished(shell, command):
    programs = state_of(shell.socket).get("programs", [])
    return any(argv[-1] == command and finished for _, argv, _, _, finished in programs)


def show_keyed_window(client):
    window = client.create_window(title="keyed")
    client.send(m.SetRestoreKey(window, "key"))
    client.paint(window, 100, 100, (255, 0, 0))
    return window


def lock(desktop):
    locker = RawClient(desktop.socket_path)
    locker.send(m.SessionLock(1))
    locker.sync()
    return locker


def test_restart_tells_clients_and_turns_nobody_away(plexy_desktop, connect):
    client = connect(features=Feature.LIFECYCLE)
    pid, environment = plexy_desktop.pid, plexy_desktop.control("environment")
    descriptors = plexy_desktop.stats()["descriptors"]
    plexy_desktop.control("restart")
    assert client.expect(m.ServerStopping).restarting
    client.expect_close()
    successor = connect(features=Feature.LIFECYCLE)
    assert plexy_desktop.plexyctl("restart").returncode == 0
    assert successor.expect(m.ServerStopping).restarting

    last = connect(features=Feature.LIFECYCLE)
    assert json.loads(plexy_desktop.plexyctl("--json", "environment").stdout) == environment
    stats = json.loads(plexy_desktop.plexyctl("--json", "stats").stdout)
    assert (stats["pid"], stats["descriptors"]) == (pid, descriptors)
    assert plexy_desktop.stop() == 0
    assert not last.expect(m.ServerStopping).restarting


def test_a_server_that_starts_between_a_crash_and_the_next_start_takes_other_displays(
    plexy_desktops,
):
    crashed = plexy_desktops()
    runtime = {"XDG_RUNTIME_DIR": crashed.environment["XDG_RUNTIME_DIR"]}
    before = crashed.control("environment")
    crashed.kill()
    other = plexy_desktops(env=runtime).control("environment")
    crashed.start()
    assert crashed.control("environment") == before
    assert other["XDG_RUNTIME_DIR"] == before["XDG_RUNTIME_DIR"]
    assert other["WAYLAND_DISPLAY"] != before["WAYLAND_DISPLAY"]


def test_the_command_goes_on_over_a_restart_and_keeps_its_status(shell):
    script = "echo started; plexyctl restart && plexyctl restart && plexyctl workspace; exit 17"
    result = shell.run("plexyd", "--", "sh", "-c", script, env={"XDG_RUNTIME_DIR": None})
    assert (result.returncode, result.stdout) == (17, "started\n1\n")
    assert shell.leftovers() == []


@pytest.mark.parametrize("how", ["restart", "crash"])
def test_programs_are_neither_doubled_nor_lost(shell, how):
    detached, casualty = "sleep 600 & echo $! >> detached", "echo $$ >> casualty; exec sleep 601"
    shell.config.write_text(f"autostart = {[LASTING, ONE_SHOT, detached, casualty]}")
    command = ("--", "sh", "-c", "echo $$ >> command; exec sleep 600")
    server = shell.serve(*command)
    files = [shell.directory / name for name in ("lasting", "once", "detached", "command")]
    before = [pids_in(file) for file in files]
    wait_for(lambda: has_finished(shell, ONE_SHOT) and has_finished(shell, detached))
    (doomed,) = pids_in(shell.directory / "casualty")

    if how == "restart":
        # It dies while no server watches, as a program that cannot reconnect does.
        with RawClient(shell.socket) as client:
            restart = shell.popen("plexyctl", "--socket", shell.socket, "restart")
            client.expect_close()
        os.kill(doomed, signal.SIGKILL)
        assert restart.wait(TIMEOUT) == 0
    else:
        server.kill()
        server.wait()
        os.kill(doomed, signal.SIGKILL)
        server = shell.serve(*command)

    _, revived = pids_in(shell.directory / "casualty", 2)
    shell.plexyctl("quit")
    assert server.wait(TIMEOUT) == 0
    assert [pids_in(file) for file in files] == before
    assert not any(is_running(pid) for (pid,) in [*before, [revived]])
    assert shell.leftovers() == []


@pytest.mark.slow
def test_a_command_that_cannot_reconnect_is_started_again(shell):
    script = """if True:
        import os, socket
        from plexyd.protocol.messages import Hello
        peer = socket.socket(socket.AF_UNIX)
        peer.connect(os.environ["PLEXY_SOCKET"])
        peer.send(Hello(1, "kiosk").encode())
        peer.recv(1)
        print(os.getpid(), file=open("kiosk", "a"), flush=True)
        peer.makefile("rb").read()
    """
    server = shell.serve("--", sys.executable, "-c", script)
    pids_in(shell.directory / "kiosk")
    shell.plexyctl("restart")
    _, second = pids_in(shell.directory / "kiosk", 2)
    os.kill(second, signal.SIGKILL)
    assert server.wait(TIMEOUT) == 137


@pytest.mark.slow
def test_an_adopted_command_still_ends_the_server(shell):
    command = ("--", "sh", "-c", LASTING)
    first = shell.serve(*command)
    (pid,) = pids_in(shell.directory / "lasting")
    first.kill()
    first.wait()
    second = shell.serve(*command)
    os.kill(pid, signal.SIGTERM)
    assert second.wait(TIMEOUT) == 255
    assert shell.leftovers() == []


@pytest.mark.slow
def test_when_nothing_survived_a_crash_everything_starts_again(shell):
    shell.config.write_text(f"autostart = {[ONE_SHOT]}")
    server = shell.serve()
    wait_for(lambda: has_finished(shell, ONE_SHOT))
    server.kill()
    server.wait()
    shell.serve()
    assert len(pids_in(shell.directory / "once", 2)) == 2


def test_places_and_outputs_return_after_a_crash(plexy_desktop, connect):
    desktop = plexy_desktop
    gone, kept = desktop.add_output(100, 100), desktop.add_output(800, 600, scale=2)
    desktop.remove_output(gone)
    desktop.set_output(kept, position=(-400, 10))
    desktop.set_output("HEADLESS-1", position=(0, 0), transform=180)
    desktop.move(show_keyed_window(connect()), -300, 77)
    outputs = [output | {"id": 0} for output in desktop.outputs()]
    desktop.kill()
    desktop.start()
    assert [output | {"id": 0} for output in desktop.outputs()] == outputs
    show_keyed_window(connect())
    window = desktop.wait_for_window("keyed")
    assert (window.x, window.y) == (-300, 77)
    assert state_of(desktop.socket_path)["version"] == 1
    desktop.stop()
    assert list(desktop.directory.glob("plexy.sock*")) == []


@pytest.mark.slow
def test_the_config_file_beats_an_older_output_command(plexy_desktop):
    plexy_desktop.set_output("HEADLESS-1", scale=2)
    plexy_desktop.config_path.write_text("outputs.headless-1.scale = 4")
    plexy_desktop.restart()
    assert plexy_desktop.outputs()[0]["scale"] == 4


def nonsense(state):
    programs = [None, ["command", [], 1, 1, False], ["autostart", ["a"], 2**70, 0, False]]
    outputs = {"virtual": {"HEADLESS-1": "huge"}, "settings": {"HEADLESS-1": 3}}
    return json.dumps({**state, "desktop": [1], "programs": programs, "outputs": outputs})


slow = pytest.mark.slow
DAMAGE = [
    pytest.param(lambda state: json.dumps(state)[:40], id="cut"),
    pytest.param(nonsense, id="nonsense"),
    pytest.param(lambda _: "", id="empty", marks=slow),
    pytest.param(lambda _: "[" * 100_000, id="deep", marks=slow),
    pytest.param(lambda _: "\0\xff" * 50, id="binary", marks=slow),
    pytest.param(lambda state: json.dumps({**state, "version": 2}), id="later", marks=slow),
]


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_state_stops_no_start_and_leaves_the_lock_as_it_was(plexy_desktop, damage):
    def crash_and_damage():
        state = wait_for(lambda: state_of(plexy_desktop.socket_path))
        plexy_desktop.kill()
        Path(f"{plexy_desktop.socket_path}.state").write_text(damage(state), "latin-1")
        plexy_desktop.start()

    with lock(plexy_desktop):
        crash_and_damage()
    assert plexy_desktop.stats()["locked"]
    with lock(plexy_desktop) as locker:
        locker.send(m.SessionUnlock())
        locker.sync()
        plexy_desktop.restart()
    crash_and_damage()
    assert not plexy_desktop.stats()["locked"]


def test_an_unlock_holds_through_an_instant_crash(plexy_desktop):
    with lock(plexy_desktop) as locker:
        wait_for(lambda: state_of(plexy_desktop.socket_path).get("desktop", {}).get("locked"))
        locker.send(m.SessionUnlock())
        locker.sync()
        plexy_desktop.kill()
    plexy_desktop.start()
    assert not plexy_desktop.stats()["locked"]


@pytest.mark.slow
def test_a_lock_holds_through_an_instant_crash_and_a_failed_start(plexy_desktop, shell):
    with lock(plexy_desktop):
        plexy_desktop.kill()
    failed = shell.run("plexyd", "--socket", plexy_desktop.socket_path, "--", "no-such-program")
    assert failed.returncode == 127
    plexy_desktop.start()
    assert plexy_desktop.stats()["locked"]
    plexy_desktop.restart()
    assert plexy_desktop.stats()["locked"]
    plexy_desktop.stop()
    plexy_desktop.start()
    assert not plexy_desktop.stats()["locked"]


@pytest.mark.slow
def test_state_from_before_a_reboot_means_nothing(plexy_desktop):
    with lock(plexy_desktop):
        state = wait_for(lambda: state_of(plexy_desktop.socket_path))
        plexy_desktop.kill()
    other_boot = "00000000-0000-4000-8000-000000000000"
    Path(f"{plexy_desktop.socket_path}.state").write_text(json.dumps(state | {"boot": other_boot}))
    mark = Path(f"{plexy_desktop.socket_path}.screen-locked")
    mark.unlink()
    mark.symlink_to(other_boot)
    plexy_desktop.start()
    assert not plexy_desktop.stats()["locked"]


@pytest.mark.slow
def test_state_that_cannot_be_written_costs_one_line_and_a_restart_stays_locked(plexy_desktop):
    Path(f"{plexy_desktop.socket_path}.state").mkdir()
    with lock(plexy_desktop):
        plexy_desktop.restart()
    assert plexy_desktop.stats()["locked"]
    assert "windows will lose their places" in plexy_desktop.log
