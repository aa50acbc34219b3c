"""How long the bridge waits for its host, for Xwayland and for its own processes."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

import pytest

from plexyd.system import processes
from support.timing import lasts
from support.tools import need
from support.wayland import Client, socket_of
from support.x11 import TIMEOUT, children_of

pytestmark = pytest.mark.slow


def test_a_host_has_10_seconds_for_the_handshake(desktop):
    os.kill(desktop.pid, signal.SIGSTOP)
    with lasts(10):
        assert desktop.launch(["plexy-bridge", "true"]).wait(TIMEOUT) == 1
    assert "did not accept the connection: no reply" in desktop.program_output


@pytest.mark.timeout(240)
def test_xwayland_has_60_seconds_to_start_and_2_to_stop(plexy_desktops, tmp_path):
    hung, pid_file = tmp_path / "Xwayland", tmp_path / "pid"
    hung.write_text(f"#!/bin/sh\ntrap '' TERM\necho $$ > {pid_file}\nexec sleep 200\n")
    hung.chmod(0o755)
    desktop = plexy_desktops(env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    with lasts(60 + 2):
        assert desktop.launch([need("xprop"), "-root"]).wait(2 * TIMEOUT) != 0
    assert "Xwayland did not start: it gave no reason" in desktop.log
    assert not processes.start_time(int(pid_file.read_text()))


def test_programs_are_served_for_a_second_after_the_command_has_ended(desktop):
    command = ["plexy-bridge", "sh", "-c", 'echo "$WAYLAND_DISPLAY"; read -r line']
    bridge = desktop.launch(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    environment = {**desktop.environment, "WAYLAND_DISPLAY": bridge.stdout.readline().strip()}
    with contextlib.closing(Client(socket_of(environment))) as client, lasts(1):
        bridge.stdin.close()
        client.wait(lambda: client.channel.closed)


def test_a_process_that_does_not_stop_is_killed_after_3_seconds(desktop, serve):
    parent, variables = serve("--parent")
    with contextlib.closing(Client(socket_of({**desktop.environment, **variables}))):
        (child,) = children_of(parent.pid)
        os.kill(child, signal.SIGSTOP)
        # Until it has stopped, SIGTERM could still end it.
        desktop.wait_until(lambda: "(stopped)" in Path(f"/proc/{child}/status").read_text())
        with lasts(3):
            parent.terminate()
            assert parent.wait(TIMEOUT) == 0
    assert not processes.start_time(child)
