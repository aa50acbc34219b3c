"""An X11 program that repeats requests as fast as the server takes them, as one in C would."""

import contextlib
import select
import socket
import struct
import threading

from support.x11 import TIMEOUT

_BACK_PIXEL, _OVERRIDE_REDIRECT, _CURSOR = 0x2, 0x200, 0x4000
_TO_MANAGER = 0x180000


def request(opcode, detail, layout, *values):
    body = struct.pack("<" + layout, *values)
    return struct.pack("<BBH", opcode, detail, 1 + len(body) // 4) + body


class Stormer:
    """Its methods return requests as bytes. A window is a small number, which `id` makes an id."""

    def __init__(self, display):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(f"/tmp/.X11-unix/X{display[1:]}")
        self.socket.sendall(struct.pack("<cxHHHH2x", b"l", 11, 0, 0, 0))
        accepted, length = struct.unpack("<B5xH", self.socket.recv(8, socket.MSG_WAITALL))
        assert accepted == 1
        setup = self.socket.recv(length * 4, socket.MSG_WAITALL)
        self._base, vendor, formats = struct.unpack_from("<4xI8xH3xB", setup)
        (self.root,) = struct.unpack_from("<I", setup, 32 + (vendor + 3) // 4 * 4 + 8 * formats)
        self.socket.setblocking(False)
        self.rounds = 0

    def close(self):
        self.socket.close()

    def id(self, number):
        return self._base + 1 + number

    def create(self, n, size=(40, 40), override_redirect=False):
        place = (600 + n % 20 * 8, 400 + n // 20 % 20 * 8)
        values = (_BACK_PIXEL | _OVERRIDE_REDIRECT, 0x808080, override_redirect)
        return request(1, 0, "IIhhHHHHIIII", self.id(n), self.root, *place, *size, 0, 1, 0, *values)

    def show(self, n, **options):
        return self.create(n, **options) + self.map(n)

    def map(self, n):
        return request(8, 0, "I", self.id(n))

    def unmap(self, n):
        return request(10, 0, "I", self.id(n))

    def destroy(self, n):
        return request(4, 0, "I", self.id(n))

    def place(self, n, *rect):
        return request(12, 0, "IH2x4i", self.id(n), 0xF, *rect)

    def raise_(self, n):
        return request(12, 0, "IH2xI", self.id(n), 0x40, 0)

    def set(self, n, atom, kind, value):
        return request(18, 0, "IIIB3xII", self.id(n), atom, kind, 32, 1, value)

    def title(self, n, text):
        return request(18, 0, "IIIB3xI8s", self.id(n), 39, 31, 8, 8, text.encode().ljust(8))

    def ask(self, n, atom, *numbers):
        event = (33, 32, self.id(n), atom, *(*numbers, 0, 0, 0, 0, 0)[:5])
        return request(25, 0, "IIBB2xII5I", self.root, _TO_MANAGER, *event)

    def focus(self, n):
        return request(42, 1, "II", self.id(n), 0)

    def own_primary(self, n):
        return request(22, 0, "III", self.id(n), 1, 0)

    def new_cursor(self, n):
        cursor, mask = self.id(5000), self.id(5001)
        return b"".join(
            (
                request(53, 1, "IIHH", mask, self.root, 16, 16),
                request(93, 0, "III8H", cursor, mask, mask, *[0] * 8),
                request(2, 0, "III", self.id(n), _CURSOR, cursor),
                request(95, 0, "I", cursor),
                request(54, 0, "I", mask),
            )
        )

    def grab_server(self):
        return request(36, 0, "")

    def send(self, data, stop=None):
        """Throws replies and errors away. Raises an OSError if the server has gone."""
        view = memoryview(data)
        while view and not (stop and stop.is_set()):
            wait = 0.05 if stop else TIMEOUT
            readable, writable, _ = select.select([self.socket], [self.socket], [], wait)
            assert readable or writable or stop, "the server has stopped reading"
            if readable and not self.socket.recv(1 << 20):
                raise ConnectionError("Xwayland has hung up")
            if writable:
                view = view[self.socket.send(view) :]

    @contextlib.contextmanager
    def storm(self, data):
        """Repeats `data` for the length of the block, and then leaves."""
        stop, failures = threading.Event(), []

        def repeat():
            try:
                while not stop.is_set():
                    self.send(data, stop)
                    self.rounds += 1
            except OSError as error:
                failures.append(error)

        thread = threading.Thread(target=repeat)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
            self.close()
        assert not failures
