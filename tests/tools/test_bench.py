"""The benchmark tells the truth about what it measured."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image

from bench import growth
from bench.entrant import compare_pixels
from bench.model import Cost, Figure, Outcome
from bench.prepare import environment_of_this_python
from bench.processes import BenchError, family_cpu_seconds
from bench.results import describe_machine, make_row
from bench.scenes import SCENES
from bench.table import report, summary
from support.tools import need

ROOT = Path(__file__).parents[2]
PAGES = ("docs/performance.md", "README.md")


def row(failures=None, rounds=None, title="A <scene>", **figure):
    rounds = rounds or {
        "plexyd": [1, 4, 2],
        "weston": [9, 9, 1],
        "sway": [4, 8, 2],
        "floor": [1] * 3,
    }
    samples = {name: [{"key": value} for value in values] for name, values in rounds.items()}
    outcome = Outcome(samples, failures or {})
    return make_row(SCENES[0], Figure(title, "key", "/s", **figure), outcome)


def bench(*arguments):
    command = [sys.executable, "-m", "bench", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def run_of(*rows, kind="host"):
    machine = describe_machine() | {"stolen": "0%", "qemu": "7.2"}
    return {"kind": kind, "machine": machine, "rounds": 3, "rows": list(rows)}


@pytest.fixture
def publish(tmp_path):
    """Writes a run into a copy of the docs."""
    (tmp_path / "docs").mkdir()
    for page in PAGES:
        shutil.copy(ROOT / page, tmp_path / page)

    def publish(run):
        (tmp_path / "run.json").write_text(json.dumps(run))
        return bench("--replay", tmp_path / "run.json", "--write-docs", tmp_path)

    return publish


def test_a_ratio_compares_round_with_round_against_the_best_peer():
    assert row()["ratio"] == {"against": "sway", "median": 0.5, "low": 0.25, "high": 1}


def test_a_ratio_against_another_than_the_best_peer_is_shown_with_the_best_peers():
    assert "| 0.44× weston (0.11–2.00); 0.50× sway |" in report(
        run_of(row(against="weston")), False
    )


@pytest.mark.parametrize(
    ("figure", "met"),
    [
        ({}, None),
        ({"target": 0.5}, True),
        ({"target": 0.49}, False),
        ({"target": 0.4, "enough": 2}, True),
        ({"target": 0.4, "enough": 1.9}, False),
        ({"limit": 4}, True),
        ({"limit": 3}, False),
        ({"target": 9, "failures": {"Xvfb": "crashed"}}, False),
        ({"target": 9, "rounds": {"sway": [1]}, "failures": {"plexyd": "crashed"}}, False),
    ],
    ids=str,
)
def test_verdicts(figure, met):
    assert row(**figure)["met"] is met


def test_a_wrong_pixel_is_named():
    picture = Image.new("RGB", (4, 4), "#102030")
    compare_pixels(picture, [[3, 3, 0x102031]])
    with pytest.raises(BenchError, match=r"pixel \(1, 2\) is #102030, not #102040"):
        compare_pixels(picture, [[1, 2, 0x102040]])


def test_a_saved_run_rewrites_only_the_figures_of_the_pages(tmp_path, publish):
    assert publish(run_of(row(target=0.3, headline=True))).returncode == 0
    page, readme = after = [(tmp_path / name).read_text() for name in PAGES]
    assert "| 0.50× sway (0.25–1.00) | ≤ 0.3×, **missed** |" in page
    assert "| A <scene> | 2.00 /s | 0.50× sway | ≤ 0.3×, **missed** |" in readme
    assert "0 of 1 targets are met" in readme
    for name, text in zip(PAGES, after, strict=True):
        assert text.split("<!--")[::2] == (ROOT / name).read_text().split("<!--")[::2]
    assert "A <scene>" in ElementTree.parse(tmp_path / "docs/performance.svg").getroot().itertext()


def test_the_readme_shows_the_headlines_and_then_the_best_and_the_worst_rows():
    rows = [
        row(rounds={"plexyd": [cost], "sway": [1]}, title=f"row {cost}", headline=cost == 5)
        for cost in (4, 9, 1, 5, 7, 2, 3, 8)
    ]
    titles = [line.split(" | ")[0] for line in summary(run_of(*rows)).splitlines()[2:-2]]
    assert titles == [
        *("| row 5", "| Best: row 1", "| Best: row 2"),
        *("| Worst: row 7", "| Worst: row 8", "| Worst: row 9"),
    ]


def test_a_contender_well_under_the_floor_fails_the_run_and_is_not_published(tmp_path, publish):
    result = publish(run_of(row(rounds={"plexyd": [7.9], "sway": [8], "floor": [10]})))
    assert result.returncode == 1
    assert "plexyd is well under the floor" in result.stderr
    assert "sway is well under" not in result.stdout
    assert all((tmp_path / page).read_text() == (ROOT / page).read_text() for page in PAGES)


def test_the_cpu_time_of_a_family_includes_the_children_that_have_ended():
    burn = "import time\nwhile time.process_time() < 0.1: pass"
    script = ["sh", "-c", '"$0" -c "$1"; echo; read _', sys.executable, burn]
    with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as shell:
        shell.stdout.readline()
        assert family_cpu_seconds(shell.pid) >= 0.08  # user and system time each lose up to a tick


def test_a_process_that_hides_its_childrens_time_is_refused():
    script = "import signal; signal.signal(signal.SIGCHLD, signal.SIG_IGN); print(); input()"
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-uc", script], **pipes) as process:
        process.stdout.readline()
        with pytest.raises(BenchError, match="ignores SIGCHLD"):
            family_cpu_seconds(process.pid)


def test_an_unknown_scene_is_refused():
    result = bench("opaqe")
    assert (result.returncode, result.stdout) == (1, "")
    assert "no scene matches 'opaqe'" in result.stderr


@pytest.mark.slow
@pytest.mark.timeout(300)
def test_every_kind_of_scene_runs_on_every_contender_with_the_right_pixels():
    for tool in (
        "weston",
        "sway",
        "Xvfb",
        "grim",
        "wayland-scanner",
        "foot",
        "wl-paste",
        "xdotool",
    ):
        need(tool)
    scenes = ["round-trip", "commits", "translucent", "input", "clients-10", "drag", "flood-*"]
    scenes += ["foot-*", "ctl-*", "run-true", "bridge-input", "bridge-connect", "bridge-paste"]
    plexyd = Path(sys.executable).with_name("plexyd")
    result = bench(
        "--json", "--rounds=1", "--seconds=0.05", "--plexyd", plexyd, *scenes, "bridge-opaque"
    )
    rows = json.loads(result.stdout)["rows"]
    assert not any(each["failures"] for each in rows), [each["failures"] for each in rows]
    [round_trip] = (each for each in rows if each["scene"] == "round-trip")
    assert set(round_trip["values"]) == {"plexyd", "weston", "sway", "Xvfb", "floor"}
    # A difference of two times can have either sign on a busy machine.
    assert all(each["values"]["plexyd"] > 0 for each in rows if "less one" not in each["title"])


def test_plexyd_is_measured_with_the_python_that_the_report_names(tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").symlink_to(shutil.which("false"))
    python = environment_of_this_python(tmp_path)
    version = subprocess.check_output([python, "-c", "import sys; print(sys.version)"], text=True)
    assert version.strip() == sys.version
    (tmp_path / "installed").touch()
    environment_of_this_python(tmp_path)
    assert (tmp_path / "installed").exists()


@pytest.mark.parametrize(
    ("large", "met"), [((20, 20 << 20), True), ((21, 0), False), ((10, 21 << 20), False)]
)
def test_growth_may_be_twice_that_of_the_work(large, met):
    assert growth.Growth(growth.CASES[0], Cost(1, 0), Cost(*large)).met is met


@pytest.mark.slow
@pytest.mark.parametrize("case", growth.CASES, ids=lambda case: case.name)
def test_each_growth_load_runs(case):
    assert case.measure(max(case.usual_size // 10, 1)).cpu_seconds > 0
