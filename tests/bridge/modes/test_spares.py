"""A process that has served a connection without a surface serves the next one."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from plexy_bridge.spares import MAX_SPARES
from plexyd.system.processes import start_time
from support.wayland import Client, Toplevel, socket_of
from support.x11 import children_of


class Bridge:
    def __init__(self, desktop, serve):
        self._desktop = desktop
        self.process, variables = serve("--parent")
        self._path = socket_of({**desktop.environment, **variables})

    @property
    def workers(self):
        return children_of(self.process.pid)

    def connect(self):
        return contextlib.closing(Client(self._path))

    def make_spare(self):
        with self.connect() as client:
            client["wl_seat"].get_keyboard()
            client.roundtrip()
        self.wait_for_spares()

    def wait_for_spares(self):
        def all_rest():
            with contextlib.suppress(FileNotFoundError):
                serving = any("anon_inode:[eventpoll]" in files_of(pid) for pid in self.workers)
                return not serving and all(map(sleeps, [*self.workers, self.process.pid]))

        self._desktop.wait_until(all_rest, "the processes to wait for programs")


def files_of(pid):
    return [os.readlink(link) for link in Path(f"/proc/{pid}/fd").iterdir()]


def sleeps(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "S"


@pytest.fixture
def bridge(desktop, serve):
    return Bridge(desktop, serve)


def test_short_connections_share_a_process_that_keeps_nothing_of_them(bridge):
    bridge.make_spare()
    (spare,) = bridge.workers
    files = len(files_of(spare))
    for _ in range(10):
        bridge.make_spare()
    assert (bridge.workers, len(files_of(spare))) == ([spare], files)


def test_the_wayland_side_imports_no_heavy_module():
    code = "import sys, plexy_bridge.on_demand, plexy_bridge.supervisor; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"argparse", "asyncio", "ctypes", "dataclasses", "inspect", "ssl"} & {*loaded} == set()


def test_a_spare_that_shows_a_window_serves_nobody_else(desktop, bridge):
    bridge.make_spare()
    (spare,) = bridge.workers
    with bridge.connect() as client:
        Toplevel(client, "window").map(50, 50)
        assert bridge.workers == [spare]
        with bridge.connect():
            assert len(bridge.workers) == 2
    desktop.wait_until(lambda: start_time(spare) is None, "the window's process to end")


def test_a_sandboxed_program_gets_no_spare_and_leaves_none(desktop, bridge):
    path, (reader, writer) = desktop.directory / "sandbox", os.pipe()
    with bridge.connect() as launcher, socket.create_server(str(path), family=socket.AF_UNIX) as s:
        launcher["wp_security_context_manager_v1"].create_listener(s.fileno(), reader).commit()
        launcher.roundtrip()
    bridge.wait_for_spares()
    (spare,) = bridge.workers
    with contextlib.closing(Client(path)) as inside:
        assert inside.globals("zwlr_screencopy_manager_v1") == []
        assert len(bridge.workers) == 2
    desktop.wait_until(lambda: bridge.workers == [spare], "the sandbox's process to end")
    for end in (reader, writer):
        os.close(end)


def test_a_spare_that_was_killed_costs_no_program(desktop, bridge):
    bridge.make_spare()
    (spare,) = bridge.workers
    os.kill(spare, signal.SIGKILL)
    desktop.wait_until(lambda: start_time(spare) is None)
    with bridge.connect() as client:
        Toplevel(client, "served").map(50, 50)


def test_few_spares_stay_and_they_end_with_the_supervisor(desktop, bridge):
    with contextlib.ExitStack() as stack:
        for _ in range(MAX_SPARES + 3):
            stack.enter_context(bridge.connect())
    desktop.wait_until(lambda: len(bridge.workers) == MAX_SPARES, "the others to end")
    spares = bridge.workers
    bridge.process.kill()
    desktop.wait_until(lambda: not any(map(start_time, spares)), "the spares to end")
