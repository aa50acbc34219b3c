import io
import json
import os
import re
import signal
import subprocess
import time

import pytest
from PIL import Image, ImageSequence

from plexy._ctl import arguments, parsing
from plexy.testing import Desktop
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Axis, Button, Layer
from plexyd.server.control import commands  # noqa: F401
from plexyd.server.control.registry import COMMANDS
from support.command_line import TIMEOUT, wait_for
from support.docs import examples
from support.raw import Pixels, RawClient
from support.tools import ROOT

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


@pytest.fixture(scope="module")
def desktop():
    with Desktop(size=(320, 200), decorations=False) as desktop:
        yield desktop


@pytest.fixture
def client(desktop):
    with RawClient(desktop.socket_path) as client:
        client.window = client.show_window(RED, 100, 80, x=10, y=20, title="red one")
        yield client
    desktop.wait_until(lambda: not desktop.clients(), "the client to go")


@pytest.fixture
def ctl(desktop):
    def run(*words, input=b""):
        result = desktop.plexyctl(*words, input=input)
        assert (result.returncode, result.stderr) == (0, b"")
        return result.stdout

    return run


def test_every_command_and_argument_has_help_and_is_in_the_manual(capsys):
    manual = (ROOT / "docs/control.md").read_text()
    for name, (_, accepted) in arguments.COMMANDS.items():
        with pytest.raises(SystemExit, match="0"):
            parsing.parse([*name.split(), "--help"])
        shown = " ".join(capsys.readouterr().out.split())
        (row,) = re.findall(rf"(?m)^\| .*?`{name}[ `].*$", manual.partition("## The control")[0])[
            :1
        ]
        for flag, options in accepted:
            assert options["help"] in shown.replace("- ", "-") or options["help"] in shown
            assert not flag.startswith("--") or flag in row, (name, flag)
    for name, command in COMMANDS.items():
        row = re.search(rf"(?m)^\| [^|]*`{name}`.*$", manual.partition("## The control")[2])
        assert row, name
        assert all(f"`{field}" in row[0] for field in command.types), name


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("windwos", 2, "unknown command 'windwos'; did you mean windows?"),
        ("move 1 left 2", 2, "argument X: expected a whole number, not 'left'"),
        ("focus 999", 1, "there is no window 999"),
        ("key ctrl+nokey", 1, "'nokey' in 'ctrl+nokey' is not the name of a key"),
        ("output set VGA-1 --scale 2", 1, "there is no output 'VGA-1', only HEADLESS-1"),
        ("wait --title absent --timeout 0", 1, "no window titled 'absent' is on screen"),
        ("screenshot /dev/null/a.png", 1, "cannot write '/dev/null/a.png': Not a directory"),
        ("--socket /dev/null/s windows", 1, "cannot connect to '/dev/null/s.ctl'"),
        ("capture on", 1, "receiver"),
    ],
)
def test_a_failure_is_one_line(desktop, words, status, cause):
    result = desktop.plexyctl(*words.split())
    assert (result.returncode, result.stdout) == (status, b"")
    assert re.fullmatch(rb"plexyctl: .*\n", result.stderr)
    assert cause in result.stderr.decode()


def test_lists(ctl, client):
    client.send(m.Commit(client.window, 3, 4, 80, 24, 0, 0, 0, 0))
    (window,) = json.loads(ctl("--json", "windows"))
    wanted = {"id": client.window, "title": "red one", "app_id": "raw", "focused": True}
    assert window.items() >= (wanted | {"x": 10, "y": 20, "width": 100, "height": 80}).items()
    assert re.search(rb"10,20 +100x80 .* focused +3,4/80x24 +raw +red one\n", ctl("windows"))
    assert re.search(rb"HEADLESS-1 +0,0 +320x200 +320x200@60 +1 ", ctl("outputs"))
    assert re.search(rb"%d +%d +1 +no +raw\n" % (client.id, os.getpid()), ctl("clients"))
    assert re.search(rb"(?m)^backend +headless$", ctl("stats"))
    assert ctl("leases", "--json") == b"[]\n"
    client.send(m.CreateLayerSurface(Layer.TOP, Anchor.TOP, 50, 10, 0, 0))
    layer = client.expect(m.LayerSurfaceCreated).surface_id
    client.send(m.ConfigureAck(layer, client.expect(m.Configure, window_id=layer).serial))
    client.paint(layer, 50, 10, BLUE)
    assert re.search(rb"135,0 +50x10 +HEADLESS-1 +top", ctl("layers"))


def test_a_clients_text_stays_text(desktop, ctl, client):
    title = 'Grüße 日本語 \x1b]0;x\x07\n\x9b\u202e"$(id)'
    client.send(m.SetWindowTitle(client.window, title))
    assert ctl("windows").decode().endswith('Grüße 日本語 \\x1b]0;x\\x07\\n\\x9b\\u202e"$(id)\n')
    assert json.loads(ctl("--json", "windows").decode("ascii"))[0]["title"] == title
    assert desktop.plexyctl("wait", "--title=z", "--timeout=0").stderr.decode()[:-1].isprintable()
    plain = {"PYTHONIOENCODING": "ascii"}
    listing = desktop.launch(["plexyctl", "windows"], env=plain, stdout=subprocess.PIPE)
    assert rb"Gr\xfc\xdfe" in listing.stdout.read()


def test_wait_returns_when_the_window_is_on_screen(desktop, client):
    window = client.create_window(title="the late one")
    waiting = desktop.launch(["plexyctl", "wait", "--title", "late"], stdout=subprocess.PIPE)
    assert desktop.plexyctl("wait", "--title", "late", "--timeout", "0.05").returncode == 1
    client.paint(window, 100, 100, GREEN)
    assert waiting.communicate(timeout=TIMEOUT)[0] == b"%d\n" % window
    client.send(m.DestroyWindow(window))
    assert desktop.plexyctl("wait", "--title", "late", "--gone").returncode == 0


def test_window_commands(desktop, ctl, client):
    id = client.window
    ctl("move", id, -5, 7)
    assert desktop.window(id).at(0, 0) == (-5, 7)
    for words, size in (
        (("resize", id, 60, 50), (60, 50)),
        (("maximize", id), (320, 200)),
        (("snap", id, "right"), (160, 200)),
        (("fullscreen", id), (320, 200)),
        (("restore", id), (60, 50)),
    ):
        ctl(*words)
        configure = client.expect(m.Configure, width=size[0], height=size[1])
        client.send(m.ConfigureAck(id, configure.serial))
        client.paint(id, *size, RED)
        assert (desktop.window(id).width, desktop.window(id).height) == size
    ctl("minimize", id)
    assert not desktop.window(id)["visible"]
    ctl("focus", id)
    assert desktop.window(id).focused
    ctl("move-to-workspace", id, 2)
    assert (desktop.window(id)["visible"], ctl("workspace", 2)) == (False, b"2\n")
    assert desktop.window(id)["visible"]
    desktop.control("workspace", number=1)
    ctl("close", id)
    client.expect(m.WindowClosed, window_id=id)
    ctl("close", "--force", id)
    client.expect_close()


def test_input_commands(ctl, client):
    ctl("pointer", 15.5, 27)
    assert client.take(m.PointerEnter, m.PointerMotion)[-1].y == 7
    ctl("click", 20, 30, "--button", "Right", "--count", 2)
    clicks = [(e.button, e.state, e.x, e.y) for e in client.take(m.PointerButton)]
    assert clicks == [(Button.RIGHT, 1, 10, 10), (Button.RIGHT, 0, 10, 10)] * 2
    ctl("scroll", 2, -1)
    steps = [(e.axis, e.discrete) for e in client.take(m.PointerAxis)]
    assert steps == [(Axis.VERTICAL, -1), (Axis.HORIZONTAL, 2)]
    ctl("key", "Ctrl+C", "enter")
    ctl("type", "--", "-A")
    assert [e.keycode for e in client.take(m.Key) if e.state] == [29, 46, 28, 12, 42, 30]
    ctl("drag", 20, 30, 200, 150)
    events = client.take(m.PointerButton, m.PointerMotion)
    assert [(e.state, e.x, e.y) for e in events if isinstance(e, m.PointerButton)] == [
        (1, 10, 10),
        (0, 190, 130),
    ]
    assert len(events) > 10


def test_copy_and_paste(desktop, ctl, client):
    assert desktop.plexyctl("paste", "--primary").stderr.endswith(b"primary selection is empty\n")
    text = "Grüße, 🙂\r\n"
    ctl("copy", input=text.encode())
    client.send(m.ClipboardGetText(client.window))
    assert client.expect(m.ClipboardText).text == text
    client.send(m.ClipboardSetText(client.window, "back"))
    assert ctl("paste") == b"back"
    data = os.urandom(3 << 20)
    ctl("copy", "--type", "image/png", "--primary", input=data)
    assert ctl("paste", "--primary", "--list-types") == b"image/png\n"
    assert ctl("paste", "--primary", "--type", "image/png") == data
    assert (
        b"has no 'image/png', only 'text/" in desktop.plexyctl("paste", "--type=image/png").stderr
    )


def test_output_commands(desktop, ctl):
    name = ctl("output", "add", "400X300", "--scale", 2).decode().strip()
    assert desktop.outputs()[1].items() >= {"name": name, "x": 320, "width": 200}.items()
    ctl(
        "output",
        "set",
        name.lower(),
        "--position",
        "-100,-5",
        "--mode=600x200@30",
        "--transform=90",
    )
    wanted = {"x": -100, "y": -5, "width": 100, "height": 300, "refresh": 30, "power": False}
    assert (
        json.loads(ctl("--json", "output", "set", name, "--power", "OFF")).items() >= wanted.items()
    )
    assert Image.open(io.BytesIO(ctl("screenshot", "-", "--output", name))).size == (200, 600)
    ctl("output", "remove", name)
    assert desktop.plexyctl("output", "add", "9x9", "--scale", 99).returncode == 1
    assert [output["name"] for output in desktop.outputs()] == ["HEADLESS-1"]


def test_an_added_output_is_announced_once_with_its_own_scale(ctl, client):
    client.take(m.OutputInfo)
    name = ctl("output", "add", "400x300", "--scale", 2).decode().strip()
    client.sync()
    scales = [info.scale_factor for info in client.take(m.OutputInfo)]
    ctl("output", "remove", name)
    assert scales == [1, 2]


def test_screenshots_of_an_output_a_covered_window_and_the_cursor(desktop, ctl, client, tmp_path):
    cover = client.show_window(0x80000080, 50, 50, x=10, y=20)
    desktop.pointer(200, 100)
    ctl("screenshot", tmp_path / "all.png")
    with Image.open(tmp_path / "all.png") as image:
        assert (image.format, image.size) == ("PNG", (320, 200))
        assert (image.getpixel((109, 99)), image.getpixel((10, 20))) == (RED, (127, 0, 128))
        assert len(image.crop((190, 90, 240, 140)).getcolors()) == 1
    with_cursor = Image.open(io.BytesIO(ctl("screenshot", "-", "--cursor")))
    assert len(with_cursor.crop((190, 90, 240, 140)).getcolors(9999)) > 1
    alone = Image.open(io.BytesIO(ctl("screenshot", "-", "--window", client.window)))
    assert alone.getcolors() == [(100 * 80, (*RED, 255))]
    assert desktop.screenshot(cover).getcolors() == [(50 * 50, (*BLUE, 128))]


@pytest.mark.slow
def test_a_failed_screenshot_keeps_the_old_file(desktop, tmp_path):
    (tmp_path / "a.png").write_text("old")
    assert desktop.plexyctl("screenshot", tmp_path / "a.png", "--window", 999).returncode == 1
    assert desktop.plexyctl("record", tmp_path / "a.png", "--output", "none").returncode == 1
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.png", "old")]


def test_a_screenshot_holds_everything_sent_before_it(desktop, client):
    pictures = {color: Pixels(100, 80, color) for color in (GREEN, BLUE)}
    for color in (GREEN, BLUE, GREEN):
        os.kill(desktop.pid, signal.SIGSTOP)
        try:
            # Far more than the server takes from one client in a turn.
            client.send(*[m.SetWindowTitle(client.window, str(n)) for n in range(300)])
            client.attach(client.window, pictures[color])
            client.commit(client.window)
        finally:
            os.kill(desktop.pid, signal.SIGCONT)
        assert desktop.pixel(50, 50) == color


def test_an_idle_or_powered_off_output_gives_its_latest_pixels(desktop, client):
    client.expect(m.FrameDone)
    frames = desktop.stats()["frames_composed"]
    assert desktop.pixel(50, 50) == desktop.presented().getpixel((50, 50)) == RED
    assert desktop.stats()["frames_composed"] == frames
    desktop.set_output("HEADLESS-1", power=False)
    client.paint(client.window, 100, 80, GREEN)
    assert desktop.pixel(50, 50) == GREEN
    assert desktop.presented().getpixel((50, 50)) == RED
    desktop.set_output("HEADLESS-1", power=True)
    assert desktop.presented().getpixel((50, 50)) == GREEN


def test_a_locked_screen_hides_single_windows_too(desktop, client):
    client.send(m.SessionLock(1))
    assert (
        b"the screen is locked"
        in desktop.plexyctl("screenshot", "-", "--window", client.window).stderr
    )
    client.send(m.SessionUnlock())
    client.sync()


def test_events_stream_until_the_server_quits(plexy_desktop, connect):
    events = plexy_desktop.launch(["plexyctl", "events"], stdout=subprocess.PIPE)
    assert json.loads(events.stdout.readline())["event"] == "state"
    connect().show_window(RED)
    assert plexy_desktop.plexyctl("quit").returncode == 0
    assert not os.path.exists(plexy_desktop.socket_path)
    assert "window-opened" in [json.loads(line)["event"] for line in events.stdout]
    assert events.wait(TIMEOUT) == 0


def colors_of(path):
    with Image.open(path) as animation:
        assert animation.size == (320, 200)
        frames = [frame.convert("RGB") for frame in ImageSequence.Iterator(animation)]
    assert len({frame.getpixel((300, 190)) for frame in frames}) == 1
    return [frame.getpixel((50, 50)) for frame in frames]


@pytest.mark.parametrize("name", ["a.png", "a.gif", pytest.param("a.WEBP", marks=pytest.mark.slow)])
def test_record_saves_each_change(desktop, client, tmp_path, name):
    def screenshots():
        return desktop.stats()["screenshots"]

    desktop.presented()
    before = screenshots()
    recorder = desktop.launch(["plexyctl", "record", tmp_path / name, "--fps", "100"])
    wait_for(lambda: screenshots() > before)
    for color in (GREEN, BLUE):
        before = screenshots()
        client.paint(client.window, 100, 80, color)
        wait_for(lambda before=before: screenshots() > before)
    recorder.send_signal(signal.SIGINT)
    assert recorder.wait(TIMEOUT) == 0
    assert colors_of(tmp_path / name) == [RED, GREEN, BLUE]


@pytest.mark.slow
def test_a_recording_of_a_still_screen_lasts_as_long_as_asked(ctl, client, tmp_path):
    ctl("record", tmp_path / "a.gif", "--duration", 0.3)
    assert colors_of(tmp_path / "a.gif") == [RED]
    with Image.open(tmp_path / "a.gif") as animation:
        assert animation.info["duration"] >= 300


@pytest.mark.slow
def test_a_recording_outlives_the_server(plexy_desktops, tmp_path):
    desktop = plexy_desktops(size=(320, 200), config='theme.background = "#00f"')
    recorder = desktop.launch(["plexyctl", "record", tmp_path / "a.png"])
    wait_for(lambda: desktop.stats()["screenshots"])
    desktop.stop()
    assert recorder.wait(TIMEOUT) == 0
    assert colors_of(tmp_path / "a.png") == [BLUE]


def test_the_manuals_python_example(desktop, client):
    (example,) = examples("control.md", "python")
    script = desktop.launch(["python", "-c", example], stdout=subprocess.PIPE)
    assert script.communicate(timeout=TIMEOUT)[0] == b"%d red one\n" % client.window


def test_the_manual_names_every_field_of_the_results(desktop, client):
    manual = (ROOT / "docs/control.md").read_text()
    client.send(m.CreateLayerSurface(Layer.TOP, Anchor.TOP, 50, 10, 0, 0))
    client.paint(client.expect(m.LayerSurfaceCreated).surface_id, 50, 10, BLUE)
    results = {
        kind: desktop.control(f"{kind}s")[0] for kind in ("window", "layer", "output", "client")
    }
    for kind, result in {**results, "stats": desktop.stats()}.items():
        row = re.search(rf"(?m)^\| {kind} \|.*", manual)[0]
        assert set(re.findall(r"`(\w+)`", row)) == result.keys()


def test_drag_waits_for_a_slow_program_to_take_the_button(desktop, client):
    dragging = desktop.launch("plexyctl drag 20 30 120 90 --patience 60")
    client.expect(m.PointerButton, state=1)
    client.expect(m.PointerMotion, x=22)
    time.sleep(0.8)
    client.send(m.RequestMove(client.window))
    assert dragging.wait(TIMEOUT) == 0
    window = desktop.window(client.window)
    assert window.x > 90 and window.y > 65
