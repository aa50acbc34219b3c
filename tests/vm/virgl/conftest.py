"""Fixtures for Wayland and X11 programs. Only the guest runs them."""

import pytest

from support import vm, wayland


@pytest.fixture(autouse=True)
def patient_bridge(monkeypatch):
    """On a busy host, a server with EGL takes longer to come back than a bridge would wait."""
    monkeypatch.setenv("PLEXY_BRIDGE_RECONNECT_TIMEOUT", str(vm.TIMEOUT))


@pytest.fixture
def wayland_client(serve, monkeypatch):
    """Connects the tests' own Wayland client to a desktop."""
    monkeypatch.setattr(wayland, "TIMEOUT", vm.TIMEOUT)
    clients = []

    def connect(desktop):
        clients.append((wayland.Client(wayland.socket_of(desktop.environment)), desktop))
        return clients[-1][0]

    yield connect
    for client, _ in clients:
        client.close()
    for desktop in {desktop for _, desktop in clients if desktop.running}:
        desktop.wait_for_no_window()
