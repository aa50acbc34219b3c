"""text-input-v3 and input-method-v2: by hand, and with fcitx5's pinyin."""

import os
import signal
import sys

import pytest

from support import docs
from support.tools import need
from support.wayland import Client, Toplevel, socket_of
from support.x11 import start_terminal, wait_for_text
from support.x11_programs import PROGRAMS, Program

PROFILE = """\
[Groups/0]
Name=Default
Default Layout=us
DefaultIM=pinyin
[Groups/0/Items/0]
Name=keyboard-us
[Groups/0/Items/1]
Name=pinyin
[GroupOrder]
0=Default
"""


@pytest.fixture
def desk(plexy_desktops):
    return plexy_desktops(size=(1000, 750), scale=1.25)


def test_a_field_and_a_method_find_each_other_also_after_a_crash(desk, request):
    program, other = (Client(socket_of(desk.environment)) for _ in range(2))
    request.addfinalizer(program.close)
    request.addfinalizer(other.close)
    window = Toplevel(program).map(200, 100)
    field = program["zwp_text_input_manager_v3"].get_text_input(program["wl_seat"])
    method, second = (
        other["zwp_input_method_manager_v2"].get_input_method(other["wl_seat"]) for _ in range(2)
    )
    second.last("unavailable")
    for commits in (1, 2):
        assert field.last("enter") == (window.surface,)
        field.enable()
        field.set_surrounding_text("añb", 3, 1)
        field.set_content_type(1, 6)
        field.commit()
        program.roundtrip()
        method.last("activate")
        assert (method.last("surrounding_text"), method.last("content_type")) == (
            ("añb", 3, 1),
            (1, 6),
        )
        for serial, text in ((0, "stale"), (len(method.received("done")), "好")):
            method.commit_string(text)
            method.set_preedit_string("de", 1, 2)
            method.delete_surrounding_text(2, 0)
            method.commit(serial)
        other.roundtrip()
        assert field.last("done") == (commits,)
        assert field.log[-4:-1] == [
            ("commit_string", "好"),
            ("delete_surrounding_text", 2, 0),
            ("preedit_string", "de", 1, 2),
        ]
        assert len(field.received("commit_string")) == 1
        desk.kill()
        field.last("leave")
        method.last("deactivate")
        field.log.clear()
        method.log[:] = [entry for entry in method.log if entry[0] == "done"]
        desk.start()
        other.roundtrip()
        field.last("enter")
        field.log[:] = field.log[-1:]
    method.get_input_popup_surface(Toplevel(other).surface)
    other.expect_error("zwp_input_method_v2", 0)


@pytest.fixture
def fcitx(desk, tmp_path):
    need("/usr/share/fcitx5/inputmethod/pinyin.conf")
    folder = tmp_path / "home/.config/fcitx5"
    folder.mkdir(parents=True)
    (folder / "profile").write_text(PROFILE)
    (folder / "config").write_text("[Behavior]\nActiveByDefault=True\n")
    env = {"HOME": str(tmp_path / "home"), "XDG_CONFIG_HOME": str(folder.parent)}
    addons = "keyboard,wayland,waylandim,classicui,pinyin,punctuation,xcb,xim"
    env |= {"DBUS_SESSION_BUS_ADDRESS": "disabled:", "LC_ALL": "C.UTF-8"}
    process = desk.launch([need("fcitx5"), "--disable=all", f"--enable={addons}"], env=env)
    desk.wait_until(lambda: "Loaded addon classicui" in desk.program_output, "fcitx5")
    return process


def has_candidates(desk):
    """fcitx5's default theme marks the first one in this grey."""
    picture = desk.screenshot()
    colors = {color: count for count, color in picture.getcolors(picture.width * picture.height)}
    return colors.get((128, 128, 128), 0) > 500


def type_ni_hao(desk):
    """A key that comes before the field is known goes to the program, and is taken back."""

    def begin():
        desk.type("n")
        try:
            return desk.wait_until(lambda: has_candidates(desk), timeout=3)
        except TimeoutError:
            desk.key("backspace")

    desk.wait_until(begin, "a list of candidates", timeout=90)
    desk.type("ihao ")
    desk.wait_until(lambda: not has_candidates(desk), "the list to close")
    # As a person would: a program may take an edit late, and Enter must not overtake it.
    pictures = []
    desk.wait_until(lambda: pictures.append(desk.presented()) or pictures[-3:] == pictures[-1:] * 3)
    desk.key("enter")


@pytest.mark.slow
def test_pinyin_into_foot_through_a_restart_a_hang_and_a_death(desk, fcitx, tmp_path):
    path = tmp_path / "typed"
    start_terminal(desk, "foot", path)
    type_ni_hao(desk)
    wait_for_text(desk, path, "你好\n")
    desk.restart()
    desk.wait_until(lambda: [window for window in desk.windows() if window.focused])
    type_ni_hao(desk)
    wait_for_text(desk, path, "你好\n" * 2)
    os.kill(fcitx.pid, signal.SIGSTOP)
    desk.type("Hung\n")
    wait_for_text(desk, path, "你好\n" * 2 + "Hung\n")
    fcitx.kill()
    desk.type("gone\n")
    wait_for_text(desk, path, "你好\n" * 2 + "Hung\ngone\n")


@pytest.mark.slow
@pytest.mark.parametrize("toolkit", ["gtk", "qt"])
def test_pinyin_into_a_toolkits_entry(desk, fcitx, tmp_path, toolkit):
    if toolkit == "gtk":
        command = ["/usr/bin/python3", PROGRAMS / "gtk_program.py", toolkit]
    else:
        # Qt speaks text-input-v3 since 6.7, and Debian 12 has 6.4.
        command = [sys.executable, PROGRAMS / "qt_program.py", toolkit]
    env = {"GDK_BACKEND": "wayland", "QT_QPA_PLATFORM": "wayland", "GTK_IM_MODULE": "wayland"}
    program = Program(desk, command, tmp_path / "lines", env)
    desk.wait_for_window(toolkit)
    type_ni_hao(desk)
    assert program.wait_for("typed") == "typed 你好"


@pytest.mark.slow
def test_pinyin_into_the_manuals_plexy_window(desk, fcitx, tmp_path):
    (example,) = (
        each for each in docs.examples("python-clients.md", "python") if "on_text" in each
    )
    program = Program(desk, [sys.executable, "-u", "-c", example], tmp_path / "lines")
    desk.wait_for_window("Search")
    type_ni_hao(desk)
    assert program.wait_for("searching") == "searching for 你好"


@pytest.mark.slow
def test_pinyin_into_xterm_by_xim(desk, fcitx, tmp_path):
    path = tmp_path / "typed"
    start_terminal(desk, "xterm", path, wrapper=["env", "XMODIFIERS=@im=fcitx"])
    type_ni_hao(desk)
    wait_for_text(desk, path, "你好\n")
