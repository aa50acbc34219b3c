"""The host's side: boots the guest, which measures, and returns its run."""

import contextlib
import json
import sys

from ..model import Settings
from ..processes import BenchError
from ..results import Run, version_of
from .support import borrow

_COUNT_INSTRUCTIONS = (
    # The guest's clocks advance by a nanosecond for each instruction, whatever the host is doing.
    *("-icount", "shift=0"),
    # Each byte of a `rep movsb` would count as one. Without ERMS, memcpy uses vectors.
    *("-cpu", "max,la57=off,erms=off"),
)


def run_in_guest(scenes: list[str], settings: Settings) -> Run:
    job = [scenes, str(settings.plexyd), str(settings.load), settings.rounds, settings.seconds]
    command = [sys.executable, "-m", "bench.guest.inside", json.dumps(job)]
    with contextlib.closing(borrow("vm_host").Machine("virgl", _COUNT_INSTRUCTIONS)) as machine:
        try:
            run: Run = machine.boot(command, console=sys.stderr)
        except ConnectionError as error:
            raise BenchError(str(error)) from None
    run["machine"]["qemu"] = version_of("qemu-system-x86_64", "--version")
    return run
