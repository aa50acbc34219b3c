"""As much of a VNC viewer as it takes to see the screen."""

import socket
import struct

from PIL import Image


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
