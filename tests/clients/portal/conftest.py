import contextlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

import plexy
from plexy.testing import Desktop
from support.portal import Portal
from support.tools import ROOT, need


@pytest.fixture(scope="session")
def share(tmp_path_factory):
    root = tmp_path_factory.mktemp("installed")
    (root / "venv").symlink_to(sys.prefix)
    environment = {**os.environ, "DESTDIR": str(root), "PREFIX": "/usr"}
    subprocess.run([ROOT / "session/install", root / "venv"], env=environment, check=True)
    return root / "usr/share"


@pytest.fixture(scope="session")
def compile_c(tmp_path_factory):
    """Against PipeWire's real headers."""
    need("/usr/include/pipewire-0.3")
    query = [need("pkgconf"), "--cflags", "--libs", "libpipewire-0.3"]
    flags = subprocess.check_output(query, text=True).split()

    def compile_c(source):
        program = tmp_path_factory.mktemp("c") / "program"
        subprocess.run([need("gcc"), "-o", program, source, *flags], check=True)
        return program

    return compile_c


@pytest.fixture(scope="session")
def consumer(compile_c):
    return compile_c(Path(__file__).parent / "programs/consumer.c")


@pytest.fixture
def start(share):
    """Makes a desktop with a portal."""
    with contextlib.ExitStack() as stack:

        def start(newer=False, pipewire=False, size=(800, 600), **options):
            desktop = stack.enter_context(Desktop(size=size, **options))
            stack.callback(check_output, desktop)
            portal = stack.enter_context(
                contextlib.closing(Portal(desktop, share, newer, pipewire))
            )
            return desktop, portal

        yield start


def check_output(desktop):
    print(desktop.log, desktop.program_output)
    assert "Traceback" not in desktop.program_output


@pytest.fixture
def lock():
    """A context in which a desktop is locked, behind a blue screen."""

    @contextlib.contextmanager
    def locked(desktop):
        def setup(surface):
            surface.on_draw = lambda frame: frame.fill((0, 0, 255))
            surface.on_key = lambda event: typed.append(event.name)

        typed = []
        with plexy.connect(desktop.socket_path) as display:
            held = display.lock(setup)
            display.run(until=lambda: desktop.pixel(5, 5) == (0, 0, 255), timeout=30)
            yield
            display.roundtrip()
            display.dispatch()
            held.unlock()
        assert not typed

    return locked
