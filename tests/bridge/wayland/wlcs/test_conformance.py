"""Debian's Wayland conformance suite, wlcs 1.5 or 1.7. With -s, the counts are printed."""

import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support.tools import need

HERE = Path(__file__).parent
WLCS = f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/wlcs/wlcs"
# These test wlcs itself.
NOT_ABOUT_US = "SelfTest.*"


def expected_failures():
    query = [need("dpkg-query"), "--show", "--showformat=${Version}", "wlcs"]
    installed = subprocess.check_output(query, text=True)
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
        failed -= run_wlcs(desktop, harness, ":".join(surprises))[0]
    assert failed == expected_failures()
