"""A libei client with its own framing, so that it can check the server's and break any rule."""

import contextlib
import itertools
import socket
import struct
from collections import deque, namedtuple

from plexyd._wire import Descriptor
from plexyd.protocol.objects import Object
from plexyd.server.eis import tables as ei_tables
from support.raw import TIMEOUT

RECEIVER, SENDER = 1, 2
TABLES = {
    table.interface: table
    for table in vars(ei_tables).values()
    if isinstance(table, type) and table is not Object and issubclass(table, Object)
}
EVERYTHING = {name: table.max_version for name, table in TABLES.items() if name != "ei_handshake"}
REQUIRED = {"ei_connection", "ei_callback", "ei_pingpong", "ei_seat", "ei_device"}
HEADER = struct.Struct("<QII")
FORMATS = {"u": "<I", "i": "<i", "f": "<f", "U": "<Q", "n": "<Q"}

Event = namedtuple("Event", "object_id name arguments")


def kinds(signature):
    return [word.partition(":")[0].lstrip("?") for word in signature.split()]


def pack(kind, value):
    if kind != "s":
        return struct.pack(FORMATS[kind], value)
    text = value.encode() + b"\0"
    return struct.pack("<I", len(text)) + text + bytes(-len(text) % 4)


class Device:
    def __init__(self, client, device_id):
        self.client, self.id = client, device_id
        self.parts, self.regions, self.name = {}, [], None
        self.resumed = False

    def start(self):
        self.client.request(self.id, "start_emulating", self.client.serial, self.client.new_id())
        return self

    def stop(self):
        self.client.request(self.id, "stop_emulating", self.client.serial)

    def send(self, interface, name, *arguments):
        self.client.request(self.parts[interface], name, *arguments)

    def frame(self):
        self.client.request(self.id, "frame", self.client.serial, 0)

    def emit(self, interface, name, *arguments):
        """One event in a frame of its own, handled when this returns."""
        self.send(interface, name, *arguments)
        self.frame()
        self.client.sync()


class EiClient:
    def __init__(self, path, context=SENDER, interfaces=EVERYTHING, handshake=True):
        """`path` may also be a connected socket."""
        self.socket = path if isinstance(path, socket.socket) else socket.socket(socket.AF_UNIX)
        self.socket.settimeout(TIMEOUT)
        if self.socket is not path:
            self.socket.connect(str(path))
        self.interfaces = {0: "ei_handshake"}
        self.events, self.capabilities, self.devices, self.versions = [], {}, {}, {}
        self.serial, self.connection, self.seat = 0, None, None
        self.answers_pings = True
        self.says_ready = context == SENDER
        self._write = self.socket.sendall
        self._data, self._fds = b"", deque()
        self.new_id = itertools.count(1).__next__
        if handshake:
            self.request(0, "handshake_version", 1)
            self.request(0, "name", "test")
            if context is not None:
                self.request(0, "context_type", context)
            for name, version in interfaces.items():
                self.request(0, "interface_version", name, version)
            self.request(0, "finish")
            self.expect("connection")
            if interfaces.keys() >= REQUIRED:
                self.expect("done")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send_raw(self, object_id, opcode, body=b""):
        self._write(HEADER.pack(object_id, HEADER.size + len(body), opcode) + body)

    @contextlib.contextmanager
    def in_one_write(self):
        messages = []
        self._write = messages.append
        yield
        self._write = self.socket.sendall
        self._write(b"".join(messages))

    def request(self, object_id, name, *arguments):
        rows = TABLES[self.interfaces[object_id]].requests
        opcode = [row[0] for row in rows].index(name)
        pairs = zip(kinds(rows[opcode][1]), arguments, strict=True)
        self.send_raw(object_id, opcode, b"".join(itertools.starmap(pack, pairs)))

    def bind(self, *interfaces):
        self.request(self.seat, "bind", sum(self.capabilities[name] for name in interfaces))
        self.sync()
        if self.says_ready:
            self.sync()

    def request_device(self, *interfaces):
        """The devices that it brought."""
        known = set(self.devices)
        self.request(self.seat, "request_device", sum(self.capabilities[n] for n in interfaces))
        self.sync()
        self.sync()
        return [device for device in self.devices.values() if device.id not in known]

    def device(self, interface):
        return next(device for device in self.devices.values() if interface in device.parts)

    def emulate(self, *interfaces):
        """The started device that has the first interface."""
        self.bind(*interfaces)
        return self.device(interfaces[0]).start()

    def ask_sync(self):
        callback = self.new_id()
        self.interfaces[callback] = "ei_callback"
        self.request(self.connection, "sync", callback, 1)
        return callback

    def sync(self):
        assert self.expect("done", self.ask_sync()).arguments == [0]

    def take(self, *names):
        self.sync()
        events, self.events = self.events, []
        return [(e.name, *e.arguments) for e in events if not names or e.name in names]

    def expect(self, name, object_id=None):
        while True:
            for index, event in enumerate(self.events):
                if event.name == name and object_id in (None, event.object_id):
                    return self.events.pop(index)
            assert self.read(), f"closed before {name}; last: {self.events[-3:]}"

    def read_to_end(self):
        """The reason that the server gave for the close, if any."""
        while self.read():
            pass
        return next((e.arguments[1] for e in self.events if e.name == "disconnected"), None)

    def read(self):
        try:
            data, fds, _, _ = socket.recv_fds(self.socket, 65536, 16)
        except ConnectionResetError:
            return False
        self._data += data
        self._fds.extend(map(Descriptor, fds))
        while len(self._data) >= HEADER.size:
            object_id, length, opcode = HEADER.unpack_from(self._data)
            if len(self._data) < length:
                break
            body, self._data = self._data[HEADER.size : length], self._data[length:]
            name, signature, _, _ = TABLES[self.interfaces[object_id]].events[opcode]
            event = Event(object_id, name, self._unpack(signature, body))
            self.events.append(event)
            self._follow(*event)
        return bool(data)

    def _unpack(self, signature, body):
        values = []
        for kind in kinds(signature):
            if kind == "h":
                values.append(self._fds.popleft())
            elif kind == "s":
                (size,) = struct.unpack_from("<I", body)
                values.append(body[4 : 3 + size].decode() if size else None)
                body = body[4 + size + -size % 4 :]
            else:
                values.append(struct.unpack_from(FORMATS[kind], body)[0])
                body = body[struct.calcsize(FORMATS[kind]) :]
        assert not body
        return values

    def _follow(self, object_id, name, arguments):
        device = self.devices.get(object_id)
        if name in ("connection", "resumed", "paused", "destroyed", "modifiers", "frame"):
            assert arguments[0] > self.serial
            self.serial = arguments[0]
        if name == "interface_version":
            self.versions[arguments[0]] = arguments[1]
        elif name == "connection":
            self.connection = self._adopt(arguments[1], "ei_connection")
        elif name == "seat":
            self.seat = self._adopt(arguments[0], "ei_seat")
        elif name == "ping" and self.answers_pings:
            self.request(self._adopt(arguments[0], "ei_pingpong"), "done", 0)
        elif name == "capability":
            self.capabilities[arguments[1]] = arguments[0]
        elif name == "device":
            self.devices[arguments[0]] = Device(self, self._adopt(arguments[0], "ei_device"))
        elif name == "interface":
            device.parts[arguments[1]] = self._adopt(arguments[0], arguments[1])
        elif name == "done" and device and self.says_ready and self.versions["ei_device"] >= 3:
            self.request(object_id, "ready")
        elif name == "region":
            device.regions.append(tuple(arguments))
        elif name in ("resumed", "paused"):
            device.resumed = name == "resumed"
        elif name == "destroyed":
            self.devices.pop(object_id, None)

    def _adopt(self, object_id, interface):
        assert object_id >= 0xFF << 56 and object_id not in self.interfaces
        self.interfaces[object_id] = interface
        return object_id
