"""The wayland backend, in a window of sway and of another plexyd."""

import asyncio
import contextlib
import io
import os
import pwd
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from PIL import Image

from plexy.testing import ServerError
from plexyd._wire import Reactor
from plexyd.backends.wayland.connection import Connection
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button, Feature
from support.raw import RawClient
from support.seat import GREEN, RED, window
from support.tools import need


@pytest.fixture
def nest(plexy_desktops, request):
    """Starts a desktop on an outer one's socket, and returns it with a client."""

    def nest(socket, **options):
        inner = plexy_desktops(
            backend="auto", decorations=False, env={"WAYLAND_DISPLAY": str(socket)}, **options
        )
        assert inner.stats()["backend"] == "wayland"
        client = RawClient(inner.socket_path, features=Feature.KEYMAP)
        request.addfinalizer(client.close)
        return inner, client

    return nest


def socket_of(desktop):
    return Path(desktop.environment["XDG_RUNTIME_DIR"], desktop.environment["WAYLAND_DISPLAY"])


def pixel_size(desktop):
    return desktop.outputs()[0]["pixel_width"], desktop.outputs()[0]["pixel_height"]


def test_at_a_fractional_scale_it_is_sharp_and_takes_every_kind_of_input(plexy_desktops, nest):
    outer = plexy_desktops(size=(1200, 900), scale=1.5, config='keyboard.layout = "de"')
    inner, client = nest(socket_of(outer), size=(600, 450))
    shown = window(client, 30, 30)
    frame = outer.wait_for_window("plexyd")
    outer.move(frame, 100, 100)
    outer.wait_until(lambda: outer.window(frame).width == 400, "the outer scale")
    outer.wait_for_pixel(180, 180, RED)
    assert outer.pixel(179, 180) != RED

    outer.click(140, 160)
    pressed = client.expect(m.PointerButton, state=1)
    assert (pressed.button, pressed.x, pressed.y) == (Button.LEFT, 30, 60)
    outer.scroll(0, 2)
    assert client.expect(m.PointerAxis).discrete > 0
    outer.touch("down", 0, 160, 140)
    touched = client.expect(m.TouchDown)
    assert (touched.x, touched.y) == (60, 30)
    outer.touch("up")
    outer.key_down("z")
    assert client.expect(m.Key).keycode == 21
    keymap = client.take(m.Keymap)[-1]
    assert b"German" in os.pread(keymap.fd.fileno(), keymap.size, 0)

    outer.minimize(frame)
    client.expect(m.Key, keycode=21, state=0)
    client.take(m.FrameDone)
    for _ in range(5):
        client.paint(shown, 200, 200, GREEN)
        client.expect(m.FrameDone)
    outer.restore(frame)
    outer.resize(frame, 500, 400)
    inner.wait_until(lambda: pixel_size(inner) == (750, 600), "the new size")
    outer.wait_for_pixel(180, 180, GREEN)
    inner.set_output("WL-1", power=False)
    outer.wait_for_pixel(180, 180, (0, 0, 0))
    inner.set_output("WL-1", power=True)
    outer.wait_for_pixel(180, 180, GREEN)
    outer.close(frame)
    client.expect_close()
    assert inner.stop() == 0


def test_a_desktop_that_is_not_there_is_one_line_and_auto_goes_on(plexy_desktops):
    env = {"WAYLAND_DISPLAY": "nonsense"}
    with pytest.raises(ServerError, match=r"start:\nplexyd: cannot open the Wayland display .*\n$"):
        plexy_desktops(backend="wayland", env=env)
    if not os.path.exists("/dev/dri"):
        assert plexy_desktops(backend="auto", env=env).stats()["backend"] == "headless"


def test_a_machine_too_slow_to_read_the_globals_in_one_turn_still_connects(plexy_desktop):
    class Slow(Connection):
        def _announced(self, *arguments):
            time.sleep(0.002)
            super()._announced(*arguments)

    with contextlib.closing(asyncio.new_event_loop()) as loop:
        connection = Slow(Reactor(loop), str(socket_of(plexy_desktop)))
        connection.channel.close()
    assert "xdg_wm_base" in [interface for interface, _ in connection.globals.values()]


@pytest.fixture
def sway(plexy_desktop):
    """Its socket, the variables for its clients, and its process."""
    folder = Path(tempfile.mkdtemp(prefix="sway-", dir="/tmp"))
    (folder / "config").write_text(
        "xwayland disable\nswaybg_command -\ndefault_border none\noutput * mode 800x600 scale 2\n"
    )
    identity = {}
    if os.getuid() == 0:  # which sway refuses
        nobody = pwd.getpwnam("nobody")
        identity = {"user": nobody.pw_uid, "group": nobody.pw_gid}
        os.chown(folder, nobody.pw_uid, nobody.pw_gid)
    env = {"PATH": os.defpath, "XDG_RUNTIME_DIR": str(folder), "WLR_BACKENDS": "headless"}
    env |= {"WLR_RENDERER": "pixman", "WLR_LIBINPUT_NO_DEVICES": "1"}
    with subprocess.Popen([need("sway"), "-c", folder / "config"], env=env, **identity) as process:
        try:
            plexy_desktop.wait_until(lambda: (folder / "wayland-1").exists(), "sway")
            env["WAYLAND_DISPLAY"] = "wayland-1"
            yield folder / "wayland-1", env, process
        finally:
            process.kill()
            shutil.rmtree(folder)


@pytest.mark.slow
def test_under_sway_it_fills_its_tile_takes_keys_and_restarts(plexy_desktop, sway, nest):
    socket, env, process = sway
    inner, client = nest(socket)
    inner.wait_until(lambda: pixel_size(inner) == (800, 600), "sway's size at its scale")
    window(client, 31, 31)

    def seen(x, y):
        picture = subprocess.check_output([need("grim"), "-t", "ppm", "-"], env=env)
        return Image.open(io.BytesIO(picture)).getpixel((x, y))

    inner.wait_until(lambda: seen(31, 31) == RED, "the window in sway")
    assert seen(30, 31) != RED

    def types():
        # sway has a keyboard only while wtype runs, and a key can beat our wl_keyboard.
        subprocess.run([need("wtype"), "-s", "300", "x"], env=env, check=True)
        # Once sway has served another program, it has sent the keys.
        seen(31, 31)
        return client.take(m.Key)

    keys = inner.wait_until(types, "a key")
    while len(keys) < 2:
        keys.append(client.expect(m.Key))
    assert [event.state for event in keys] == [1, 0]
    inner.restart()
    with RawClient(inner.socket_path) as again:
        again.show_window(GREEN, 50, 50, 10, 10)
        inner.wait_until(lambda: seen(31, 31) == GREEN, "the new server's window")
    process.kill()
    plexy_desktop.wait_until(lambda: not inner.running, "the end of the inner server")
    assert inner.stop() == 1
    assert inner.log.endswith("lost the connection to the Wayland desktop\n")
