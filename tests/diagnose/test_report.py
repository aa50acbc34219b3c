"""`plexyd --diagnose` on a machine with no card. tests/vm has it with cards and under logind."""

import re
import shutil

from plexyd import __version__
from plexyd.diagnose import software
from support.tools import ROOT


def sections(shell, *flags, **options):
    result = shell.run(shutil.which("plexyd"), "--diagnose", *flags, **options)
    assert (result.returncode, result.stderr) == (0, "")
    assert all(line.isprintable() for line in result.stdout.split("\n"))
    return dict(part.split("\n", 1) for part in result.stdout.split("\n\n"))


def test_it_describes_a_running_server_and_changes_no_file(shell):
    server = shell.serve("--backend=headless", "--size=640x480")
    before = sorted(shell.directory.rglob("*"))
    report = sections(shell, "--socket", shell.socket, "--renderer=gles")
    assert sorted(shell.directory.rglob("*")) == before
    assert f"plexyd {__version__}" in report["Versions"]
    assert "/libxkbcommon.so.0" in report["Libraries"]
    assert "gles: " in report["Renderer"]
    assert f"pid {server.pid}" in report["Running server"]
    assert "640x480@60" in report["Running server"]
    assert "this part" not in report["Problems"]


def test_it_names_what_is_missing_or_wrong(shell):
    shell.config.write_text('session.locker = "A=1 nolock --password=hunter2"')
    report = sections(shell, env={"PATH": "/nonexistent", "MESA_X": "a\nProblems\x1b[2J"})
    assert "install the package xwayland" in report["Problems"]
    assert "the locker nolock is missing" in report["Problems"]
    assert r"MESA_X=a\nProblems\x1b[2J" in report["Settings"]
    assert "hunter2" not in str(report)

    shell.config.write_text("scale = 99")
    assert "config.toml: scale: " in sections(shell)["Problems"]


SABOTAGE = """
import os, signal, time
from plexyd.diagnose import graphics, probes, seat, software

def crash(_):
    yield "so far"
    os.write(2, b"last \\x1b[words\\n")
    os.kill(os.getpid(), signal.SIGKILL)

def hang(_):
    time.sleep(100)

def impatient(module, function, flags, gather=probes.gather):
    probes.PATIENCE_SECONDS = 0.1 if function == "cards" else 60
    return gather(module, function, flags)

import plexyd.diagnose
plexyd.diagnose.gather = impatient
graphics.renderer, graphics.cards, seat.seat = crash, hang, lambda _: 1 / 0
software.LIBRARIES = [("libabsent.so.1", "libabsent1", "luck")]
"""


def test_a_part_that_crashes_hangs_or_fails_costs_only_itself(shell):
    (shell.directory / "sitecustomize.py").write_text(SABOTAGE)
    report = sections(shell, env={"PYTHONPATH": str(shell.directory)})
    assert report["Renderer"] == "  so far\n  last \\x1b[words\n  ! this part crashed: Killed"
    assert "Cards: this part did not come to an end" in report["Problems"]
    assert "Seat: this part failed: ZeroDivisionError" in report["Problems"]
    assert "install the package libabsent1, for luck" in report["Problems"]
    assert "none on " in report["Running server"]


def test_it_knows_every_library_that_the_server_loads():
    sources = (path for kind in ("py", "pyx", "h") for path in ROOT.glob(f"plexyd/**/*.{kind}"))
    loaded = {
        name
        for path in sources
        for name in re.findall(r'"(lib[\w.-]+\.so\.\d+)"', path.read_text())
    }
    assert loaded == {soname for soname, *_ in software.LIBRARIES}
