"""The x11 backend under Xvfb, driven by xdotool and judged by the X server's own pixels."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest
import xcffib
from xcffib import xproto

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis, Button, Feature, Mod
from plexyd.system.xkb import Keymap, State
from support.raw import Pixels, RawClient
from support.tools import need

RED, GREEN, BACKGROUND = (200, 30, 40), (30, 200, 40), (0x1E, 0x24, 0x30)
KEY_A = 30


class Host:
    """An Xvfb with no window manager."""

    def __init__(self, stack, *options):
        ready, announce = os.pipe()
        command = [need("Xvfb"), "-displayfd", str(announce), "-noreset", "-nolisten", "tcp"]
        self.process = stack.enter_context(
            subprocess.Popen(
                [*command, "-screen", "0", "900x700x24", *options], pass_fds=[announce]
            )
        )
        stack.callback(self.process.terminate)
        os.close(announce)
        with open(ready) as pipe:
            self.display = f":{int(pipe.readline())}"
        self.connection = xcffib.connect(self.display)
        self.core = self.connection.core
        self.root = self.connection.get_setup().roots[0].root

    def run(self, program, *arguments):
        command = [need(program), *map(str, arguments)]
        environment = {**os.environ, "DISPLAY": self.display}
        return subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout

    def xdotool(self, *arguments):
        return self.run("xdotool", *arguments)

    def window(self):
        return int(self.xdotool("search", "--sync", "--onlyvisible", "--name", "^plexyd$"))

    def colors(self, x, y, width=1, height=1):
        request = xproto.ImageFormat.ZPixmap, self.root, x, y, width, height, 0xFFFFFF
        data = self.core.GetImage(*request).reply().data.buf()
        return set(zip(data[2::4], data[1::4], data[0::4], strict=True))

    def atom(self, name):
        return self.core.InternAtom(False, len(name), name).reply().atom


@pytest.fixture
def stack():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def nested(stack, plexy_desktops):
    """Gives the host, a desktop in a window of it, and a client with a red window at 100,50."""
    desktops = []

    def nested(*xvfb_options, host=None, features=0, **options):
        host = host or Host(stack, *xvfb_options)
        host.xdotool("mousemove", 899, 699)
        options = {"backend": "x11", "size": (640, 480), "decorations": False, **options}
        desktop = plexy_desktops(env={"DISPLAY": host.display}, **options)
        desktops.append(desktop)
        client = stack.enter_context(RawClient(desktop.socket_path, features=features))
        client.window = client.show_window(RED, 200, 100, 100, 50)
        client.expect(m.FrameDone)
        return host, desktop, client

    yield nested
    for desktop in desktops:
        desktop.stop()


def shares_memory(host):
    with open(f"/proc/{host.process.pid}/maps") as maps:
        return "plexyd-window" in maps.read()


@pytest.mark.parametrize("options", [(), ("-extension", "MIT-SHM")], ids=["shared", "sent"])
def test_only_damage_is_drawn_and_what_is_exposed_is_drawn_again(nested, options):
    host, desktop, client = nested(*options)
    # The new window's exposure is drawn some time after its first frame, but before these.
    for color in (GREEN, RED):
        client.paint(client.window, 200, 100, color)
        desktop.wait_until(lambda color=color: host.colors(100, 50, 200, 100) == {color})
    assert host.colors(300, 150, 340, 330) == {BACKGROUND}
    assert shares_memory(host) == (not options)

    # A mark that plexyd knows nothing of stays until plexyd draws there.
    window, gc = host.window(), host.connection.generate_id()
    host.core.CreateGC(gc, window, xproto.GC.Foreground, [0xFFFFFF])
    host.core.PolyFillRectangle(window, gc, 1, [xproto.RECTANGLE.synthetic(250, 100, 5, 5)])
    assert host.colors(250, 100) == {(255, 255, 255)}
    pixels = Pixels(200, 100, RED)
    pixels.fill(GREEN, (10, 10, 20, 20))
    client.attach(client.window, pixels)
    client.commit(client.window, (10, 10, 20, 20))
    desktop.wait_until(lambda: host.colors(110, 60, 20, 20) == {GREEN})
    assert host.colors(250, 100) == {(255, 255, 255)}

    host.core.ClearArea(True, window, 0, 0, 0, 0)
    desktop.wait_until(lambda: host.colors(130, 50, 170, 100) == {RED})


def test_the_output_follows_the_windows_size_and_the_other_way_round(nested):
    host, desktop, client = nested(backend="auto")
    for size in ((100, 100), (700, 650), (800, 600)):
        host.xdotool("windowsize", host.window(), *size)
    client.expect(m.OutputInfo, pixel_width=800, pixel_height=600)
    desktop.wait_until(lambda: host.colors(790, 590, 10, 10) == {BACKGROUND})
    assert RED in host.colors(0, 0, 400, 200)

    desktop.set_output("X11-1", mode="400x300")
    desktop.wait_until(lambda: host.core.GetGeometry(host.window()).reply().width == 400)
    desktop.wait_until(lambda: host.colors(390, 290, 10, 10) == {BACKGROUND})
    desktop.set_output("X11-1", power=False)
    desktop.wait_until(lambda: host.colors(0, 0, 400, 300) == {(0, 0, 0)})
    desktop.set_output("X11-1", power=True)
    desktop.wait_until(lambda: RED in host.colors(0, 0, 400, 300))


def test_keys_clicks_and_wheels_reach_the_client_at_any_scale(nested):
    host, desktop, client = nested(scale=2, size=(880, 600))
    host.xdotool("mousemove", 260, 140, "click", 3, "click", 5, "click", 6, "key", "A")
    client.expect(m.PointerButton, button=Button.RIGHT, state=1, x=30, y=20)
    client.expect(m.PointerAxis, axis=Axis.VERTICAL, discrete=1)
    client.expect(m.PointerAxis, axis=Axis.HORIZONTAL, discrete=-1)
    assert client.expect(m.Key, keycode=KEY_A, state=1).modifiers == Mod.SHIFT
    desktop.wait_until(lambda: len(host.colors(255, 135, 40, 40)) > 1, "the cursor")


def test_a_held_key_does_not_repeat_and_is_released_when_the_focus_leaves(nested):
    host, _, client = nested()
    past_the_delay = "sleep", 0.9
    host.xdotool("windowfocus", "--sync", host.window(), "keydown", "a", *past_the_delay)
    client.expect(m.Key, keycode=KEY_A, state=1)
    assert not client.take(m.Key)
    host.core.SetInputFocusChecked(xproto.InputFocus._None, 0, 0).check()
    client.expect(m.Key, keycode=KEY_A, state=0)


def test_the_layout_is_the_hosts_unless_configured(nested, stack):
    host = Host(stack)
    host.run("setxkbmap", "de")
    for config, letter in (("", "z"), ('[keyboard]\nlayout = "us"', "y")):
        _, _, client = nested(host=host, config=config, features=Feature.KEYMAP)
        event = client.expect(m.Keymap)
        assert State(Keymap.from_file(event.fd.fileno(), event.size)).text(21) == letter


def test_closing_the_window_quits(nested):
    host, desktop, _ = nested()
    window = host.window()
    data = xproto.ClientMessageData.synthetic([host.atom("WM_DELETE_WINDOW"), 0, 0, 0, 0], "5I")
    event = xproto.ClientMessageEvent.synthetic(32, window, host.atom("WM_PROTOCOLS"), data)
    host.core.SendEventChecked(False, window, 0, event.pack()).check()
    desktop.wait_until(lambda: not desktop.running)
    assert desktop.stop() == 0


def test_a_stopped_x_server_holds_up_no_client_and_a_lost_one_ends_plexyd(nested):
    host, desktop, client = nested()
    host.process.send_signal(signal.SIGSTOP)
    try:
        for color in (GREEN, RED, GREEN):
            client.paint(client.window, 200, 100, color)
        assert desktop.pixel(150, 100) == GREEN
    finally:
        host.process.send_signal(signal.SIGCONT)
    host.process.terminate()
    desktop.wait_until(lambda: not desktop.running)
    assert desktop.stop() == 1
    assert desktop.log.splitlines()[-1] == "plexyd: lost the connection to the X server"
    assert not os.path.exists(desktop.socket_path)


@pytest.mark.parametrize(
    ("display", "message"), [("", "needs DISPLAY"), ("nonsense", "cannot open the X display")]
)
def test_a_missing_display_is_one_line(display, message):
    result = subprocess.run(
        [sys.executable, "-m", "plexyd", "--backend=x11", "--config=/dev/null", "--", "true"],
        env={**os.environ, "DISPLAY": display},
        capture_output=True,
        text=True,
    )
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert message in line
