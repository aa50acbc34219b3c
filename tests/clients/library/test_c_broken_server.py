"""The C library, under the sanitizers, against a server that sends what plexyd never would."""

import contextlib
import os
import random
import re
import socket
import struct
import subprocess
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol import schema
from plexyd.protocol.constants import FIRST_CLIENT_ID, DragAction, Layer
from plexyd.system import xkb
from support.c_probe import TYPES, Probe
from support.clients import PATIENCE
from support.seat import file_with
from support.tools import ROOT

EVENTS = [message for message in schema.MESSAGES if message.sender == "server"]
NUMBERS = [0, 0, 1, 1, 2, 3, 30, 272, 65535, 1 << 20, 2**31 - 1, 2**31, 2**32 - 1]
FLOATS = [0, 1, 1.5, -1, 1e-30, 3e38, float("inf"), float("nan")]
TEXTS = [b"", b"text/plain", b"STRING", b"\xf0\x9f", b"\x80" * 70, b"%s%n", "é".encode() * 3000]
GREETING = m.HelloReply(1, 1, 1, 800, 600).encode() + m.Enabled(0).encode()


class BrokenServer:
    """It greets one client, and discards all that this says but SYNC."""

    def __init__(self, stack, program):
        path = f"{stack.enter_context(tempfile.TemporaryDirectory())}/plexy.sock"
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(path)
            listener.listen()
            listener.settimeout(PATIENCE)
            variables = {"PLEXY_SOCKET": path}
            self.probe = Probe(subprocess.Popen, [program, "lively"], env=variables)
            stack.callback(self.probe.process.kill)
            self._socket = stack.enter_context(listener.accept()[0])
        self._lock = threading.Lock()
        self.send(GREETING)
        threading.Thread(target=self._answer, daemon=True).start()

    def send(self, data, fds=()):
        with self._lock:
            sent = socket.send_fds(self._socket, [data], fds) if fds else 0
            if data[sent:]:
                self._socket.sendall(data[sent:])

    def _answer(self):
        def reply(serial):
            with contextlib.suppress(OSError):
                self.send(m.SyncDone(serial).encode())

        # Replies wait on a thread of their own, so that reading never stops.
        with contextlib.suppress(OSError, struct.error), ThreadPoolExecutor(1) as pool:
            stream = self._socket.makefile("rb")
            while True:
                opcode, length = struct.unpack("<HH", stream.read(4))
                body = stream.read(length - 4)
                if opcode == m.Sync.opcode:
                    pool.submit(reply, *struct.unpack("<I", body))


@pytest.fixture
def broken_server(probe_program):
    with contextlib.ExitStack() as stack:
        yield BrokenServer(stack, probe_program)


def random_field(chance, field, ids):
    if field.is_variable:
        count = b"" if field.code == "z" else struct.pack("<I", chance.choice(NUMBERS))
        return count + b"\0".join(chance.choices(TEXTS, k=chance.randint(0, 3)))
    size = field.construct.sizeof()
    if field.length:
        return chance.choice(TEXTS).ljust(size, chance.choice([b"\0", b"x"]))[:size]
    if field.c_type == "float":
        return struct.pack("<f", chance.choice(FLOATS))
    is_id = field.name.endswith("_id") and chance.random() < 0.9
    return chance.choice(ids(field.name) if is_id else NUMBERS).to_bytes(8, "little")[:size]


@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3))])
def test_any_events_cut_short_or_full_of_nonsense(broken_server, seed):
    chance, server = random.Random(seed), broken_server
    probe = server.probe
    surfaces = [probe.create("", 9, 9), probe.layer("", Layer.TOP, 0, 0, 0, on=2)]
    probe.popup(0, 0, 0, 9, 9, 0, on=1)
    probe.shortcuts("ctrl+z", "a")
    probe.field("aé😀", 3, 1, 0)
    probe.accept(DragAction.COPY | DragAction.MOVE, "text/plain")
    probe.add_text("dragged")
    probe.icon(0)
    probe.touch(1, on=2)
    keymap = xkb.Keymap.from_names("de").text
    files = [file_with(keymap), file_with(b"nonsense"), *map(Descriptor, os.pipe())]
    events = [event for event in EVENTS if event.name != "SERVER_STOPPING"]
    # Chance alone would seldom get a paste or a drop under way.
    offer = m.DataOffer(1, DragAction.COPY, ["STRING"])
    opening = [m.FocusIn(surfaces[0]), offer, m.Selection(0, 1)]
    opening += [offer, m.DragEnter(surfaces[0], 1, 0, 0)]
    seen = set()
    for _ in range(20):
        newest = probe.new_id()

        def ids(name, newest=newest):
            if name in ("surface_id", "window_id"):
                return [*surfaces, surfaces[0], chance.randint(newest - 9, newest + 9)]
            is_ours = name.removesuffix("_id") in ("source", "binding", "lease", "buffer")
            return range(max(newest - 20, FIRST_CLIENT_ID), newest + 20) if is_ours else [1, 2]

        server.send(m.Keymap(len(keymap), 25, 0, files[0]).encode(), [files[0].fileno()])
        for message in opening:
            server.send(message.encode())
        for event in chance.choices(events, k=600):
            body = b"".join(random_field(chance, field, ids) for field in event.fields)
            body = body[: chance.randint(0, len(body))] if chance.random() < 0.1 else body
            fds = [chance.choice(files).fileno()] if event.fd and chance.random() < 0.9 else []
            server.send(struct.pack("<HH", event.opcode, 4 + len(body)) + body, fds)
        server.send(m.AppMenuActivate(surfaces[0], 77).encode())
        probe.read_until(lambda event: event.type == TYPES["MENU"] and event.code == 77)
        seen |= {event.type for event in probe.events}
        texts = [event.text + event.preedit for event in probe.events if event.type > 0]
        assert not re.search("[\udc80-\udcff]", "".join(texts)), "text is always UTF-8"
        probe.events.clear()
        probe.describe()
    reached = "DRAW KEY TEXT BUTTON TOUCH_UP PASTE DRAG_OVER GPU OUTPUTS LEASE_OFFERS"
    assert [kind for kind in reached.split() if TYPES[kind] not in seen] == []
    probe.finish()


@pytest.mark.parametrize(
    ("largest", "too_large"), [((65536, 1), (65537, 1)), ((32768, 16383), (32768, 16384))]
)
def test_a_size_past_any_buffer_is_reported_once(broken_server, largest, too_large):
    probe = broken_server.probe
    surface = probe.create("", 9, 9)
    broken_server.send(m.Configure(surface, *too_large, 1, 1, 1).encode())
    assert "cannot make a {}x{} buffer".format(*too_large) in probe.expect("FAILURE").error
    broken_server.send(m.Configure(surface, *largest, 1, 1, 2).encode())
    probe.expect("DRAW", damage=[0, 0, *largest])
    probe.finish()


@pytest.mark.parametrize(
    ("data", "fds", "reason"),
    [
        (struct.pack("<HH", 7, 3), 0, "malformed message"),
        (struct.pack("<HH", 7, 4), 200, "descriptors that no message takes"),
    ],
)
def test_a_stream_that_cannot_be_followed_ends_the_connection(broken_server, data, fds, reason):
    server = broken_server
    server.probe.new_id()
    with open(os.devnull) as file, contextlib.suppress(BrokenPipeError):
        for _ in range(2):
            server.send(data, [file.fileno()] * fds)
    assert reason in server.probe.expect("FAILURE").error
    server.probe.finish()


def test_it_knows_which_events_have_a_descriptor():
    source = (ROOT / "clients/c/plexy_link.c").read_text()
    body = re.search(r"has_descriptor\(uint16_t opcode\) \{(.*?)\}", source, re.DOTALL)[1]
    assert set(re.findall(r"PLEXY_OP_(\w+)", body)) == {event.name for event in EVENTS if event.fd}
