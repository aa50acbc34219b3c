import subprocess

import pytest

from support.x11 import TIMEOUT


@pytest.fixture
def desktop(plexy_desktops):
    return plexy_desktops(timeout=TIMEOUT)


@pytest.fixture
def serve(desktop):
    """Starts a bridge with no command, and returns it with the variables that it printed."""

    def serve(*arguments, lines=1, **options):
        bridge = desktop.launch(["plexy-bridge", *arguments], stdout=subprocess.PIPE, **options)
        printed = [bridge.stdout.readline().decode().strip() for _ in range(lines)]
        return bridge, dict(line.split("=") for line in printed)

    return serve
