"""Debian's Wayland conformance suite, wlcs 1.5 or 1.7. With -s, the counts are printed."""

import re
import subprocess
import sys
import sysconfig
from collections import Counter
from pathlib import Path

import pytest

from plexy_bridge.wayland import tables
from support.tools import ROOT, need

HERE = Path(__file__).parent
WLCS = f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/wlcs/wlcs"
# These test wlcs itself.
NOT_ABOUT_US = "SelfTest.*"


def wlcs_version():
    query = [need("dpkg-query"), "--show", "--showformat=${Version}", "wlcs"]
    return subprocess.check_output(query, text=True)


def expected_counts():
    lines = (HERE / "expected-counts.txt").read_text().splitlines()
    rows = (line.split() for line in lines if line and not line.startswith("#"))
    return {suite: (int(passed), int(skipped)) for suite, passed, skipped in rows}


def counts(passed, skipped):
    passes = Counter(name.partition(".")[0] for name in passed)
    skips = Counter(name.partition(".")[0] for name in skipped)
    return {suite: (passes[suite], skips[suite]) for suite in passes | skips}


def expected_failures():
    installed = wlcs_version()
    lines = (HERE / "expected-failures.txt").read_text().splitlines()
    entries = (line.partition(" ") for line in lines if line and not line.startswith("#"))
    return {name for name, _, version in entries if installed.startswith(version)}


def run_wlcs(desktop, harness, names):
    """The names of the tests that passed, failed and were skipped."""
    run = desktop.launch(
        [*harness, f"--gtest_filter={names}"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    output = run.communicate()[0]
    results = {"OK": set(), "FAILED": set(), "SKIP": set()}
    for outcome, name in re.findall(r"^\[ *(OK|FAILED|SKIP) *\] ([\w/]+\.[\w/]+)", output, re.M):
        results[outcome].add(name)
    assert "Traceback" not in output
    for interface, version in re.findall(r"Missing extension: (\w+)>= (\d+)", output):
        table = getattr(tables, interface.title().replace("_", ""), None)
        # wl_shell is in the tables only because it is part of the core protocol.
        if table is not None and interface != "wl_shell":
            assert table.max_version < int(version), f"{interface} is no longer offered"
    planned = int(re.search(r"Running (\d+) test", output)[1])
    assert len(set().union(*results.values())) == planned, output[-3000:]
    return list(results.values())


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_wlcs(plexy_desktops, tmp_path):
    wlcs, module = need(WLCS), tmp_path / "integration.so"
    need("/usr/include/wayland-client.h")
    subprocess.run(
        [need("cc"), "-shared", "-fPIC", "-o", module, HERE / "integration.c", "-lwayland-client"],
        check=True,
    )
    desktop = plexy_desktops(size=(1920, 1080), refresh=0, decorations=False)
    harness = [sys.executable, HERE / "harness.py", desktop.socket_path, wlcs, module]
    passed, failed, skipped = run_wlcs(desktop, harness, f"-{NOT_ABOUT_US}")
    print(f"wlcs: {len(passed)} passed, {len(failed)} failed, {len(skipped)} skipped")
    assert len(passed) >= 0.95 * (len(passed) + len(failed))

    # On a busy machine one of the thousand now and then loses a race; a fault fails again.
    if surprises := failed - expected_failures():
        print("wlcs: running again:", *sorted(surprises))
        passed |= run_wlcs(desktop, harness, ":".join(surprises))[0]
        failed -= passed
    assert failed == expected_failures()
    if wlcs_version().startswith("1.5"):
        assert counts(passed, skipped) == expected_counts()


def test_the_manual_gives_the_pinned_counts():
    passed, skipped = map(sum, zip(*expected_counts().values(), strict=True))
    manual = " ".join((ROOT / "docs/bridge.md").read_text().split())
    assert re.search(rf"wlcs 1\.5, {passed} tests pass, \d+ fail and {skipped} are skipped", manual)
