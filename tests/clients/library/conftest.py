import contextlib
import os
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

import plexy
from plexy.testing import ControlError, Desktop
from support.c_probe import SANITIZERS, Probe, build_probe
from support.clients import COMPILERS, PATIENCE, STRICT, build_c, c_flags
from support.tools import need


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
def sanitized_library(tmp_path_factory):
    """The flags that link the C library as ASan and UBSan check it."""
    folder = tmp_path_factory.mktemp("library")
    need("gcc")
    subprocess.run(
        [*COMPILERS["c99"], *STRICT, *SANITIZERS, "-c", *c_flags()], cwd=folder, check=True
    )
    return [*SANITIZERS, *folder.glob("*.o")]


@pytest.fixture(scope="session")
def reporter(tmp_path_factory, sanitized_library):
    source = Path(__file__).with_name("reporter.c")
    return build_c(tmp_path_factory.mktemp("c"), source, *c_flags("--cflags"), *sanitized_library)


@pytest.fixture(scope="session")
def probe_program(tmp_path_factory, sanitized_library):
    return build_probe(tmp_path_factory.mktemp("probe"), *sanitized_library)


@pytest.fixture
def probes(probe_program, plexy_desktops):
    """Starts C programs to command. They end, cleanly, before the desktops do."""
    started = []

    def start(desktop, **options):
        started.append(Probe(desktop.launch, [probe_program], stderr=None, **options))
        return started[-1]

    yield start
    for each in started:
        each.finish()


@pytest.fixture
def probe(desktop, probes):
    return probes(desktop)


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
