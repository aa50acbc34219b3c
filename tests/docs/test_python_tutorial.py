"""Each step of docs/python-tutorial.md runs and does what it says, and they end in the example."""

import re
import sys
from pathlib import Path

import pytest

from plexy.examples import editor
from plexy.testing import Desktop
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from support import docs
from support.clients import PATIENCE, colors_of
from support.raw import RawClient
from support.seat import trust

DOCUMENT, VIEW, MAIN, *FEATURES, TEST = docs.examples("python-tutorial.md", "python")
PAPER, INK, SELECTED = (0x1C, 0x21, 0x28), (0xE6, 0xED, 0xF3), (0x26, 0x4F, 0x78)


def program(step):
    features = FEATURES[: step - 3]
    calls = re.findall(r"^def (add_\w+)\(view: View\)", "".join(features), re.MULTILINE)
    view = "        view = View(display, document)\n"
    main = MAIN.replace(view, view + "".join(f"        {call}(view)\n" for call in calls))
    return "\n\n".join([DOCUMENT, VIEW, *features, main])


class Session:
    def __init__(self, desktop, file, command):
        self.desktop, self.file = desktop, file
        self.process = desktop.launch([sys.executable, *command, file])
        self.window = desktop.wait_for_window(file.name)

    def at(self, column, row):
        return self.window.at(editor.MARGIN + 9 * column, editor.MARGIN + editor.LINE * row + 10)

    def press(self, *combinations):
        for combination in combinations:
            self.desktop.key(combination)

    def expect_in_row(self, row, color):
        def shows():
            picture = self.desktop.screenshot(window=self.window).convert("RGB")
            scale, top = picture.width / 640, editor.MARGIN + editor.LINE * row
            box = [round(scale * v) for v in (14, top + 2, 640, top + editor.LINE - 2)]
            return color in colors_of(picture.crop(box))

        self.desktop.wait_until(shows, f"{color} in row {row}")

    def expect_saved(self, data):
        self.press("ctrl+s")
        self.desktop.wait_until(lambda: self.file.read_bytes() == data.encode(), repr(data))


@pytest.fixture(scope="module")
def desktop():
    with Desktop(size=(1250, 750), scale=1.25, timeout=PATIENCE) as desktop:
        yield desktop


@pytest.fixture
def start(desktop, tmp_path):
    sessions = []

    def start(step, text="one two\n", name="notes.txt"):
        file = tmp_path / name
        if text is not None:
            file.write_bytes(text.encode())
        command = ["-c", program(step)] if step else ["-m", "plexy.examples.editor"]
        sessions.append(Session(desktop, file, command))
        return sessions[-1]

    yield start
    for session in sessions:
        session.process.kill()
    desktop.wait_until(lambda: not desktop.windows(), "the windows to go")
    assert "Traceback" not in desktop.program_output


def test_the_steps_add_up_to_the_example():
    assert program(8) == Path(editor.__file__).read_text().split('"""\n\n', 1)[1]


def test_running(desktop, start):
    session = start(3)
    session.expect_in_row(0, INK)
    assert desktop.screenshot(window=session.window).getpixel((400, 200))[:3] == PAPER
    desktop.close(session.window)
    assert session.process.wait(PATIENCE) == 0


def test_keys(desktop, start):
    session = start(4)
    session.press("down", "enter")
    desktop.type("HH")
    session.expect_in_row(2, INK)
    session.press("shift+home")
    session.expect_in_row(2, SELECTED)


def test_the_pointer(desktop, start):
    session = start(5, "one two\n" + "\n" * 20 + "HHH")
    desktop.click(*session.at(5, 0), count=3)
    desktop.wait_until(lambda: desktop.paste(primary=True) == "one two", "the line")
    desktop.click(*session.at(1, 0), count=2)
    desktop.wait_until(lambda: desktop.paste(primary=True) == "one", "the word")
    desktop.drag(*session.at(2, 0), *session.at(6, 0))
    desktop.wait_until(lambda: desktop.paste(primary=True) == "e tw", "the dragged range")
    desktop.click(*session.at(0, 3), button="middle")
    session.expect_in_row(3, INK)
    desktop.scroll(0, 4)
    session.expect_in_row(9, INK)


def test_the_clipboard_undo_and_menus(desktop, start):
    session = start(6)
    desktop.copy("pasted ")
    session.press("ctrl+v")
    desktop.type("word")
    session.press("ctrl+z", "ctrl+a", "ctrl+x")
    desktop.wait_until(lambda: desktop.paste() == "pasted one two\n", "the cut text")
    with RawClient(desktop.socket_path, features=Feature.TASKBAR) as bar:
        undo = 1 << 16
        trust(desktop, bar).send(m.ChooseMenuItem(session.window.id, undo))
        session.expect_in_row(0, SELECTED)


def test_saving_keeps_line_ends_and_the_mode_and_closing_asks(desktop, start):
    session = start(7, "one\r\ntwo\r\n")
    session.file.chmod(0o640)
    session.press("end", "backspace", "delete", "tab", "enter")
    desktop.wait_for_window("• notes.txt")
    session.expect_saved("on\t\r\ntwo\r\n")
    assert session.file.stat().st_mode & 0o777 == 0o640
    desktop.type("x")
    desktop.close(session.window)
    desktop.type("y")
    session.press("ctrl+q")
    session.expect_saved("on\t\r\nxytwo\r\n")
    desktop.type("z")
    session.press("ctrl+q", "ctrl+q")
    assert session.process.wait(PATIENCE) == 0
    assert session.file.read_bytes() == b"on\t\r\nxytwo\r\n"


def test_an_input_method_a_failed_save_and_a_crash_lose_nothing(desktop, start):
    session = start(None, None, "later/notes.txt")
    desktop.type("ab")
    with trust(desktop, RawClient(desktop.socket_path)) as method:
        method.send(m.StartInputMethod())
        field = method.expect(m.FocusedField, surrounding="ab")
        method.send(m.EditField(field.field_id, 1, 0, 0, 0, ["你好", ""]))
        method.expect(m.FocusedField, surrounding="a你好")
    session.press("ctrl+s", "enter")
    desktop.type("HH")
    session.expect_in_row(1, INK)
    desktop.kill()
    desktop.start()
    desktop.wait_for_window("• notes.txt")
    session.file.parent.mkdir()
    session.file.touch()
    session.expect_saved("a你好\nHH")


def test_a_file_that_is_no_text_is_refused(desktop, tmp_path):
    (tmp_path / "binary").write_bytes(b"\xff")
    command = [sys.executable, "-m", "plexy.examples.editor", tmp_path / "binary"]
    assert desktop.launch(command).wait(PATIENCE) == 1
    assert "editor: 'utf-8' codec can't decode" in desktop.program_output


def test_the_pages_own_test_passes(plexy_desktop, tmp_path, monkeypatch):
    (tmp_path / "editor.py").write_text(program(8))
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(TEST, names)
    names["test_it_saves_what_was_typed"](plexy_desktop, tmp_path)
