"""Getting started works as written, and Troubleshooting quotes what plexyd really says."""

import re

from PIL import Image

from plexyd.diagnose.software import LIBRARIES
from support.command_line import TIMEOUT, shell
from support.docs import examples
from support.tools import ROOT, need

__all__ = ["shell"]


def test_the_walk_through_runs(shell):
    need("foot")
    start, *steps = examples("getting-started.md", "sh")
    variables = {"PLEXYD_SOCKET": str(shell.socket), "PLEXYD_READY_FD": "1"}
    server = shell.popen("sh", "-c", f"exec {start}", env=variables)
    assert server.stdout.readline() == f"{shell.socket}\n", server.stderr.read()
    result = shell.run("sh", "-ec", "".join(steps), env={"PLEXY_SOCKET": str(shell.socket)})
    assert result.returncode == 0, result.stderr
    assert server.wait(TIMEOUT) == 0
    with Image.open(shell.directory / "desktop.png") as picture:
        assert picture.size == (1280, 800)


def test_every_library_is_among_the_packages_to_install():
    page = (ROOT / "docs/getting-started.md").read_text()
    assert [package for _, package, _ in LIBRARIES if f"`{package}`" not in page] == []


def test_the_quoted_errors_are_the_servers():
    page = (ROOT / "docs/troubleshooting.md").read_text()
    table = page.partition("| it says |")[2].partition("\n\n")[0]
    quoted = re.findall(r"`(.*?)`", " ".join(re.findall(r"(?m)^\| ([^|]*)", table)))
    source = "".join(path.read_text() for path in (ROOT / "plexyd").rglob("*.py"))
    assert quoted and [text for text in quoted if text not in source] == []
