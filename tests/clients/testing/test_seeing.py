"""Screenshots through the bridge, settled pictures and masks."""

import contextlib
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import Image
from xcffib.xproto import CW

from plexy.testing import assert_matches
from support import wayland, x11
from support.tools import need

BLINKING = """
import plexy, sys
with plexy.connect() as display:
    window = display.window("fade", 100, 100)
    frames = []
    def draw(frame):
        frame.fill((min(10 * len(frames), 250), 0, 0))
        for y in range(30, 40) if sys.argv[1:] else ():
            at = y * frame.stride + 4 * 20
            frame.data[at : at + 8] = bytes([0, len(frames) % 256, 0, 255]) * 2
    window.on_draw = draw
    window.on_frame = lambda time: (frames.append(time), window.redraw())
    display.run()
"""


@pytest.fixture
def bridged(plexy_desktop):
    """A Wayland window at 100,100, and the pid of its bridge."""
    with contextlib.closing(wayland.Client(wayland.socket_of(plexy_desktop.environment))) as client:
        window = wayland.Toplevel(client).map(50, 50).place(plexy_desktop)
        owner = plexy_desktop.window(window.id)["client"]
        (bridge,) = (each for each in plexy_desktop.clients() if each["id"] == owner)
        yield window, bridge["pid"]
        os.kill(bridge["pid"], signal.SIGCONT)


def commit(window, color):
    """With no round trip, after which the bridge would have passed it on anyway."""
    window.surface.attach(window.client.buffer(50, 50, color), 0, 0)
    window.surface.damage(0, 0, 50, 50)
    window.surface.commit()
    window.client.channel.flush()


def test_a_screenshot_waits_for_a_commit_that_is_inside_the_bridge(plexy_desktop, bridged):
    window, bridge = bridged
    os.kill(bridge, signal.SIGSTOP)
    commit(window, (0, 0, 255))
    with ThreadPoolExecutor() as pool:
        pixel = pool.submit(plexy_desktop.pixel, 110, 110)
        with pytest.raises(TimeoutError):
            pixel.result(0.1)
        os.kill(bridge, signal.SIGCONT)
        assert pixel.result() == (0, 0, 255)
    for shade in range(20):
        commit(window, (shade, 1, 2))
        assert plexy_desktop.pixel(110, 110) == (shade, 1, 2)


@pytest.mark.slow
def test_a_stopped_bridge_holds_up_only_one_screenshot(plexy_desktop, bridged):
    window, bridge = bridged
    os.kill(bridge, signal.SIGSTOP)
    commit(window, (0, 0, 255))
    # At 2 s each, these would outlast the test's time limit.
    assert {plexy_desktop.pixel(110, 110) for _ in range(70)} == {(255, 0, 0)}
    os.kill(bridge, signal.SIGCONT)
    plexy_desktop.wait_for_pixel(110, 110, "blue")


@pytest.mark.parametrize("root", [False, True], ids=["rootless", "root"])
def test_a_screenshot_has_what_an_x11_program_has_drawn(plexy_desktops, root):
    need("Xwayland")
    desktop = plexy_desktops(x11=root, size=(400, 300), refresh=5)
    with contextlib.closing(x11.XClient(desktop.environment["DISPLAY"])) as x:
        window, shown = x11.show(desktop, x)
        desktop.wait_for_pixel(*shown.center, "red")
        for shade in range(20):
            x.core.ChangeWindowAttributes(window, CW.BackPixel, [shade])
            x.core.ClearArea(False, window, 0, 0, 0, 0)
            x.sync()
            assert desktop.pixel(*shown.center) == (0, 0, shade)


def test_a_program_that_draws_the_same_for_ever_is_still(plexy_desktop):
    plexy_desktop.launch([sys.executable, "-c", BLINKING])
    window = plexy_desktop.wait_for_window("fade")
    assert plexy_desktop.wait_until_still().getpixel(window.center) == (250, 0, 0)
    assert plexy_desktop.wait_until_still(0.05, window).size == (100, 100)


@pytest.mark.plexy_desktop(size=(400, 300), scale=1.5)
def test_what_never_settles_is_named_and_can_be_masked(plexy_desktop):
    desktop = plexy_desktop
    desktop.launch([sys.executable, "-c", BLINKING, "blink"])
    window = desktop.wait_for_window("fade")
    desktop.wait_for_pixel(*(round(1.5 * each) for each in window.center), (250, 0, 0))
    desktop.wait_until_still(window=window, masks=[(20, 30, 2, 10)])
    with pytest.raises(TimeoutError, match="still changes, last within 2x10 at 20,30"):
        desktop.wait_until_still(20, window, timeout=0.1)
    desktop.wait_until_still(0.1, masks=[window])
    still = ("wait-still", "--window", window.id, "--timeout", 0.1, "--quiet")
    assert desktop.plexyctl(*still, 0.2, "--mask", "0,0,1,1+20,30,2,10").returncode == 0
    failed = desktop.plexyctl(*still, 20)
    assert failed.returncode == 1 and b"still changes" in failed.stderr
    refused = desktop.plexyctl("wait-still", "--mask", "1,2,3")
    assert refused.returncode == 2 and b"expected X,Y,W,H" in refused.stderr


@pytest.mark.plexy_desktop(size=(300, 300), scale=1.5, decorations=False)
def test_masks_leave_out_exactly_their_pixels(plexy_desktop, connect, tmp_path):
    desktop, client, reference = plexy_desktop, connect(), tmp_path / "reference.png"
    desktop.artifacts = tmp_path
    window = client.show_window(0xFFFF0000, 40, 20, 10, 10)
    desktop.screenshot().save(reference)
    client.paint(window, 40, 20, 0xFF00FF00)
    desktop.assert_matches(reference, masks=[desktop.window(window)])
    desktop.assert_matches(reference, masks=[(15, 15, 30, 30), (45, -5, 1000, 50)])
    with pytest.raises(AssertionError, match=r"30 pixels within \(74, 15, 75, 45\)"):
        desktop.assert_matches(reference, masks=[(15, 15, 59, 30)], timeout=0)
    with Image.open(tmp_path / "reference.diff.png") as diff:
        assert (diff.getpixel((73, 20)), diff.getpixel((74, 20))) == ((190, 210, 255), (255, 0, 0))
    for masks, error in (((1, 2, 3, 4), TypeError), ([(1, 2, -3, 4)], ValueError)):
        with pytest.raises(error, match="mask"):
            assert_matches(desktop.screenshot(), reference, masks=masks)
