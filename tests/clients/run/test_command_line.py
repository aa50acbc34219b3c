"""plexy-run as a script uses it: flags, status, environment, and what is left afterwards."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

from plexy_run.arguments import Options
from plexyd.system.processes import has_variable, running
from support.command_line import TIMEOUT, shell, wait_for
from support.tools import need

__all__ = ["shell"]


@pytest.fixture(autouse=True)
def xwayland():
    need("Xwayland")


def run(shell, *words, **options):
    return shell.run("plexy-run", *words, **options)


@pytest.mark.parametrize(
    ("command", "status"),
    [(["sh", "-c", "exit 7"], 7), (["sh", "-c", "kill -SEGV $$"], 139), (["no-such-one"], 127)],
)
def test_the_status_is_the_commands(shell, command, status):
    done = run(shell, "-a", *command)
    assert (done.returncode, done.stdout, bool(done.stderr)) == (status, "", status == 127)
    assert shell.leftovers() == []


def test_the_command_has_the_streams_and_its_own_flags(shell):
    done = run(shell, "sh", "-c", 'cat; echo "$@" >&2', "sh", "-a", "--help", input="in")
    assert (done.returncode, done.stdout, done.stderr) == (0, "in", "-a --help\n")


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ([], 2, "name a command"),
        (["--no\x1bpe", "true"], 1, "--no\\x1bpe"),
        (["-n", "x", "true"], 1, "-n: expected"),
        (["-s", "-screen 0 0x0x24", "true"], 1, "-screen: expected"),
        (["-s", "-screen 640x480x24", "true"], 1, "is not like -screen 0"),
        (["-e", "no/log", "true"], 1, "cannot write to 'no/log'"),
        (["-f", "no/cookies", "true"], 1, "cannot keep a cookie"),
    ],
)
def test_mistakes_are_named(shell, words, status, cause):
    done = run(shell, *words)
    assert (done.returncode, cause in done.stderr) == (status, True), done.stderr
    assert shell.leftovers() == []


def test_xvfb_runs_flags_in_all_their_forms():
    short = Options(["-an", "5", "-e", "e", "-ff", "-w3", "-p.", "-s", "-screen 0 64x48x24", "x"])
    long = Options(
        [
            *("--auto-servernum", "--server-num=5", "--error-file", "e", "--auth-file=f"),
            *("--wait=3", "--xauth-proto=.", "--server-args=-screen 0 64x48x24", "--", "x"),
        ]
    )
    assert vars(short) == vars(long)
    assert (short.size, short.numbers[:2], short.ignored) == ((64, 48), range(5, 7), [])
    assert Options(["x"]).size == (1280, 1024)


def test_what_cannot_be_honoured_is_named_and_the_rest_applies(shell):
    server = "-screen 0 640x480x16 -ac +extension GLX -nolisten tcp -dpi 120 -fbdir /var/tmp"
    done = run(shell, "-l", "-p", "XDM", "-s", server, need("xdpyinfo"))
    assert done.returncode == 0
    assert "640x480 pixels" in done.stdout and "resolution:    120x" in done.stdout
    warnings = done.stderr.splitlines()
    named = ["--listen-tcp", "XDM", "640x480x16", "'-ac'", "'-fbdir /var/tmp'"]
    assert [name in line for name, line in zip(named, warnings, strict=True)] == [True] * 5


def test_a_number_that_is_taken_fails_unless_another_may_be_used(shell):
    script = """
        number=${DISPLAY#:}
        plexy-run -n $number true; echo $?
        test "$(plexy-run -a -n $number printenv DISPLAY | tr -d :)" -gt $number; echo $?
        echo $number"""
    done = run(shell, "-a", "-n", 3000 + os.getpid() % 2000, "sh", "-c", script)
    exact, other, number = done.stdout.split()
    assert (exact, other, "is in use" in done.stderr) == ("1", "0", True)
    assert run(shell, "-n", number, "printenv", "DISPLAY").stdout == f":{number}\n"


def test_the_cookie_and_the_log_go_to_the_files_named(shell):
    (shell.directory / "log").write_text("before\n")
    need("xauth")
    script = 'echo "$XAUTHORITY"; xauth list; plexyctl restart; xdpyinfo >/dev/null; echo $? >&2'
    done = run(shell, "-f", "cookies", "-e", "log", "sh", "-c", script)
    assert done.stdout.startswith(f"{shell.directory}/cookies\n") and "MIT-MAGIC" in done.stdout
    assert done.stderr == "0\n"
    assert (shell.directory / "cookies").read_bytes() == b""
    assert (shell.directory / "log").read_text().startswith("before\nplexy-run: ")


@pytest.mark.parametrize("flags", [[], ["--wayland"]])
def test_the_environment_is_the_callers_but_for_the_desktop(shell, flags):
    outer = ["DISPLAY", "WAYLAND_DISPLAY", "DBUS_SESSION_BUS_ADDRESS", "GDK_BACKEND", "GDK_SCALE"]
    given = {**dict.fromkeys(outer, "outer"), "LANG": None, "ODD": "a\nb=c", "EMPTY": ""}
    shell.config.write_text("this is not TOML")
    done = run(shell, *flags, "env", "-0", env=given)
    found = dict(entry.split("=", 1) for entry in done.stdout.split("\0")[:-1])
    found.pop("MESA_VK_WSI_DEBUG", None)
    ours = ["DISPLAY", "XAUTHORITY", "PLEXY_SOCKET", "LIBEI_SOCKET", "DBUS_SESSION_BUS_ADDRESS"]
    ours += ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY" if flags else "XDG_SESSION_TYPE"]
    assert not {found.pop(name) for name in ours} & {"outer", str(shell.runtime)}
    kept = {name: shell.environment[name] for name in ("PATH", "HOME", "TMPDIR")}
    assert found == {**kept, "ODD": "a\nb=c", "EMPTY": ""}


@pytest.mark.slow
def test_on_one_processor_the_bridge_starts_when_it_is_needed(shell):
    one = ["taskset", "-c", min(os.sched_getaffinity(0))]
    done = shell.run(*one, "plexy-run", need("xdpyinfo"))
    assert ("1280x1024 pixels" in done.stdout, done.stderr) == (True, "")


def test_under_nohup_a_hangup_ends_nothing(shell):
    script = "kill -HUP $PPID $$; plexyctl outputs >/dev/null; exit 3"
    assert shell.run("nohup", "plexy-run", "sh", "-c", script).returncode == 3


def test_no_key_ends_the_run(shell):
    script = "plexyctl key super+shift+e; plexyctl --json outputs; exit 3"
    done = run(shell, "--wayland", "--scale", "2", "sh", "-c", script)
    assert (done.returncode, json.loads(done.stdout)[0]["width"]) == (3, 640)


def test_the_quit_key_does_not_make_a_wrapped_command_pass(shell):
    script = "plexyctl key super+shift+e; sleep 600; exit 3"
    assert shell.run("plexyd", "--", "sh", "-c", script).returncode == 128 + signal.SIGTERM


def test_the_bus_is_private_has_accessibility_and_outlives_a_restart(shell):
    need("/usr/libexec/at-spi-bus-launcher")
    ask = f"{need('dbus-send')} --print-reply --dest=org.a11y.Bus /org/a11y/bus"
    done = run(shell, "sh", "-c", f"plexyctl restart; {ask} org.a11y.Bus.GetAddress")
    assert f"unix:path={shell.runtime}/plexyd-" in done.stdout, done.stderr
    wait_for(lambda: not shell.leftovers())


@pytest.mark.slow
def test_a_live_view_is_up_before_the_command_and_goes_with_it(shell):
    need("wayvnc")
    path = shell.runtime / "view"
    viewer = f"""if True:
        import socket, sys
        with socket.socket(socket.AF_UNIX) as viewer:
            viewer.connect({str(path)!r})
            sys.exit(5 * (viewer.recv(4) == b"RFB "))"""
    done = run(shell, "--live-at", path, sys.executable, "-c", viewer)
    assert (done.returncode, done.stderr.split()[-1], shell.leftovers()) == (5, str(path), [])
    path.touch()
    done = run(shell, "--live-at", path, "true")
    assert (done.returncode, "something else is there" in done.stderr) == (1, True)


def test_without_xwayland_it_says_so(shell):
    done = run(shell, "/bin/true", env={"PATH": str(Path(sys.executable).parent)})
    assert (done.returncode, "install the package xwayland" in done.stderr) == (1, True)


@pytest.mark.parametrize(
    "number",
    [
        signal.SIGKILL,
        signal.SIGTERM,
        pytest.param(signal.SIGINT, marks=pytest.mark.slow),
        pytest.param(signal.SIGHUP, marks=pytest.mark.slow),
    ],
)
def test_a_signal_leaves_nothing_behind(shell, number):
    script = f"""
        setsid sleep 600 & {need("xeyes")} &
        plexyctl wait >/dev/null; echo ${{DISPLAY#:}}; exec sleep 600"""
    process = shell.popen("plexy-run", "-n", 5000 + os.getpid() % 2000, "-a", "sh", "-c", script)
    display = process.stdout.readline().strip()

    def programs():
        home = str(shell.directory)
        return [each for each in running() if has_variable(each.pid, "HOME", home)]

    assert len(programs()) > 5
    process.send_signal(number)
    process.communicate(timeout=TIMEOUT)
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)
    if number == signal.SIGKILL:
        wait_for(lambda: not programs())
    assert (programs(), shell.leftovers()) == ([], [])
    assert [*Path("/tmp").glob(f".X{display}-*"), *Path("/tmp").glob(f".X11-unix/X{display}")] == []
