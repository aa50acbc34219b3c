import itertools
import os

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
            bridges.append(desktop.launch([*BRIDGE, "--socket", str(path), *flags]))
            desktop.wait_until(lambda: os.path.exists(path), "the bridge's socket")
        clients.append(Client(path))
        return clients[-1]

    yield connect
    for client in clients:
        client.close()
    for bridge in bridges:
        bridge.terminate()
        bridge.wait()


@pytest.fixture
def client(desktop, connect):
    # The order of the arguments makes the clients leave before the desktop is checked.
    return connect(desktop)
