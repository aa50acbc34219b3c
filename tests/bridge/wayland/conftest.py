import itertools
import subprocess

import pytest

from plexy.testing import Desktop
from support.wayland import BRIDGE, Client, socket_of

_bridge_numbers = itertools.count()


@pytest.fixture(scope="package")
def shared_desktop():
    with Desktop(size=(800, 600)) as desktop:
        yield desktop


@pytest.fixture
def desktop(shared_desktop):
    """One 800x600 desktop for all tests that leave it as they found it."""
    logged = len(shared_desktop.log)
    yield shared_desktop
    shared_desktop.wait_until(
        lambda: not shared_desktop.windows() and not shared_desktop.layers(), "an empty desktop"
    )
    shared_desktop.pointer(0, 0)
    assert "Traceback" not in shared_desktop.log[logged:]


@pytest.fixture
def connect():
    """Connects a client to a desktop, through a bridge of its own if flags are given."""
    clients, bridges = [], []

    def connect(desktop, *flags):
        path = socket_of(desktop.environment)
        if flags:
            path = desktop.directory / f"bridge-{next(_bridge_numbers)}"
            command = [*BRIDGE, "--socket", str(path), *flags]
            bridges.append(desktop.launch(command, stdout=subprocess.PIPE))
            # The socket's file is there before it listens; this line comes after.
            assert bridges[-1].stdout.readline(), desktop.program_output
        clients.append(Client(path))
        return clients[-1]

    yield connect
    for client in clients:
        client.close()
    for bridge in bridges:
        bridge.terminate()
        bridge.communicate()


@pytest.fixture
def client(desktop, connect):
    # The order of the arguments makes the clients leave before the desktop is checked.
    return connect(desktop)
