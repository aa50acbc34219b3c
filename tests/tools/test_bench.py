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
from bench.processes import BenchError
from bench.results import describe_machine, make_row
from bench.scenes import SCENES
from support.tools import need

ROOT = Path(__file__).parents[2]


def row(failures=None, rounds=None, **figure):
    rounds = rounds or {
        "plexyd": [1, 4, 2],
        "weston": [9, 9, 1],
        "sway": [4, 8, 2],
        "floor": [1] * 3,
    }
    samples = {name: [{"key": value} for value in values] for name, values in rounds.items()}
    outcome = Outcome(samples, failures or {})
    return make_row(SCENES[0], Figure("A <scene>", "key", "/s", **figure), outcome)


def bench(*arguments):
    command = [sys.executable, "-m", "bench", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_a_ratio_compares_round_with_round_against_the_best_peer():
    result = row()
    assert (result["against"], result["ratio"], result["ratio_range"]) == ("sway", 0.5, [0.25, 1])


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


def test_a_saved_run_rewrites_only_the_results_of_the_page(tmp_path):
    page = Path(shutil.copy(ROOT / "docs/performance.md", tmp_path))
    before = page.read_text()
    saved = tmp_path / "run.json"
    run = {"machine": describe_machine(), "rounds": 3, "rows": [row(target=0.3)]}
    saved.write_text(json.dumps(run))
    assert bench("--replay", saved, "--write-docs", page).returncode == 0
    after = page.read_text()
    assert "| 0.50× sway (0.25–1.00) | ≤ 0.3×, **missed** |" in after
    assert after.split("<!--")[::2] == before.split("<!--")[::2]
    assert "A <scene>" in ElementTree.parse(tmp_path / "performance.svg").getroot().itertext()


def test_an_unknown_scene_is_refused():
    result = bench("opaqe")
    assert (result.returncode, result.stdout) == (1, "")
    assert "no scene matches 'opaqe'" in result.stderr


@pytest.mark.slow
@pytest.mark.timeout(300)
def test_every_kind_of_scene_runs_on_every_contender_with_the_right_pixels():
    for tool in ("weston", "sway", "Xvfb", "grim", "wayland-scanner"):
        need(tool)
    scenes = ["round-trip", "commits", "translucent", "input", "clients-10", "drag", "flood-*"]
    plexyd = Path(sys.executable).with_name("plexyd")
    result = bench(
        "--json", "--rounds=1", "--seconds=0.05", "--plexyd", plexyd, *scenes, "bridge-opaque"
    )
    rows = json.loads(result.stdout)["rows"]
    assert not any(each["failures"] for each in rows), [each["failures"] for each in rows]
    assert set(rows[0]["values"]) == {"plexyd", "weston", "sway", "Xvfb", "floor"}
    assert all(each["values"]["plexyd"] > 0 for each in rows)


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
