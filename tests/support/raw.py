"""A client that sends and receives messages one by one, with nothing done for it."""

import itertools
import mmap
import os
import select
import socket
import time

from plexyd._wire import Connection, Descriptor, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, Format, Fourcc
from plexyd.system import linux

TIMEOUT = 30


def opaque(rgb):
    return 0xFF000000 | rgb[0] << 16 | rgb[1] << 8 | rgb[2]


class Pixels:
    """Shared memory. A colour is (r, g, b), or a word as it lies in memory."""

    def __init__(self, width, height, color=0, stride=None):
        self.width, self.height, self.stride = width, height, stride or 4 * width
        self.size = self.stride * height
        self.file = Descriptor(linux.memfd_create("test-pixels"))
        os.ftruncate(self.file.fileno(), self.size)
        self.memory = mmap.mmap(self.file.fileno(), self.size)
        if color:
            self.fill(color)

    def fill(self, color, rect=None):
        x, y, width, height = rect or (0, 0, self.width, self.height)
        row = (color if isinstance(color, int) else opaque(color)).to_bytes(4, "little") * width
        for line in range(y, y + height):
            start = line * self.stride + 4 * x
            self.memory[start : start + len(row)] = row


class RawClient:
    """`events` holds what has arrived and has not been taken by expect() or take()."""

    def __init__(self, socket_path, name="raw", features=0, hello=True):
        peer = socket.socket(socket.AF_UNIX)
        peer.connect(str(socket_path))
        self.connection = Connection(peer.detach(), Reactor(), m.EVENTS)
        self.events = []
        self.connection.on_message = self.events.append
        self._ids = itertools.count(FIRST_CLIENT_ID)
        if hello:
            self.send(m.Hello(1, name))
            self.hello = self.expect(m.HelloReply)
            self.id = self.hello.client_id
        if features:
            self.send(m.Enable(features))
            self.expect(m.Enabled)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.connection.close()

    def new_id(self):
        return next(self._ids)

    def send(self, *requests):
        for request in requests:
            self.connection.send(request)
        while not self.connection.flush():
            readable, writable, _ = select.select([self.connection], [self.connection], [], TIMEOUT)
            assert readable or writable, "the server does not read"
            if readable:
                self.connection.read()

    def send_bytes(self, data):
        assert os.write(self.connection.fileno(), data) == len(data)

    def _read(self, deadline, wanted):
        assert not self.connection.closed, f"closed before {wanted}; last: {self.events[-5:]}"
        poller = select.poll()
        poller.register(self.connection, select.POLLIN)
        ready = poller.poll(max(0, deadline - time.monotonic()) * 1000)
        assert ready, f"no {wanted}; last: {self.events[-10:]}"
        self.connection.read()

    def expect(self, kind, **fields):
        """Waits for the first event of this class with these fields, and takes it."""
        deadline, seen = time.monotonic() + TIMEOUT, 0
        while True:
            for index in range(seen, len(self.events)):
                event = self.events[index]
                if isinstance(event, kind) and fields.items() <= vars(event).items():
                    return self.events.pop(index)
            seen = len(self.events)
            self._read(deadline, f"{kind} {fields}")

    def expect_close(self):
        deadline = time.monotonic() + TIMEOUT
        while not self.connection.closed:
            self._read(deadline, "close")

    def sync(self):
        serial = self.new_id()
        self.send(m.Sync(serial))
        self.expect(m.SyncDone, serial=serial)

    def take(self, *kinds):
        """After a sync, takes all events of these classes, or all events."""
        self.sync()
        taken = [event for event in self.events if not kinds or isinstance(event, kinds)]
        self.events[:] = [event for event in self.events if kinds and not isinstance(event, kinds)]
        return taken

    def create_window(self, width=100, height=100, x=-1, y=-1, title="raw", scale=1):
        self.send(m.CreateWindow(x, y, width, height, scale, title))
        return self.expect(m.WindowCreated).window_id

    def attach(self, window_id, pixels, format=Format.ARGB8888):
        p = pixels
        self.send(m.AttachBuffer(window_id, p.width, p.height, p.stride, format, p.size, p.file))

    def register(self, pixels, fourcc=Fourcc.ARGB8888):
        """Returns an id for AttachBufferId."""
        p, buffer_id = pixels, self.new_id()
        self.send(m.CreateBuffer(buffer_id, 0, p.width, p.height, p.stride, fourcc, 0, 0, p.file))
        return buffer_id

    def commit(self, window_id, damage=(0, 0, 0, 0)):
        self.send(m.Commit(window_id, -1, -1, 0, 0, *damage))

    def paint(self, window_id, width, height, color):
        """Attaches and commits one colour, and syncs."""
        pixels = Pixels(width, height, color)
        self.attach(window_id, pixels)
        self.commit(window_id)
        self.sync()
        return pixels

    def show_window(self, color, width=100, height=100, x=-1, y=-1, title="raw"):
        """A window of one colour, on screen when this returns."""
        window_id = self.create_window(width, height, x, y, title)
        self.paint(window_id, width, height, color)
        return window_id
