"""What scripts need of plexyctl: a quick start, and many commands in one call."""

import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plexy import _quick_json
from plexy._ctl import parsing, usage
from plexy._ctl.arguments import COMMANDS
from plexy._ctl.script import MAX_LINE_BYTES
from plexy.testing import Desktop
from plexyd.protocol import messages as m
from support.raw import RawClient
from support.tools import ROOT


@pytest.fixture(scope="module")
def desktop():
    with Desktop(size=(320, 200), decorations=False) as desktop:
        yield desktop


@pytest.fixture
def client(desktop):
    with RawClient(desktop.socket_path) as client:
        client.window = client.show_window((255, 0, 0), 100, 80, x=10, y=20, title="it's $red")
        yield client
    desktop.wait_until(lambda: not desktop.clients(), "the client to go")


@pytest.mark.parametrize(
    "line", ["windows", "--json stats", "click 5 5 --count 2", "key ctrl+c", "type -", "-"]
)
def test_a_usual_call_imports_next_to_nothing(desktop, client, line):
    program = (
        "import os, sys; before = {*sys.modules}; from plexy._ctl import main; status = main(); "
        "print(*{*sys.modules} - before, file=sys.stderr); sys.exit(status)"
    )
    # Without `site`, since an editable install's own hook imports much.
    result = subprocess.run(
        [sys.executable, "-S", "-c", program, *line.split()],
        env={"PYTHONPATH": f"{ROOT}:{ROOT}/clients/python", **desktop.environment},
        input="pointer 1 2\n",
        capture_output=True,
        text=True,
        check=True,
    )
    foreign = {name for name in result.stderr.split() if not name.startswith("plexy")}
    assert foreign <= {"__future__", "_json", "_socket", "_struct", "time"}


def test_a_script_runs_its_lines_in_order(desktop, client):
    script = f"""
        # A comment, and then a line from Windows.
        move {client.window} 30 40\r
        wait --title "it's $red"
        --json windows
        pointer 35 47"""
    result = desktop.plexyctl("-", input=script.encode())
    assert (result.returncode, result.stderr) == (0, b"")
    found, listed = result.stdout.splitlines()
    assert int(found) == client.window
    assert [(w["x"], w["y"]) for w in json.loads(listed)] == [(30, 40)]
    entered = client.expect(m.PointerEnter)
    assert (entered.x, entered.y) == (5, 7)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        (b"focus 999", 1, "there is no window 999"),
        (b"windwos", 2, "unknown command 'windwos'; did you mean windows?"),
        (b"type 'open", 2, "no closing quotation"),
        (b"type \xff", 1, "text: the text is not valid Unicode"),
        (b"copy", 2, "'copy' needs stdin"),
        (b"-", 2, "'-' needs stdin"),
        (b"windows --socket /nowhere", 2, "--socket belongs"),
        pytest.param(b"#" * (MAX_LINE_BYTES + 1), 2, "a line may have", id="long"),
    ],
)
def test_the_first_failure_ends_a_script(desktop, line, status, cause):
    longest = b"#" * MAX_LINE_BYTES
    result = desktop.plexyctl("-", input=b"workspace\n%s\n%s\nworkspace 2\n" % (longest, line))
    assert (result.returncode, result.stdout) == (status, b"1\n")
    assert result.stderr.decode().startswith(f"plexyctl: line 3: {cause}")
    assert desktop.control("workspace") == 1


def test_a_script_answers_line_by_line_and_goes_on_after_a_restart():
    with Desktop(size=(320, 200)) as desktop:
        command = [sys.executable, "-m", "plexy._ctl", "--json", "-"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        with desktop.launch(command, **pipes) as process:
            for lines, answer in [(b"workspace 2\n", 2), (b"restart\nworkspace 3\n", 3)]:
                process.stdin.write(lines)
                assert json.loads(process.stdout.readline()) == answer
        assert process.returncode == 0


@st.composite
def command_lines(draw):
    name = draw(st.sampled_from(sorted(COMMANDS)))
    flags = ["--json", "--socket", *(flag for flag, _ in COMMANDS[name][1] if flag[0] == "-")]
    values = st.sampled_from(
        ["1", "2", "-3", "0.5", "-1,0", "on", "a b", "", "-", "-x", "--", "inf"]
    )
    word = st.one_of(values, values, st.sampled_from(flags))
    before = draw(st.sampled_from([[], ["--json"], ["--socket", "s"]]))
    return [*before, *name.split(), *draw(st.lists(word, max_size=5))]


@settings(max_examples=1500)
@given(command_lines())
def test_a_plain_line_means_what_it_means_to_argparse(words):
    try:
        fields = parsing.read_plain(words)
    except (LookupError, ValueError):
        return
    assert fields == usage.parse(words)


_SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()


@given(st.recursive(_SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner)))
def test_quick_json_is_json(value):
    text = json.dumps(value)
    assert _quick_json.dumps(value) == text
    assert _quick_json.loads(text.encode() + b"\n") == value
