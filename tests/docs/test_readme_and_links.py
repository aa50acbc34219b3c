"""The README's examples run, and the manual's links lead somewhere."""

import json
import re
import sys

import pytest
from PIL import Image

from support.command_line import shell, wait_for
from support.docs import examples
from support.tools import ROOT, need

__all__ = ["shell"]

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readmes_client_shows_its_window(plexy_desktop):
    [source] = examples("README.md", "python")
    program = plexy_desktop.launch([sys.executable, "-c", source])
    window = plexy_desktop.wait_for_window(title="Hello")
    plexy_desktop.wait_for_pixel(*window.center, (255, 99, 71))
    plexy_desktop.close(window)
    assert program.wait(30) == 0


def start(shell, line):
    variables = {"PLEXYD_SOCKET": str(shell.socket), "PLEXYD_READY_FD": "1"}
    server = shell.popen("sh", "-c", f"exec {line}", env=variables)
    assert server.stdout.readline() == f"{shell.socket}\n", server.stderr.read()


def test_the_readmes_commands_work(shell):
    need("foot")
    terminal, tests, driving = re.findall(r"^\$ (.*)", examples("README.md", "console")[1], re.M)
    (shell.directory / "test_it.py").write_text("import os\ndef test(): os.environ['DISPLAY']")
    assert "1 passed" in shell.run("sh", "-c", tests).stdout
    start(shell, terminal)
    shell.plexyctl("wait")
    result = shell.run("sh", "-ec", driving, env={"PLEXY_SOCKET": str(shell.socket)})
    assert result.returncode == 0, result.stderr
    with Image.open(shell.directory / "screen.png") as picture:
        assert picture.size == (320, 200)


def test_the_first_desktop_of_the_manual_has_its_wallpaper_and_panel(shell):
    start(shell, examples("desktop.md", "sh")[0])
    wait_for(lambda: len(json.loads(shell.plexyctl("--json", "layers"))) == 2, "both layers")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize("page", ["docs/architecture.md", "CONTRIBUTING.md"])
def test_the_files_and_folders_that_developers_are_sent_to_exist(page):
    tops = ("plexyd", "clients", "include", "session", "tests", "bench", "fuzz")
    paths = [path for top in tops for path in (ROOT / top, *(ROOT / top).rglob("*"))]
    existing = [f"{path}/" if path.is_dir() else str(path) for path in paths]
    named = re.findall(r"`([\w/]+(?:/|\.(?:py|pyx|h|txt)))`", (ROOT / page).read_text())
    absent = [name for name in named if not any(path.endswith(f"/{name}") for path in existing)]
    assert named and [name for name in absent if not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
