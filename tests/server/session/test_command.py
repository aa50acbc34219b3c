"""plexyd -- COMMAND."""

import json
import os
import pty
import resource
import signal
import sys
import time

import pytest

from support.command_line import TIMEOUT, is_running, pids_in, wait_for
from support.timing import attempts
from support.tools import need

TIDY_PROGRAM = """
import contextlib, os, signal, socket
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
control = socket.socket(socket.AF_UNIX)
control.connect(os.environ["PLEXY_SOCKET"] + ".ctl")
print("ready", flush=True)
signal.sigwait([signal.SIGTERM])
with contextlib.suppress(ConnectionError):
    control.sendall(b'{"command": "windows"}\\n')
    while reply := control.recv(100):
        print(reply.decode(), end="", flush=True)
print("two signals" if signal.sigtimedwait([signal.SIGTERM], 0.3) else "one signal")
"""


@pytest.mark.parametrize(("script", "status"), [("exit 17", 17), ("kill -KILL $$", 137), (":", 0)])
def test_the_status_is_the_commands_and_no_file_remains(shell, script, status):
    assert shell.run("plexyd", "--", "sh", "-c", script).returncode == status
    assert shell.leftovers() == []


def test_a_command_that_cannot_run(shell):
    result = shell.run("plexyd", "--", "no-such-program")
    assert result.returncode == 127
    assert result.stderr.endswith(
        "plexyd: cannot run 'no-such-program': No such file or directory\n"
    )
    assert shell.run("plexyd", "--", shell.directory).returncode == 126
    assert shell.leftovers() == []


def test_the_command_has_the_streams_and_its_own_flags(shell):
    result = shell.run(
        "plexyd", "--", "sh", "-c", 'cat; echo "$@"', "-", "--", "--help", input="in "
    )
    assert result.stdout == "in -- --help\n"
    assert "with the headless backend" in result.stderr


def test_the_command_gets_the_callers_descriptors_and_none_of_the_servers(shell):
    result = shell.run("sh", "-c", "plexyd -- sh -c 'ls /proc/$$/fd; :' 7< /dev/null")
    assert result.stdout.split() == ["0", "1", "2", "7"]


def test_the_environment_leads_here_and_nowhere_else(shell):
    shell.config.write_text("x11 = false")
    outer = {"DISPLAY": ":outer", "WAYLAND_SOCKET": "9", "XDG_RUNTIME_DIR": None, "KEPT": "yes"}
    script = """
        test -S $PLEXY_SOCKET -a -S $LIBEI_SOCKET -a -S $XDG_RUNTIME_DIR/$WAYLAND_DISPLAY || exit 9
        stat -c %a $XDG_RUNTIME_DIR; touch $XDG_RUNTIME_DIR/litter
        echo "[$DISPLAY$WAYLAND_SOCKET] $KEPT"
    """
    result = shell.run("plexyd", "--", "sh", "-c", script, env=outer)
    assert (result.returncode, result.stdout) == (0, "700\n[] yes\n")
    assert shell.leftovers() == []


@pytest.mark.slow
def test_nested_runs_get_sockets_of_their_own(shell):
    script = "echo $PLEXY_SOCKET; plexyd -- printenv PLEXY_SOCKET"
    result = shell.run("plexyd", "--", "sh", "-c", script, env={"PLEXYD_SOCKET": str(shell.socket)})
    outer, inner = result.stdout.split()
    assert outer == str(shell.socket) != inner


@pytest.mark.slow
def test_only_the_server_has_a_raised_descriptor_limit_and_blocked_signals(shell):
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    shell.config.write_text('autostart = ["echo $(ulimit -n) > autostarted"]')
    script = "ulimit -n; grep 'open files' /proc/$PPID/limits; until [ -s autostarted ]; do :; done"
    lowered = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (200, hard))}
    own, servers = shell.run("plexyd", "--", "sh", "-c", script, **lowered).stdout.splitlines()
    assert (own, servers.split()[3]) == ("200", str(hard))
    assert (shell.directory / "autostarted").read_text() == "200\n"
    status = shell.run("plexyd", "--", "grep", "SigBlk", "/proc/self/status").stdout
    assert int(status.split()[1], 16) == 0


def test_no_descendant_remains_however_it_detached(shell):
    script = """
        sleep 600 & echo $! >> pids
        (setsid env -i sleep 600 & echo $! >> pids)
        sh -c 'echo $$ >> pids; kill -STOP $$' &
        until [ $(wc -l < pids) = 3 ]; do sleep 0.01; done
    """
    assert shell.run("plexyd", "--", "sh", "-c", script).returncode == 0
    assert not any(map(is_running, pids_in(shell.directory / "pids", 3)))


def test_what_is_left_gets_one_sigterm_and_is_served_while_it_tidies_up(shell):
    script = '"$0" -c "$1" & read line'
    for _ in attempts():
        server = shell.popen("plexyd", "--", "sh", "-c", script, sys.executable, TIDY_PROGRAM)
        assert server.stdout.readline() == "ready\n"
        earliest_close = time.monotonic() + 1
        print(file=server.stdin, flush=True)
        reply = server.stdout.readline()
        if reply.startswith("{") or time.monotonic() < earliest_close:
            break
    assert reply == '{"ok":true,"result":[]}\n'
    assert server.stdout.read().endswith("one signal\n")
    assert server.wait(TIMEOUT) == 0


@pytest.mark.slow
@pytest.mark.parametrize("program", ["weston-simple-shm", "xeyes"])
def test_a_program_that_is_left_ends_before_it_can_miss_its_display(shell, program):
    script = f"{need(program)} 2> complaints & plexyctl wait --timeout {TIMEOUT}"
    assert shell.run("plexyd", "--", "sh", "-c", script).returncode == 0
    assert (shell.directory / "complaints").read_text() == ""


@pytest.mark.slow
def test_the_shells_own_children_are_left_alone(shell):
    script = "sleep 600 > /dev/null 2>&1 & echo $! > pids; exec plexyd -- true"
    assert shell.run("sh", "-c", script).returncode == 0
    (pid,) = pids_in(shell.directory / "pids")
    assert is_running(pid)
    os.kill(pid, signal.SIGKILL)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_goes_to_the_command_which_still_has_its_display(shell, number):
    script = "trap 'plexyctl --json outputs; exit 5' TERM INT; echo ready; sleep 600 & wait"
    server = shell.popen("plexyd", "--", "sh", "-c", script)
    assert server.stdout.readline() == "ready\n"
    server.send_signal(number)
    assert json.loads(server.communicate(timeout=TIMEOUT)[0])[0]["width"] == 320
    assert (server.returncode, shell.leftovers()) == (5, [])


def test_a_terminated_command_gives_143_but_a_quit_gives_0(shell):
    server = shell.serve("--", "sleep", "600")
    server.terminate()
    assert server.wait(TIMEOUT) == 143
    assert shell.run("plexyd", "--", "sh", "-c", "plexyctl quit; sleep 600").returncode == 0
    assert shell.leftovers() == []


@pytest.mark.slow
def test_a_long_teardown_is_waited_for_and_gives_the_status(shell):
    script = "trap 'echo bye; sleep 7; plexyctl restart; exit 5' TERM; sleep 600 & echo ready; wait"
    server = shell.popen("plexyd", "--", "sh", "-c", script)
    assert server.stdout.readline() == "ready\n"
    server.terminate()
    output, log = server.communicate(timeout=TIMEOUT)
    assert (server.returncode, output) == (5, "bye\n")
    assert "plexyctl: the server is quitting" in log


@pytest.mark.slow
def test_what_ignores_sigterm_is_killed_after_a_second_one(shell):
    script = "trap '' TERM; sleep 600 & echo $! > pids; wait"
    server = shell.popen("plexyd", "--", "sh", "-c", script)
    (pid,) = pids_in(shell.directory / "pids")
    wait_for(lambda: server.terminate() or server.poll() is not None)
    assert server.returncode == 137
    assert not is_running(pid)


@pytest.mark.slow
def test_a_quit_ends_a_command_that_ignores_it(shell):
    server = shell.serve("--", "sh", "-c", "trap '' TERM; echo $$ > pids; exec sleep 600")
    (pid,) = pids_in(shell.directory / "pids")
    shell.plexyctl("quit")
    assert (server.wait(TIMEOUT), is_running(pid)) == (0, False)


@pytest.mark.parametrize(
    "first",
    [
        ":",
        pytest.param("plexyctl restart", marks=pytest.mark.slow),
        pytest.param("xeyes & plexyctl wait --title xeyes", marks=pytest.mark.slow),
    ],
)
def test_nothing_stays_when_the_jobs_process_group_is_killed(shell, first):
    if "xeyes" in first:
        need("xeyes")
    shell.config.write_text('autostart = ["echo $$ >> pids; exec sleep 600"]')
    script = f"""
        {first} > /dev/null
        setsid sh -c 'echo $$ >> pids; exec sleep 600' &
        echo secret | plexyctl copy
        sed 's/.*"selections": .\\([0-9]*\\).*/\\1\\n/' $PLEXY_SOCKET.state >> pids
        echo "$DISPLAY"; sleep 600
    """
    server = shell.popen("plexyd", "--", "sh", "-c", script, start_new_session=True)
    number = server.stdout.readline().strip(":\n")
    pids = pids_in(shell.directory / "pids", 3)
    # Another test's server may take the number as soon as it is free.
    with open(f"/tmp/.X{number}-lock") as x_lock:
        os.killpg(server.pid, signal.SIGKILL)
        server.communicate(timeout=25)
        wait_for(lambda: not shell.leftovers(), "the files to go")
        assert not any(map(is_running, pids))
        wait_for(lambda: os.fstat(x_lock.fileno()).st_nlink == 0, "the X11 lock to go")


def test_ctrl_c_on_the_terminal_is_the_commands_alone(shell):
    keyboard, terminal = pty.openpty()
    script = "trap 'echo interrupted' INT; echo ready; read a; read b; plexyctl workspace"
    with open(keyboard, "wb", buffering=0) as keys, open(terminal, "rb") as stdin:
        server = shell.popen("setsid", "--ctty", "plexyd", "--", "sh", "-c", script, stdin=stdin)
        assert server.stdout.readline() == "ready\n"
        keys.write(b"\x03")
        keys.write(b"\n\n")
        assert server.stdout.read() == "interrupted\n1\n"
        assert server.wait(TIMEOUT) == 0


@pytest.mark.slow
def test_a_command_on_a_private_socket_ends_when_the_server_is_killed(shell):
    shell.config.write_text("x11 = false")
    server = shell.popen("plexyd", "--", "sh", "-c", "echo ready; exec sleep 600")
    assert server.stdout.readline() == "ready\n"
    server.kill()
    assert server.communicate(timeout=TIMEOUT)[0] == ""
