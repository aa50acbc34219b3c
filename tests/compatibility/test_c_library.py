"""The C library's ABI, and the ways in which released programs are built.

`c_library.txt` has the soname, the symbols and the places of fields. A line may only be added.
"""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support.clients import COMPILERS, STRICT, build_c, c_flags
from support.pins import assert_pinned
from support.tools import ROOT, need

HERE = Path(__file__).parent
HEADER = (ROOT / "clients/c/plexy_client.h").read_text()
RELEASED_PROGRAM = ROOT / "tests/clients/library/reporter.c"
SHARED = ROOT / "clients/c/lib/libplexy-client.so.0"
# It detaches as a daemon does, and waits in a poll of its own.
FORKING_PROGRAM = """
#define _POSIX_C_SOURCE 200809L
#include <poll.h>
#include <unistd.h>
#include <plexy_client.h>
static void handle(const plexy_event *event, void *running) {
    if (event->type == PLEXY_EVENT_CLOSE) *(int *)running = 0;
}
int main(void) {
    int running = 1;
    plexy_display *display = plexy_display_connect(NULL, "forking");
    struct pollfd waiting = {plexy_display_fd(display), POLLIN, 0};
    plexy_window_create(display, "forking", 9, 9, handle, &running);
    if (fork() == 0)
        while (plexy_display_dispatch(display, 0) > 0 && running) poll(&waiting, 1, -1);
    plexy_display_close(display);
}
"""


def exported(library):
    listing = [need("nm"), "-D", "--defined-only", "--format=just-symbols", library]
    return sorted(subprocess.check_output(listing, text=True).split())


def layout(folder):
    lines = []
    code = re.sub(r"/\*.*?\*/", "", HEADER, flags=re.DOTALL)
    for members, struct in re.findall(r"typedef struct \{(.*?)\} (\w+);", code, re.DOTALL):
        for name in re.findall(r"(\w+)[,;]", members):
            numbers = f"offsetof({struct}, {name}), sizeof((({struct} *)0)->{name})"
            lines.append(f'printf("{struct}.{name} at %zu, size %zu\\n", {numbers});')
    source = folder / "layout.c"
    source.write_text(
        f"#include <stdio.h>\n#include <plexy_client.h>\nint main(void) {{{' '.join(lines)}}}\n"
    )
    program = build_c(folder, source, *c_flags("--cflags"))
    return subprocess.check_output([program], text=True).splitlines()


def test_the_abi_is_as_released(tmp_path):
    dynamic = subprocess.check_output([need("readelf"), "-d", SHARED], text=True)
    sonames = [f"soname {name}" for name in re.findall(r"SONAME.*\[(.+)\]", dynamic)]
    assert_pinned([*sonames, *exported(SHARED), *layout(tmp_path)], HERE / "c_library.txt")
    assert exported(SHARED) == sorted(set(re.findall(r"\b(plexy_\w+)\(", HEADER)))


def test_the_static_library_takes_no_name_from_a_program():
    listing = [need("nm"), "-g", "--defined-only", "--format=just-symbols"]
    names = subprocess.check_output([*listing, *c_flags("--static-libs")[:1]], text=True).split()
    assert names and [name for name in names if not name.startswith("plexy_")] == []


def assert_behaves_as_released(desktop, program):
    process = desktop.launch([program], stdout=subprocess.PIPE, text=True)
    window = desktop.wait_for_window("reporter")
    desktop.click(window.x + 12, window.y + 34)
    desktop.key_down("a")
    assert any(line.startswith("key 30 1") for line in process.stdout)
    desktop.scroll(0, 1)
    desktop.key_up("a")
    desktop.close(window)
    rest = ["scroll 0 15", "key 30 0 with 0", "destroyed in its handler", "status 1"]
    assert process.stdout.read().splitlines() == rest, "a held key is one press"
    assert process.wait(30) == 0


@pytest.fixture
def desktop(plexy_desktops):
    return plexy_desktops(config="[keyboard]\nrepeat_delay = 1\nrepeat_rate = 1000")


def test_a_program_from_the_released_header_runs_on_this_library(desktop, tmp_path):
    shutil.copy(HERE / "plexy_client_0.1.h", tmp_path / "plexy_client.h")
    flags = [f"-I{tmp_path}", *c_flags("--cflags", "--libs")]
    assert_behaves_as_released(desktop, build_c(tmp_path, RELEASED_PROGRAM, *flags))


def test_a_forked_child_goes_on_and_polls_the_socket(desktop, tmp_path):
    (source := tmp_path / "forking.c").write_text(FORKING_PROGRAM)
    assert desktop.launch([build_c(tmp_path, source, *c_flags("--cflags", "--libs"))]).wait(30) == 0
    desktop.wait_for_window("forking")
    desktop.restart()
    desktop.close(desktop.wait_for_window("forking"))
    desktop.wait_for_no_window()


@pytest.mark.slow
@pytest.mark.parametrize("language", COMPILERS)
def test_a_released_program_builds_with_the_sources_and_no_other_flag(desktop, tmp_path, language):
    assert (
        c_flags() == c_flags("--cflags") + c_flags("--sources") == c_flags("--sources", "--cflags")
    )
    program = build_c(tmp_path, RELEASED_PROGRAM, *c_flags(), language=language)
    assert_behaves_as_released(desktop, program)


@pytest.mark.slow
def test_a_shared_library_from_the_sources_exports_the_same(tmp_path):
    library = tmp_path / "libown.so"
    command = [*COMPILERS["c99"], *STRICT, "-O2", "-shared", "-fPIC", *c_flags(), "-o", library]
    subprocess.run(command, check=True)
    assert exported(library) == exported(SHARED)
