import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import plexy
from support import docs
from support.clients import COMPILERS, build_c, c_flags, colors_of
from support.tools import ROOT, need

EXAMPLES = ROOT / "clients/c/examples"


class Reporter:
    def __init__(self, desktop, program, *arguments):
        self.process = desktop.launch([program, *arguments], stdout=subprocess.PIPE, text=True)
        self.window = desktop.wait_for_window("reporter")

    def expect(self, pattern):
        assert any(re.fullmatch(pattern, line.strip()) for line in self.process.stdout), pattern


@pytest.mark.parametrize("language", COMPILERS)
def test_the_example_on_the_header_alone(desktop, tmp_path, language):
    program = build_c(tmp_path, EXAMPLES / "gradient.c", *c_flags("--cflags"), language=language)
    process = desktop.launch([program])
    window = desktop.wait_for_window("Gradient")
    assert desktop.pixel(window.x + 16, window.y + 200) == (16, 200, 0xC0)
    desktop.resize(window, 128, 64)
    desktop.wait_for_pixel(window.x + 16, window.y + 50, (32, 200, 0xC0))
    desktop.close(window)
    assert process.wait(30) == 0


@pytest.mark.parametrize("language", ["c99", pytest.param("c++", marks=pytest.mark.slow)])
def test_the_example_on_the_library(desktop, tmp_path, language):
    flags = [*c_flags("--cflags", "--libs"), "-lm", "-O1"]
    program = build_c(tmp_path, EXAMPLES / "julia.c", *flags, language=language)
    process = desktop.launch([program])
    window = desktop.wait_for_window("Julia")
    before = desktop.screenshot(window=window)
    assert len(colors_of(before)) > 100
    desktop.pointer(*window.center)
    desktop.scroll(0, -3)
    desktop.wait_until(lambda: desktop.screenshot(window=window) != before, "the zoom")
    desktop.key("escape")
    assert process.wait(30) == 0


def test_the_commands_and_the_program_in_the_docs(desktop, tmp_path):
    need("pkg-config")
    (tmp_path / "hello.c").write_text(docs.examples("c-clients.md", "c")[0])
    shutil.copy(EXAMPLES / "gradient.c", tmp_path)
    script = "\n".join(docs.examples("c-clients.md", "sh"))
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, check=True)
    process = desktop.launch([tmp_path / "hello"])
    window = desktop.wait_for_window("Hello")
    assert desktop.pixel(*window.center) == (0x33, 0x66, 0xCC)
    desktop.close(window)
    assert process.wait(30) == 0 and (tmp_path / "gradient").exists()


def test_an_installed_package_names_its_own_copy(tmp_path):
    package = tmp_path / "with space" / "plexy"
    shutil.copytree(ROOT / "clients/c", package / "c")
    shutil.copy(Path(plexy.__file__).with_name("_c_flags.py"), package)
    code = "import _c_flags; _c_flags.main()"
    words = shlex.split(
        subprocess.check_output([sys.executable, "-c", code], cwd=package, text=True)
    )
    assert words == [f"-I{package}/c", *sorted(map(str, package.glob("c/plexy_*.c")))]
    assert f"{package}/c/plexy_display.c" in words


def test_input_and_sizes_reach_the_handler(desktop, reporter):
    client = Reporter(desktop, reporter)
    client.expect("focus in")
    desktop.click(client.window.x + 12, client.window.y + 34)
    client.expect("motion 12 34")
    client.expect("button 272 1 at 12 34")
    desktop.scroll(0, 1)
    client.expect("scroll 0 15")
    desktop.key("ctrl+a")
    client.expect("key 30 1 with 2")
    desktop.pointer(799, 599)
    client.expect("leave")
    desktop.resize(client.window, 300, 40)
    client.expect("draw 300x40 for 300x40 at 1")
    desktop.wait_until(lambda: desktop.windows()[0].width == 300, "the new size")
    desktop.close(client.window)
    client.expect("destroyed in its handler")
    assert client.process.wait(30) == 0


def test_an_animation_at_a_fractional_scale(plexy_desktops, reporter):
    desktop = plexy_desktops(scale=1.25, decorations=False)
    client = Reporter(desktop, reporter, "30000", "animate")
    for _ in range(6):
        client.expect(r"draw 126x69 for 101x55 at 1\.25")
    assert colors_of(desktop.screenshot(window=client.window).convert("RGB")) == {
        (0, 0, 0),
        (255, 255, 255),
    }


def test_it_outlives_a_crash_and_ends_at_a_quit(plexy_desktop, reporter):
    client = Reporter(plexy_desktop, reporter)
    plexy_desktop.move(client.window, 70, 90)
    plexy_desktop.restart()
    window = plexy_desktop.wait_for_window("reporter")
    assert (window.x, window.y, window.app_id) == (70, 90, "tester")
    plexy_desktop.kill()
    plexy_desktop.start()
    plexy_desktop.wait_for_window("reporter")
    plexy_desktop.stop()
    client.expect("status 0")
    assert client.process.wait(30) == 0


def test_a_force_closed_program_stays_away(desktop, reporter):
    client = Reporter(desktop, reporter)
    desktop.close(client.window, force=True)
    client.expect("status -1: the server refused: .+")
    client.process.wait(30)
    assert desktop.windows() == []


ONE_WINDOW_TOO_MANY = """
#include <stdio.h>
#include <plexy_client.h>
static void handle(const plexy_event *event, void *display) {
    if (event->type == PLEXY_EVENT_CLOSE)
        plexy_window_create((plexy_display *)display, "second", 9, 9, handle, display);
}
int main(void) {
    plexy_display *display = plexy_display_connect(0, "greedy");
    int status;
    plexy_window_create(display, "first", 9, 9, handle, display);
    while ((status = plexy_display_dispatch(display, -1)) != 0)
        if (status < 0) fprintf(stderr, "%s\\n", plexy_error());
}
"""


@pytest.mark.slow
def test_a_refusal_is_not_taken_for_the_reason_of_a_later_crash(plexy_desktops, tmp_path):
    desktop = plexy_desktops(config="[limits]\nsurfaces = 1")
    (source := tmp_path / "greedy.c").write_text(ONE_WINDOW_TOO_MANY)
    desktop.launch([build_c(tmp_path, source, *c_flags("--cflags", "--libs"))])
    window = desktop.wait_for_window("first")
    desktop.close(window)
    desktop.wait_until(lambda: "the server refused" in desktop.program_output, "the refusal")
    # A screenshot waits until the server has answered all that the program has sent.
    desktop.screenshot()
    desktop.kill()
    desktop.start()
    assert desktop.wait_for_window("first").app_id == "greedy"


def test_connecting_fails_with_a_reason(reporter, tmp_path):
    for path, reason in [(tmp_path / "none", "no server is running"), ("/x" * 60, "too long")]:
        result = subprocess.run([reporter], env={"PLEXY_SOCKET": path}, capture_output=True)
        assert result.returncode == 1 and reason in result.stdout.decode()


def test_another_users_server_is_refused(reporter, foreign_socket, tmp_path):
    gradient = build_c(tmp_path, EXAMPLES / "gradient.c", *c_flags("--cflags"))
    for program in (reporter, gradient):
        result = subprocess.run(
            [program], env={"PLEXY_SOCKET": foreign_socket}, capture_output=True
        )
        assert result.returncode == 1 and b"run by another user" in result.stdout + result.stderr


def test_the_manual_names_every_call_and_event():
    header = (ROOT / "clients/c/plexy_client.h").read_text()
    names = re.findall(r"\b(plexy_\w+)\(", header) + re.findall(r"PLEXY_EVENT_(\w+)", header)
    page = (ROOT / "docs/c-clients.md").read_text()
    assert [name for name in names if not re.search(rf"`{name}\b", page)] == []


def test_it_does_not_wait_for_a_private_socket(plexy_desktop, reporter):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plexyd-0123456abc", "plexy.sock")
        path.parent.mkdir()
        path.symlink_to(plexy_desktop.socket_path)
        client = Reporter(plexy_desktop, "env", f"PLEXY_SOCKET={path}", reporter, "-1")
        plexy_desktop.restart()
        plexy_desktop.wait_for_window("reporter")
        plexy_desktop.kill()
        client.expect("status -1: the server on the private socket .+ has gone")
