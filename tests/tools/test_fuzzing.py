"""The fuzz targets and the soak keep working as the server changes, and notice what they should."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from fuzz import sanitized
from fuzz.soak.usage import Usage, early_and_late, what_grew
from fuzz.targets import TARGETS
from support.tools import need

ROOT = Path(__file__).parents[2]
# In a process of its own, because a target takes over logging and the event loop.
RUN_TARGET = """
import importlib, random, sys
from fuzz.targets import seeds
target = importlib.import_module("fuzz.targets." + sys.argv[1])
exec(sys.argv[2])
for data in seeds(sys.argv[1]) + [random.Random(n).randbytes(500) for n in range(20)]:
    target.run(data)
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("target", TARGETS)
def test_seeded_inputs_give_no_finding(target):
    result = python("-c", RUN_TARGET, target, "")
    assert result.returncode == 0, result.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "fault"),
    [
        (
            "display",
            "import plexyd.server.display.server as d; d._Peer._unknown = d.handler_for = None",
        ),
        ("eis", "import plexyd.server.eis.parts as p; p.Button.on_button = lambda _: 0"),
        ("control", "import plexyd.server.control.registry as r; r.Command.check = None"),
        (
            "wayland",
            "import plexy_bridge.wayland.surface as s; s.Surface.on_set_buffer_scale = lambda _: 0",
        ),
    ],
)
def test_a_planted_fault_is_found(target, fault):
    result = python("-c", RUN_TARGET.replace("range(20)", "range(2000)"), target, fault)
    assert "fuzz.trial.Finding" in result.stderr
    assert "TypeError" in result.stderr


# Each is the far end of a sequence that needs trust, a feature or hardware.
DEPTHS = {
    "display": "TextEdit GrabbedKey HeadsConfigured Captured LeaseFd EisGranted TimelineFailed",
    "eis": "BarrierCrossed ready request_device utf8 keysym cancel",
    "wayland": "set_acquire_point create_immed set_gamma capture apply commit_string "
    "create_listener create_prime_buffer create_lease_request",
}
# Runs until the server has sent each of those events, and taken each of those requests.
REACH = """
import importlib, itertools, random, sys
from fuzz import objects, stage
wanted, events, write = set(sys.argv[2].split()), stage.Stage.events, objects.Requester._write

def heard(self, wire):
    found = events(self, wire)
    wanted.difference_update(type(event).__name__ for event in found)
    return found

def taken(self, target, opcode, *rest, **options):
    write(self, target, opcode, *rest, **options)
    self.settle()
    if not self._channel.closed:
        wanted.discard(target.requests[opcode][0])

stage.Stage.events, objects.Requester._write = heard, taken
target = importlib.import_module("fuzz.targets." + sys.argv[1])
for number in itertools.takewhile(lambda _: wanted, range(5000)):
    target.run(random.Random(number).randbytes(500))
print(number, *wanted)
"""


@pytest.mark.slow
@pytest.mark.timeout(600)
@pytest.mark.parametrize("target", DEPTHS)
def test_a_target_gets_to_the_bottom_of_each_feature(target):
    result = python("-c", REACH, target, DEPTHS[target])
    assert (result.returncode, result.stdout.split()[1:]) == (0, []), result.stderr


def test_a_module_without_the_sanitizers_is_refused(tmp_path):
    (tmp_path / "plexy_native").mkdir()
    for name in ("plain.pyx", "plain.py"):
        (tmp_path / "plexy_native" / name).touch()
    with pytest.raises(SystemExit, match=r"plexy_native\.plain .* without the sanitizers"):
        sanitized.check_modules(tmp_path, {**os.environ, "PYTHONPATH": str(tmp_path)})


@pytest.mark.parametrize(
    ("sample", "grew"),
    [
        (lambda cycle: Usage(min(cycle, 20) * 500, 30 + cycle % 3, 2), []),
        (lambda cycle: Usage(cycle * 30, 30, 2), ["heap_kib"]),
        (lambda cycle: Usage(0, cycle // 60, cycle), ["descriptors", "shared_mappings"]),
    ],
)
def test_the_soak_tells_a_leak_from_warming_up(sample, grew):
    assert what_grew(*early_and_late([sample(cycle) for cycle in range(100)])) == grew


@pytest.mark.slow
def test_a_short_soak_leaks_no_descriptor():
    for tool in ("weston-simple-shm", "wl-copy", "xclip", "xlogo", "Xwayland"):
        need(tool)
    for tool in ("grim", "wayland-info", "wlr-randr"):
        need(tool)
    result = python("-m", "fuzz.soak", "--seconds=0")
    assert result.stdout.startswith("12 cycles"), result.stderr
    # So few cycles say nothing about the heap, and a lasting program may still take one more
    # buffer. The two samples lie six cycles apart, so a leak in each cycle shows as six.
    counts = re.findall(r"(?:descriptors|shared_mappings) (\d+) -> (\d+)", result.stdout)
    assert max(int(late) - int(early) for early, late in counts) < 3, result.stdout


@pytest.mark.slow
def test_a_short_chaos_breaks_no_promise():
    for tool in ("swaylock", "Xwayland"):
        need(tool)
    # The server stays away for longer than the programs' sockets could hold what they draw.
    result = python("-m", "fuzz.chaos", "--seed=1", "--steps=16", "--absence=5")
    assert result.stdout.endswith("every promise held\n"), result.stdout + result.stderr
