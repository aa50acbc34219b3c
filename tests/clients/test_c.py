import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import plexy
from support import docs
from support.clients import colors_of
from support.tools import ROOT, need

EXAMPLES = ROOT / "clients/c/examples"
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"]
LANGUAGES = {"c99": ["gcc", "-std=c99"], "c++": ["g++", "-std=c++11"]}
PLEXY_CONFIG = str(Path(sys.executable).with_name("plexy-config"))


def flags(*options):
    return shlex.split(subprocess.check_output([PLEXY_CONFIG, *options], text=True))


def build(directory, source, *options, language="c99"):
    need(LANGUAGES[language][0])
    program = directory / source.stem
    subprocess.run([*LANGUAGES[language], *STRICT, source, *options, "-o", program], check=True)
    return program


@pytest.fixture(scope="module")
def reporter(tmp_path_factory):
    source = Path(__file__).with_name("reporter.c")
    checks = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    return build(tmp_path_factory.mktemp("c"), source, *flags(), *checks)


class Reporter:
    def __init__(self, desktop, program, *arguments):
        self.process = desktop.launch([program, *arguments], stdout=subprocess.PIPE, text=True)
        self.window = desktop.wait_for_window("reporter")

    def expect(self, pattern):
        assert any(re.fullmatch(pattern, line.strip()) for line in self.process.stdout), pattern


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_example_on_the_header_alone(desktop, tmp_path, language):
    program = build(tmp_path, EXAMPLES / "gradient.c", *flags("--cflags"), language=language)
    process = desktop.launch([program])
    window = desktop.wait_for_window("Gradient")
    assert desktop.pixel(window.x + 16, window.y + 200) == (16, 200, 0xC0)
    desktop.resize(window, 128, 64)
    desktop.wait_for_pixel(window.x + 16, window.y + 50, (32, 200, 0xC0))
    desktop.close(window)
    assert process.wait(30) == 0


@pytest.mark.parametrize("language", ["c99", pytest.param("c++", marks=pytest.mark.slow)])
def test_the_example_on_the_library(desktop, tmp_path, language):
    program = build(tmp_path, EXAMPLES / "julia.c", *flags(), "-lm", "-O1", language=language)
    process = desktop.launch([program])
    window = desktop.wait_for_window("Julia")
    before = desktop.screenshot(window=window)
    assert len(colors_of(before)) > 100
    desktop.pointer(*window.center)
    desktop.scroll(0, -3)
    desktop.wait_until(lambda: desktop.screenshot(window=window) != before, "the zoom")
    desktop.key("escape")
    assert process.wait(30) == 0


def test_the_library_and_its_example_are_clean_as_cxx():
    command = [*LANGUAGES["c++"], *STRICT, "-fsyntax-only", EXAMPLES / "julia.c", *flags()]
    assert subprocess.run(command).returncode == 0


def test_the_commands_and_the_program_in_the_docs(desktop, tmp_path):
    (tmp_path / "hello.c").write_text(docs.examples("c-clients.md", "c")[0])
    shutil.copy(EXAMPLES / "gradient.c", tmp_path)
    script = f'PATH="{Path(PLEXY_CONFIG).parent}:$PATH"\n'
    script += "\n".join(docs.examples("c-clients.md", "sh"))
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
    assert words == [f"-I{package}/c", *(f"{package}/c/plexy_{n}.c" for n in ("display", "window"))]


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


@pytest.mark.slow
def test_it_gives_up_after_the_stated_time(plexy_desktop, reporter):
    client = Reporter(plexy_desktop, reporter, "200")
    plexy_desktop.kill()
    client.expect("status -1: .* not back within 200 ms")


def test_a_force_closed_program_stays_away(desktop, reporter):
    client = Reporter(desktop, reporter)
    desktop.close(client.window, force=True)
    client.expect("status -1: the server refused: .+")
    client.process.wait(30)
    assert desktop.windows() == []


def test_connecting_fails_with_a_reason(reporter, tmp_path):
    for path, reason in [(tmp_path / "none", "no server is running"), ("/x" * 60, "too long")]:
        result = subprocess.run([reporter], env={"PLEXY_SOCKET": path}, capture_output=True)
        assert result.returncode == 1 and reason in result.stdout.decode()


def test_another_users_server_is_refused(reporter, foreign_socket, tmp_path):
    gradient = build(tmp_path, EXAMPLES / "gradient.c", *flags("--cflags"))
    for program in (reporter, gradient):
        result = subprocess.run(
            [program], env={"PLEXY_SOCKET": foreign_socket}, capture_output=True
        )
        assert result.returncode == 1 and b"run by another user" in result.stdout + result.stderr


SIDES = """
#include <plexy_client.h>
static void ignore(const plexy_event *event, void *data) {
    (void)event, (void)data;
}
int main(void) {
    plexy_display *display = plexy_display_connect(0, "sides");
    int under = plexy_window_create(display, "under", 16384, 1, ignore, 0) != 0;
    int over = plexy_window_create(display, "over", 16385, 1, ignore, 0) != 0;
    return 10 * under + over;
}
"""


@pytest.mark.slow
def test_the_largest_side_is_taken_and_one_more_is_refused(desktop, tmp_path):
    (source := tmp_path / "sides.c").write_text(SIDES)
    assert desktop.launch([build(tmp_path, source, *flags())]).wait(30) == 10
