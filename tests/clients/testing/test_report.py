"""The page that a failed test leaves."""

import base64
import io
import os
import subprocess
from html.parser import HTMLParser

import pytest
from PIL import Image

from plexy.testing import _report, _trace
from support.forms import scripted_command
from support.raw import Pixels
from support.tools import need
from support.x11_programs import CHROMIUM_FLAGS

HOSTILE = (
    '</title></pre></code>"><script>document.title="hit"</script>'
    "<img src=x onerror=document.title='hit'>\u202e\x1b"
)
FAILING = f"""
import sys, pytest
from plexy.testing import Desktop

PROGRAM = '''
import plexy, sys
print(sys.argv[1], flush=True)
with plexy.connect() as display:
    window = display.window(sys.argv[1], 400, 200)
    colors = ["red"]
    window.on_draw = lambda frame: frame.fill(colors[-1])
    window.on_button = lambda event: (colors.append("lime"), window.redraw())
    display.run()
'''

@pytest.fixture(scope="module")
def desktop():
    with Desktop(size=(640, 400), scale=1.25) as desktop:
        yield desktop

def test_passes(desktop):
    desktop.key("a")

@pytest.mark.parametrize("title", [{HOSTILE!r}])
def test_fails(desktop, title):
    desktop.launch([sys.executable, "-c", PROGRAM, title])
    window = desktop.wait_for_window("script")
    desktop.click(256, 160)
    desktop.wait_for_pixel(320, 200, "lime")
    desktop.type(title[:30])
    desktop.wait_for_window("absent", timeout=0)
"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.steps, self.pictures, self.text = [], [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        assert {name for name, _ in attributes} <= {
            *("lang", "charset", "http-equiv", "content", "name", "class", "style", "alt", "src")
        }
        if tag == "img":
            data = dict(attributes)["src"].partition(";base64,")[2]
            self.pictures.append(Image.open(io.BytesIO(base64.b64decode(data))))

    def handle_data(self, data):
        self.text += data
        if self.tags[-1:] == ["code"] and data.endswith(")"):
            self.steps.append(data.partition("(")[0])
            self.tags.append("")


def failed_page(pytester):
    pytester.makepyfile(FAILING)
    result = pytester.runpytest_subprocess("--color=yes")
    result.assert_outcomes(passed=1, failed=1)
    (path,) = pytester.path.glob("plexy-artifacts/*/report.html")
    assert f"each step is shown in {path}" in result.stdout.str()
    return path


def check(page):
    steps = ["launch", "wait_for_window", "click", "wait_for_pixel", "type", "wait_for_window"]
    assert page.steps == steps
    colors = [picture.getpixel((250, 200)) for picture in page.pictures]
    assert colors[1:] == [(255, 0, 0)] * 2 + [(0, 255, 0)] * 4
    assert "script" not in page.tags and page.tags.count("mark") == 1
    assert HOSTILE[:-2] + "\\u202e\\x1b" in page.text and "no window titled 'absent'" in page.text


def test_it_has_each_action_and_its_picture(pytester):
    text = failed_page(pytester).read_text()
    check(Page(text))
    assert "left: 50.00%; top: 50.00%" in text


@pytest.mark.slow
def test_a_browser_shows_a_hostile_title_as_text(pytester, tmp_path):
    alone = failed_page(pytester).rename(tmp_path / "alone.html")
    command = [need("chromium"), *CHROMIUM_FLAGS, "--headless", f"--user-data-dir={tmp_path}/p"]
    env = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "DBUS_SESSION_BUS_ADDRESS": "none:"}
    command += ["--window-size=1100,3000", "--dump-dom", f"--screenshot={tmp_path}/shown.png"]
    dom = subprocess.run(
        [*command, alone.as_uri()], env=env, capture_output=True, check=True
    ).stdout
    check(Page(dom.decode()))
    assert b"<title>hit" not in dom
    with Image.open(tmp_path / "shown.png") as shown:
        counts = {color: count for count, color in shown.convert("RGB").getcolors(1 << 24)}
    assert min(counts[255, 0, 0], counts[0, 255, 0]) > 100_000 and counts[255, 0, 255] > 20


@pytest.mark.plexy_desktop(size=(200, 160), decorations=False)
def test_a_long_test_keeps_its_last_steps_within_bounds(plexy_desktop, connect, monkeypatch):
    desktop, client = plexy_desktop, connect()
    window = client.show_window(0xFF000000, 200, 160, 0, 0)
    whole = 200 * 160 * 4
    monkeypatch.setattr(_trace, "MAX_PIXEL_BYTES", 5 * whole)
    desktop._set_tracing(True)
    trace = desktop._trace
    for _ in range(10):
        desktop.key("a")
    assert sum(step.new_bytes for step in trace.steps) == whole
    for shade in range(1, 11):
        client.attach(window, Pixels(200, 160, 0xFF000000 + shade))
        client.commit(window)
        client.sync()
        desktop.key("a")
    assert [bool(step.picture) for step in trace.steps] == [False] * 15 + [True] * 5
    monkeypatch.setattr(_report, "MAX_PICTURE_BYTES", 1)
    page = Page(_report.page("test", "", [_report.Evidence(trace, {}, {})]))
    assert [picture.getpixel((99, 99)) for picture in page.pictures] == [(0, 0, 10)]
    for _ in range(_trace.MAX_STEPS):
        desktop.key("b")
    page = Page(_report.page("test", "", [_report.Evidence(trace, {}, {})]))
    assert len(page.steps) == _trace.MAX_STEPS and "The first 20 steps are left out" in page.text
    assert desktop.stats()["screenshots"] == 0


def test_steps_go_on_over_a_restart_and_a_crash(plexy_desktop):
    desktop = plexy_desktop
    desktop._set_tracing(True)
    for disturb in (desktop.restart, lambda: (desktop.kill(), desktop.start())):
        desktop.pointer(1, 1)
        disturb()
    desktop.pointer(1, 1)
    steps = [(step.call.partition("(")[0], bool(step.picture)) for step in desktop._trace.steps]
    moved = ("pointer", True)
    assert steps == [moved, ("restart", False), moved, ("kill", False), ("start", False), moved]


def test_a_locators_step_has_its_name_and_where_it_clicked(plexy_desktop):
    plexy_desktop.launch(scripted_command("plain"))
    plexy_desktop._set_tracing(True)
    widget = plexy_desktop.find(name="Left").click()
    (step,) = plexy_desktop._trace.steps
    assert (step.call, bool(step.picture)) == ("find(name='Left').click()", True)
    ((x, y),) = step.points
    assert 0 <= x - widget.x < widget.width and 0 <= y - widget.y < widget.height
