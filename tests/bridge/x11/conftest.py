import contextlib
import os
import signal

import pytest

from plexy.testing import Desktop
from support.tools import need
from support.x11 import TIMEOUT, XClient


@pytest.fixture(scope="package")
def shared_desktop():
    """Starting Xwayland takes a second, so the tests that leave the outputs alone share one."""
    need("Xwayland")
    with Desktop(timeout=TIMEOUT) as desktop:
        yield desktop


@pytest.fixture
def desktop(shared_desktop, monkeypatch):
    """The shared desktop, which the test's programs leave when it ends."""
    programs = []
    launch = shared_desktop.launch

    def launch_and_note(*arguments, **options):
        programs.append(launch(*arguments, **options))
        return programs[-1]

    monkeypatch.setattr(shared_desktop, "launch", launch_and_note)
    logged, blank = len(shared_desktop.log), shared_desktop.screenshot()
    yield shared_desktop
    shared_desktop.button("left", False)
    for program in programs:
        if program.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(program.pid, signal.SIGKILL)
            program.wait()
    shared_desktop.wait_until(lambda: not shared_desktop.windows(), "an empty desktop")
    shared_desktop.wait_until(lambda: shared_desktop.screenshot() == blank, "the menus to go")
    shared_desktop.pointer(1279, 799)
    assert "Traceback" not in shared_desktop.log[logged:]


@pytest.fixture
def new_desktop(plexy_desktops):
    need("Xwayland")
    return lambda **options: plexy_desktops(timeout=TIMEOUT, **options)


@pytest.fixture
def x_clients():
    clients = []

    def connect(display):
        clients.append(XClient(display))
        return clients[-1]

    yield connect
    for client in clients:
        client.close()


@pytest.fixture
def x(desktop):
    with contextlib.closing(XClient(desktop.environment["DISPLAY"])) as client:
        yield client
