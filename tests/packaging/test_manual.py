"""The README's example runs, and the manual's links lead somewhere."""

import re
import sys

import pytest

from support.docs import examples
from support.tools import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readmes_client_shows_its_window(plexy_desktop):
    [source] = examples("README.md", "python")
    program = plexy_desktop.launch([sys.executable, "-c", source])
    window = plexy_desktop.wait_for_window(title="Hello")
    plexy_desktop.wait_for_pixel(*window.center, (255, 99, 71))
    plexy_desktop.close(window)
    assert program.wait(30) == 0


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
