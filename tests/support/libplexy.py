"""A client with the habits of PlexyDesk's published library. It packs its own bytes."""

import socket
import struct

from support.desktop import BLUE, RED
from support.raw import TIMEOUT, Pixels

ERROR, CONFIGURE, FRAME_DONE = 255, 9, 8
ARGB8888, INVALID_MODIFIER = 0x34325241, 0x00FFFFFFFFFFFFFF
EVENTS = {
    2: "IIfIII",
    4: "IIIfI",
    9: "IIIfIII",
    12: "I",
    31: "I",
    42: "III128s",
    71: "If",
    72: "I",
    73: "II",
    74: "II",
    76: "IIf",
    81: "III",
    91: "IIIfI",
    98: "II",
    101: "I1024s",
    110: "iiiiI",
    111: "II",
    112: "iii",
    113: "IiiiiB3x",
    127: "I",
    129: "IiiiI",
    130: "IiiiI",
    131: "IiI",
    132: "I",
    133: "I",
    255: "I128s",
}
SYNC, SYNC_DONE = 0x1002, 0x1003


class Library:
    """Never acknowledges, reads nothing over 4096 bytes, and fails on what the library fails on."""

    def __init__(self, path):
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.connect(path)
        self._socket.settimeout(TIMEOUT)
        self._file = self._socket.makefile("rb")
        self.events = []
        self.send(1, "I64s", 1, b"plexy-client")
        self.hello = self.wait(2)

    def close(self):
        self._file.close()
        self._socket.close()

    def send(self, opcode, layout="", *fields, fd=None):
        body = struct.pack(f"<{layout}", *fields)
        data = struct.pack("<HH", opcode, 4 + len(body)) + body
        socket.send_fds(self._socket, [data], [] if fd is None else [fd])

    def wait(self, wanted, discard=False):
        while True:
            opcode, length = struct.unpack("<HH", self._file.read(4))
            assert length <= 4096
            assert opcode != 123
            assert opcode < 0x1000 or opcode == SYNC_DONE
            body = self._file.read(length - 4)
            if opcode in EVENTS:
                fields = struct.unpack(f"<{EVENTS[opcode]}", body)
                body = tuple(f.rstrip(b"\0").decode() if type(f) is bytes else f for f in fields)
            if opcode == wanted:
                return body
            if not discard:
                self.events.append((opcode, body))

    def take(self, opcode):
        self.send(SYNC, "I", 0)
        self.wait(SYNC_DONE)
        errors = [body for kind, body in self.events if kind == ERROR]
        assert opcode == ERROR or not errors
        taken = [body for kind, body in self.events if kind == opcode]
        self.events = [event for event in self.events if event[0] != opcode]
        return taken

    def create(self, x=100, y=100, width=200, height=100, title=b"library"):
        self.send(3, "iiIII128s", x, y, width, height, 0, title)
        window, *size, _, buffer_scale = self.wait(4, discard=True)
        assert (*size, buffer_scale) == (width, height, 1)
        self.send(94, "II64s", window, 1, title)
        for menu in (1, 2):
            self.send(95, "II64s", window, menu, b"Menu")
            for item in range(4):
                self.send(96, "IIII64s", window, menu, 10 * menu + item, 1, b"Item")
        self.send(97, "I", window)
        return window

    def draw(self, window, width, height, color=RED, attach=5):
        pixels = Pixels(width, height, color)
        layout = (width, height, pixels.stride, 0, pixels.size)
        self.send(attach, "6I", window, *layout, fd=pixels.file.fileno())
        if attach == 53:
            self.send(54, "I", window)
        else:
            self.send(7, "I8i", window, -1, -1, 0, 0, 0, 0, 0, 0)
        self.take(FRAME_DONE)

    def draw_dmabuf(self, window, width, height, stride, fd, modifier=0):
        """Returns the result of the attach."""
        self.send(80, "5IQII", window, width, height, stride, ARGB8888, modifier, 0, 0, fd=fd)
        self.send(7, "I8i", window, -1, -1, 0, 0, 0, 0, 0, 0)
        return self.wait(81)[2]

    def show(self, **options):
        window = self.create(**options)
        self.draw(window, 200, 100)
        return window

    def follow(self, window, scale=1):
        """Draws for the latest CONFIGURE, and returns its size and state."""
        _, width, height, *_, state = [c for c in self.take(CONFIGURE) if c[0] == window][-1]
        self.draw(window, width * scale, height * scale)
        return width, height, state

    def panel(self, width=800):
        self.send(30, "IIIIiI", 2, 1 | 4 | 8, 0, 30, 30, 0)
        (panel,) = self.wait(31)
        self.draw(panel, width, 30, BLUE, attach=53)
        return panel
