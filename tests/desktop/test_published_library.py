"""A client with the habits of PlexyDesk's published library uses each of that library's messages.

It packs its own bytes, so these tests also hold the layouts against the schema.
"""

import os
import socket
import struct

import pytest

from plexyd.protocol.messages import ChooseMenuItem
from support.desktop import BACKGROUND, BLUE, GREEN, RED, rect
from support.raw import TIMEOUT, Pixels

ERROR, CONFIGURE, FRAME_DONE = 255, 9, 8
MAXIMIZED, FULLSCREEN, RESIZING, ACTIVATED, TILED_LEFT, SUSPENDED = 1, 2, 4, 8, 16, 64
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
    91: "IIIfI",
    98: "II",
    101: "I1024s",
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

    def show(self, **options):
        window = self.create(**options)
        self.draw(window, 200, 100)
        return window

    def follow(self, window, scale=1):
        """Draws for the latest CONFIGURE, and returns its size and state."""
        _, width, height, *_, state = [c for c in self.take(CONFIGURE) if c[0] == window][-1]
        self.draw(window, width * scale, height * scale)
        return width, height, state

    def panel(self):
        self.send(30, "IIIIiI", 2, 1 | 4 | 8, 0, 30, 30, 0)
        (panel,) = self.wait(31)
        self.draw(panel, 800, 30, BLUE, attach=53)
        return panel


def test_it_connects_and_draws_a_fresh_dmabuf_descriptor_each_frame(desk):
    library = desk.app(Library)
    assert library.hello[3:] == (800, 600, 1)
    assert len(library.take(72)) == 1
    window = library.create()
    pixels = Pixels(200, 100)
    for color in (RED, GREEN, BLUE):
        pixels.fill(color)
        fd = os.dup(pixels.file.fileno())
        library.send(80, "5IQII", window, 200, 100, 800, 0x34325241, 0, 0, 0, fd=fd)
        os.close(fd)
        library.send(7, "I8i", window, -1, -1, 0, 0, 0, 0, 0, 0)
        library.wait(FRAME_DONE)
        assert desk.pixel(150, 150) == color
    assert library.take(ERROR) == []


def test_a_buffer_of_the_size_or_a_multiple_is_the_ack(desk):
    library = desk.app(Library)
    window = library.create()
    library.draw(window, 400, 200)
    assert (desk.window(window).width, desk.window(window)["buffer_scale"]) == (200, 2)
    desk.resize(window, 300, 150)
    library.draw(window, 333, 150, GREEN)
    assert (desk.window(window).width, desk.pixel(150, 150)) == (200, RED)
    assert library.follow(window, scale=3) == (300, 150, ACTIVATED)
    assert (desk.window(window).width, desk.window(window)["buffer_scale"]) == (300, 3)
    desk.resize(window, 50, 60)
    library.follow(window)
    assert rect(desk.window(window)) == (100, 100, 50, 60)

    library.send(75, "II", window, 2)
    library.draw(window, 140, 140)
    assert rect(desk.window(window)) == (100, 100, 70, 70)


def test_states_come_with_each_configure(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(26, "II", window, 1)
    assert library.follow(window) == (800, 600, MAXIMIZED | ACTIVATED)
    library.send(120, "II", window, 1)
    assert library.follow(window) == (800, 600, FULLSCREEN | ACTIVATED)
    desk.key("super+left")
    assert library.follow(window) == (400, 600, TILED_LEFT | ACTIVATED)
    library.send(26, "II", window, 0)
    library.send(27, "I", window)
    assert library.follow(window) == (200, 100, SUSPENDED)
    assert desk.pixel(150, 150) == BACKGROUND
    library.send(45, "I", window)
    assert library.follow(window) == (200, 100, ACTIVATED)
    desk.close(window)
    assert library.take(12) == [(window,)]


def test_it_moves_and_resizes_itself_within_its_hints(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(128, "Iiiii", window, 150, 50, 0, 0)
    desk.hold(110, 110)
    library.send(24, "I", window)
    library.take(ERROR)
    desk.pointer(130, 140)
    desk.release()
    desk.hold(125, 135)
    library.send(25, "II", window, 1)
    library.take(CONFIGURE)
    desk.pointer(400, 135)
    assert library.follow(window) == (150, 100, RESIZING | ACTIVATED)
    desk.release()
    assert library.follow(window) == (150, 100, ACTIVATED)
    assert rect(desk.window(window)) == (170, 130, 150, 100)


def test_it_names_and_dresses_its_window(decorated):
    library = decorated.app(Library)
    window = library.show()
    assert decorated.pixel(110, 85) != BACKGROUND
    library.send(20, "II", window, 1)
    library.send(21, "II", window, 0)
    library.send(104, "II", window, 4)
    library.send(121, "I256s", window, "é".encode() * 120)
    library.send(122, "I256s", window, b"org.example.App")
    assert library.take(ERROR) == []
    described = decorated.window(window)
    assert (described.title, described.app_id) == ("é" * 120, "org.example.App")
    assert (described["type"], decorated.pixel(110, 85)) == ("utility", BACKGROUND)


def test_popups_input_regions_and_cursor_shapes(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(90, "IiiIIII", window, 190, 0, 40, 40, 0, 0)
    popup, *size, _, buffer_scale = library.wait(91)
    assert (*size, buffer_scale) == (40, 40, 1)
    library.draw(popup, 80, 80, GREEN)
    assert [desk.pixel(x, 110) for x in (295, 329, 330)] == [GREEN, GREEN, BACKGROUND]
    library.send(102, "IiiI", popup, 190, 0, 1)
    library.send(92, "II", window, 1)
    library.send(93, "IiiiiI", window, 0, 0, 50, 50, 1)
    library.take(ERROR)
    assert desk.pixel(295, 110) == RED
    desk.click(200, 180)
    assert (library.take(16), library.take(12)) == ([], [(popup,)])

    desk.pointer(110, 110)
    pictures = set()
    for shape in (1, 9, 0):
        library.send(103, "II", window, shape)
        library.take(ERROR)
        pictures.add(desk.screenshot(cursor=True).tobytes())
    assert len(pictures) == 3
    assert desk.screenshot(cursor=True) == desk.screenshot()


def test_as_a_task_bar_it_gets_a_long_list_in_short_messages(desk):
    app = desk.app()
    windows = [app.show_window(GREEN, 10, 10, title=f"w{number}") for number in range(40)]
    library = desk.app(Library)
    library.panel()
    assert desk.pixel(5, 5) == BLUE
    library.send(40)
    reply = library.wait(41)
    entries = list(struct.iter_unpack("<II128s", reply[4:]))
    assert struct.unpack_from("<I", reply) == (len(entries),)
    assert entries[0] == (windows[0], 0, b"w0".ljust(128, b"\0"))
    rest = [window for kind, window, _, _ in library.take(42) if kind == 0]
    assert [entry[0] for entry in entries] + rest == windows

    library.send(44, "I", windows[0])
    library.send(45, "I", windows[0])
    library.send(43, "II", windows[1], 1)
    assert library.take(42)[:2] == [(2, windows[0], 1, "w0"), (3, windows[0], 0, "w0")]
    assert desk.focused() == windows[1]


def test_a_task_bar_chooses_from_its_menus(desk):
    library, bar = desk.app(Library), desk.app()
    window = library.show()
    bar.show_layer(BLUE)
    bar.send(ChooseMenuItem(window, 21))
    assert library.wait(98) == (window, 21)


def test_its_text_is_the_one_clipboard_and_is_cut_between_characters(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(99, "I1024s", window, "Grüße".encode())
    library.take(ERROR)
    assert desk.paste() == "Grüße"
    desk.copy("ü" * 600)
    library.send(100, "I", window)
    assert library.wait(101) == (window, "ü" * 511)


def test_fingers_reach_it(desk):
    library = desk.app(Library)
    window = library.show()
    desk.touch("down", 3, 110, 120)
    desk.touch("motion", 3, 115, 125)
    desk.touch("up", 3, 115, 125)
    (down,), (motion,), (up,) = (library.take(opcode) for opcode in (129, 130, 131))
    finger = down[1]
    assert (down[:4], motion[:4]) == ((window, finger, 10, 20), (window, finger, 15, 25))
    assert (up[:2], set(library.take(133))) == ((window, finger), {(window,)})
    desk.touch("down", 3, 110, 120)
    library.send(24, "I", window)
    assert library.take(132) == [(window,)]
    desk.touch("up", 3, 110, 120)


def test_outputs_the_theme_and_the_lock(own_desk):
    desk = own_desk(config="[theme]\ndark = false")
    desk.app().show_window(GREEN, x=500, y=400)
    library = desk.app(Library)
    assert library.hello[5] == 0
    desk.reload("")
    assert library.take(127) == [(1,)]

    window = library.show()
    desk.add_output(400, 400)
    first, second = (each["id"] for each in desk.outputs())
    desk.move(window, 900, 0)
    assert (library.take(73), library.take(74)) == (
        [(window, first), (window, second)],
        [(window, first)],
    )
    desk.set_output("HEADLESS-2", scale=2)
    assert library.take(71) == [(second, 2)]
    library.follow(window, scale=2)
    assert desk.window(window)["buffer_scale"] == 2

    desk.move(window, 0, 0)
    library.send(124, "I", 1)
    library.take(ERROR)
    assert (desk.pixel(5, 5), desk.pixel(550, 450)) == (RED, BACKGROUND)
    library.send(125)
    library.take(ERROR)
    assert desk.pixel(550, 450) == GREEN


@pytest.mark.parametrize("opcodes", [(46, 47, 50, 52, 55, 60, 63), (110, 114, 126, 0x100, 0x1F4)])
def test_its_own_shells_opcodes_are_refused_and_it_lives_on(desk, opcodes):
    library = desk.app(Library)
    for opcode in opcodes:
        library.send(opcode, "I", 0)
    assert ["not supported" in text for _, text in library.take(ERROR)] == [True] * len(opcodes)
    library.show()
    assert desk.pixel(150, 150) == RED
