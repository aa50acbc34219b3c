import contextlib
import os
import socket
import tempfile
from pathlib import Path

import pytest

import plexy
from plexy.testing import ControlError, Desktop
from support.clients import PATIENCE, build_c, c_flags


@pytest.fixture(scope="package")
def shared_desktop():
    with Desktop(size=(800, 600), decorations=False, timeout=PATIENCE) as desktop:
        yield desktop


@pytest.fixture
def desktop(shared_desktop):
    """An empty desktop, for tests that change nothing but their own windows."""
    for window in shared_desktop.windows():
        with contextlib.suppress(ControlError):
            shared_desktop.close(window, force=True)
    shared_desktop.wait_until(lambda: not shared_desktop.windows() + shared_desktop.layers())
    shared_desktop.pointer(799, 599)
    yield shared_desktop
    assert "Traceback" not in shared_desktop.log


@pytest.fixture
def connect():
    with contextlib.ExitStack() as stack:
        yield lambda desktop, **options: stack.enter_context(
            plexy.connect(desktop.socket_path, **options)
        )


@pytest.fixture
def display(desktop, connect):
    return connect(desktop)


@pytest.fixture(scope="session")
def reporter(tmp_path_factory):
    source = Path(__file__).with_name("reporter.c")
    checks = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    return build_c(tmp_path_factory.mktemp("c"), source, *c_flags(), *checks)


@pytest.fixture
def foreign_socket():
    """A socket on which the user nobody listens."""
    if os.geteuid() != 0:
        pytest.skip("only root can listen as another user")
    with tempfile.TemporaryDirectory() as directory, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{directory}/plexy.sock")
        # The kernel records who called listen().
        os.seteuid(65534)
        try:
            listener.listen()
        finally:
            os.seteuid(0)
        yield listener.getsockname()
