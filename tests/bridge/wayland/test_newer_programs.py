"""Debian 13's programs, for the protocols that nothing in Debian 12 speaks."""

import json
import socket
import struct

import pytest
from PIL import Image

from support import debian13
from support.raw import RawClient
from support.wayland import GREEN, RED

pytestmark = pytest.mark.slow


@pytest.fixture
def desk(plexy_desktops):
    return plexy_desktops(size=(600, 450), scale=1.5)


def start(desk, program, *arguments):
    """Its requests are traced in the desktop's `program_output`."""
    root = debian13.unpacked("wayvnc", "mpv")
    command = debian13.command(root, root / "usr/bin" / program, *arguments)
    return desk.launch(command, env={"WAYLAND_DEBUG": "1", "HOME": str(desk.directory)})


def stream_to(desk, path):
    with socket.socket(socket.AF_UNIX) as peer:
        desk.wait_until(lambda: peer.connect_ex(str(path)) == 0, f"a listener on {path.name}")
        peer.settimeout(desk.timeout)
        return peer.makefile("rwb")


def send(stream, data):
    stream.write(data)
    stream.flush()


class Viewer:
    """A VNC client with no password and raw pixels (RFC 6143)."""

    def __init__(self, stream):
        self._stream = stream
        send(stream, stream.read(12))
        stream.read(stream.read(1)[0])
        send(stream, b"\1")
        assert stream.read(4) == bytes(4)
        send(stream, b"\1")
        width, height, name_length = self._read(">HH16xI")
        stream.read(name_length)
        self._picture = Image.new("RGB", (width, height))
        send(stream, struct.pack(">BxHi", 2, 1, 0))

    def _read(self, layout):
        return struct.unpack(layout, self._stream.read(struct.calcsize(layout)))

    def picture(self):
        send(self._stream, struct.pack(">BBHHHH", 3, 0, 0, 0, *self._picture.size))
        for _ in range(self._read(">2xH")[0]):
            x, y, width, height = self._read(">HHHH4x")
            pixels = self._stream.read(width * height * 4)
            self._picture.paste(
                Image.frombytes("RGB", (width, height), pixels, "raw", "BGRX"), (x, y)
            )
        return self._picture


def test_wayvnc_follows_the_screen_through_ext_image_copy_capture(desk):
    path = desk.directory / "vnc"
    start(desk, "wayvnc", "--disable-resizing", "--unix-socket", path)
    with stream_to(desk, path) as stream, RawClient(desk.socket_path) as native:
        viewer = Viewer(stream)
        for colour, place in ((RED, 50), (GREEN, 150)):
            native.show_window(colour, 100, 60, place, place)
            desk.wait_until(lambda: viewer.picture() == desk.screenshot().convert("RGB"), "a copy")
    assert "ext_image_copy_capture_frame_v1" in desk.program_output


def test_mpv_reads_the_clipboard_through_ext_data_control(desk):
    path = desk.directory / "mpv"
    start(desk, "mpv", "--idle", "--clipboard-monitor", f"--input-ipc-server={path}")

    def clipboard():
        send(stream, b'{"command": ["get_property", "clipboard/text"]}\n')
        return next(reply for reply in map(json.loads, stream) if "error" in reply).get("data")

    with stream_to(desk, path) as stream:
        desk.copy("Grüße, 日本語")
        desk.wait_until(lambda: clipboard() == "Grüße, 日本語", "the text")
    assert "ext_data_control_offer_v1" in desk.program_output
