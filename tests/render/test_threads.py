"""Helper threads exist only where they help, and leave signals to the main thread."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import json, os, pathlib, sys
os.sched_setaffinity(0, json.loads(sys.argv[2]))
from support.pixels import Quad, Scene, paint
side = int(sys.argv[1])
paint(Scene((side, side), [Quad((0, 0, side, side), color=0x80404040)]))
print(os.getpid(), flush=True)
sys.stdin.read()
"""
CORES = sorted(os.sched_getaffinity(0))


def helpers_after_painting(side, cores):
    """The blocked signals of each helper thread, once it sleeps."""
    command = [sys.executable, "-c", PROGRAM, str(side), json.dumps(cores)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], **pipes) as process:
        masks = []
        for task in Path(f"/proc/{int(process.stdout.readline())}/task").iterdir():
            if (task / "comm").read_text() == "plexyd-paint\n":
                while "(sleeping)" not in (status := (task / "status").read_text()):
                    os.sched_yield()
                masks.append(int(status.partition("SigBlk:")[2].split()[0], 16))
        return masks


def test_a_small_repaint_starts_no_thread():
    assert helpers_after_painting(300, CORES) == []


def test_a_process_on_one_core_starts_no_thread():
    assert helpers_after_painting(2000, CORES[:1]) == []


@pytest.mark.skipif(len(CORES) < 2, reason="needs two cores")
def test_a_large_repaint_gets_a_helper_that_takes_only_bus_errors():
    [blocked] = helpers_after_painting(2000, CORES[:2])
    taken = {number for number in signal.valid_signals() if not blocked >> (number - 1) & 1}
    assert taken == {signal.SIGBUS, signal.SIGKILL, signal.SIGSTOP}
