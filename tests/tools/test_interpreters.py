"""plexyd runs on Pythons that were built for an old C library, as conda's are."""

import os
import signal
import socket
import sys

import pytest

from support.docs import examples
from support.x11 import start_terminal, wait_for_text

OLD_BUILD = """
import fcntl, os, signal, socket
socket.SOMAXCONN = 128
for module in fcntl, os, signal:
    for name in dir(module):
        if any(part in name for part in ("memfd", "MFD_", "_SEAL", "pidfd")):
            delattr(module, name)
"""


@pytest.fixture
def desktop(plexy_desktops, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(OLD_BUILD)
    return plexy_desktops(env={"PYTHONPATH": str(tmp_path)})


def test_a_burst_of_connections_waits_its_turn(desktop):
    os.kill(desktop.pid, signal.SIGSTOP)
    try:
        for _ in range(256):
            with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as peer:
                assert peer.connect_ex(desktop.socket_path) == 0
    finally:
        os.kill(desktop.pid, signal.SIGCONT)


def test_clients_of_each_kind_run_without_memfd_seals_and_pidfd(desktop, tmp_path):
    [source] = examples("README.md", "python")
    desktop.launch([sys.executable, "-c", source])
    desktop.wait_for_pixel(*desktop.wait_for_window(title="Hello").center, (255, 99, 71))
    for terminal in "foot", "xterm":
        start_terminal(desktop, terminal, tmp_path / terminal)
        desktop.type("Grüße\n")
        wait_for_text(desktop, tmp_path / terminal, "Grüße\n")
