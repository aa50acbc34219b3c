"""An output that there is no memory for is refused whole."""

import resource

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, LockAnswer


def test_an_output_or_mode_without_memory_changes_nothing(plexy_desktop, connect):
    desktop = plexy_desktop
    locker = connect(features=Feature.LOCK)
    before = desktop.outputs()
    with open(f"/proc/{desktop.pid}/statm") as statm:
        used = int(statm.read().split()[0]) * resource.getpagesize()
    _, hard = resource.prlimit(desktop.pid, resource.RLIMIT_AS)
    resource.prlimit(desktop.pid, resource.RLIMIT_AS, (used + (256 << 20), hard))
    with pytest.raises(ControlError, match="no memory for 16384x16384"):
        desktop.add_output(16384, 16384)
    with pytest.raises(ControlError, match="no memory for 16384x16384"):
        desktop.set_output("HEADLESS-1", mode="16384x16384", scale=2)
    assert desktop.outputs() == before
    locker.send(m.SessionLock(1))
    locker.expect(m.LockState, state=LockAnswer.HELD)
    assert desktop.add_output(100, 100) == "HEADLESS-2"
    assert "Traceback" not in desktop.log


def test_a_size_without_memory_is_a_failed_start(shell):
    result = shell.run(
        "sh", "-c", "ulimit -v 900000; plexyd --renderer cpu --size 16384x16384 -- :"
    )
    assert (result.returncode, shell.leftovers()) == (1, [])
    assert "no memory for 16384x16384 pixels: choose a smaller --size" in result.stderr
