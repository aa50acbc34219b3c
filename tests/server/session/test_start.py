"""The command line, and readiness."""

import os
import re
import signal
import socket
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import plexyd
from plexyd import cli
from plexyd.arguments import parse
from plexyd.system.processes import running
from support.command_line import TIMEOUT, Line
from support.raw import RawClient
from support.tools import ROOT


def test_version_and_help(shell):
    assert shell.run("plexyd", "--version").stdout == f"plexyd {plexyd.__version__}\n"
    flags = set(re.findall(r"(?m)^  (--[a-z-]+)", shell.run("plexyd", "--help").stdout))
    manual = (ROOT / "docs/control.md").read_text().partition("## plexyctl")[0]
    assert flags == set(re.findall(r"(?m)^\| `(--[a-z-]+)", manual))


WORDS = st.sampled_from(
    ["--", "--size", "--no-decorations", "--lease", "-h", "", "1", "a=b", "a b"]
)
FLAGS = st.tuples(st.sampled_from(cli.COMMON_FLAGS), WORDS)


@given(st.lists(FLAGS | FLAGS.map(lambda pair: ["=".join(pair)]) | st.tuples(WORDS), max_size=3))
def test_the_shortcut_past_argparse_reads_flags_as_argparse_does(groups):
    words = [word for group in groups for word in group]
    if common := cli.parse_common(words):
        flags, command = parse(words)
        assert not any(flags.pop(each) for each in ("check_config", "example_config", "diagnose"))
        assert common == (
            {key: value for key, value in flags.items() if value is not None},
            command,
        )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--size", "big"], "--size: expected a size such as 1920x1080"),
        (["--backend", "drm"], "--backend: unknown value 'drm'; use one of auto, kms"),
        (["--sise=1x1"], "unknown option '--sise=1x1'"),
        (["foot"], "put -- before the command 'foot'"),
        (["--"], "no command follows --"),
        (["--ready-fd", "3"], "descriptor 3 is not open for writing"),
        (["--socket", "absent/s"], "its directory does not exist"),
        (["--backend", "kms", "--drm-device", "absent"], "card"),
    ],
)
def test_a_failed_start_says_why_in_one_line(shell, arguments, cause):
    result = shell.run("plexyd", "--socket", shell.socket, *arguments)
    assert result.returncode in (1, 2)
    assert re.fullmatch(r"plexyd: .*\n", result.stderr)
    assert cause in result.stderr
    assert shell.leftovers() == []


@pytest.mark.parametrize("rounds", [2, pytest.param(30, marks=pytest.mark.slow)])
def test_every_socket_accepts_as_soon_as_the_ready_descriptor_fires(shell, rounds):
    shell.config.write_text('autostart = ["sleep 600"]')
    for _ in range(rounds):
        ready, announce = os.pipe()
        flags = ["--socket", shell.socket, "--ready-fd", announce]
        server = shell.popen("plexyd", *flags, pass_fds=[announce])
        os.close(announce)
        with open(ready) as pipe:
            assert pipe.readline() == f"{shell.socket}\n"
            with (
                RawClient(shell.socket) as client,
                Line(f"{shell.socket}.ctl") as control,
                socket.socket(socket.AF_UNIX) as eis,
            ):
                eis.connect(f"{shell.socket}.eis")
                assert eis.recv(1)
                assert control.ask("clients")["result"][0]["id"] == client.id
            assert pipe.read() == ""
        server.terminate()
        assert server.wait(TIMEOUT) == 0
        assert shell.leftovers() == []


def test_a_failed_start_closes_the_ready_descriptor_unwritten(shell):
    shell.socket.touch()
    result = shell.run("plexyd", "--socket", shell.socket, "--ready-fd=1")
    assert (result.returncode, result.stdout) == (1, "")


@pytest.mark.parametrize("abstract", [False, True])
def test_notify_socket(shell, abstract):
    path = str(shell.directory / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("\0" * abstract + path)
        manager.settimeout(TIMEOUT)
        script = 'echo "[$NOTIFY_SOCKET]"'
        variables = {"NOTIFY_SOCKET": "@" * abstract + path}
        assert shell.run("plexyd", "--", "sh", "-c", script, env=variables).stdout == "[]\n"
        assert [manager.recv(100), manager.recv(100)] == [b"READY=1", b"STOPPING=1"]


@pytest.mark.skipif(os.path.exists("/dev/dri"), reason="it would take over this machine's screen")
def test_auto_is_headless_without_a_screen(shell):
    result = shell.run("plexyd", "--", "true", env={"PLEXYD_BACKEND": None})
    assert result.returncode == 0
    assert "with the headless backend" in result.stderr
    assert shell.leftovers() == []


def test_ctrl_c_is_a_clean_quit(shell):
    server = shell.serve()
    server.send_signal(signal.SIGINT)
    assert (server.wait(TIMEOUT), shell.leftovers()) == (0, [])


@pytest.mark.slow
def test_it_runs_with_its_standard_descriptors_closed(shell):
    assert shell.run("sh", "-c", "plexyd -- plexyctl outputs <&- >&- 2>&-").returncode == 0


def test_nothing_heavy_is_imported_on_the_way_to_the_first_reply(shell):
    flags = ["--socket", shell.socket, "--ready-fd=1"]
    with open(shell.directory / "imports", "w+") as log:
        server = shell.popen(sys.executable, "-X", "importtime", "-m", "plexyd", *flags, stderr=log)
        server.stdout.readline()
        RawClient(shell.socket).close()
        imported = set(re.findall(r"\| +([\w.]+)\n", (shell.directory / "imports").read_text()))
    assert "plexyd.server.display" in imported
    heavy = {"PIL", "construct", "ctypes", "dataclasses", "json", "shutil", "tempfile", "tomllib"}
    if sys.version_info >= (3, 14):  # asyncio.graph defines dataclasses
        imported -= {"dataclasses"}
    assert imported & {*heavy, "gettext", "plexyd.server.control", "plexyd.server.eis"} == set()


def test_asyncio_has_the_real_standard_library(shell):
    script = """if True:
        from plexyd.__main__ import main
        main()
        import asyncio, inspect, ssl
        assert asyncio.sslproto.ssl is ssl and asyncio.coroutines.inspect is inspect
    """
    result = shell.run(sys.executable, "-c", script, "--", "true")
    assert result.returncode == 0, result.stderr


@pytest.mark.slow
def test_bare_plexyd_starts_no_process(shell):
    server = shell.serve()
    assert shell.plexyctl("--json", "clients") == "[]\n"
    assert server.pid not in [process.parent for process in running()]
