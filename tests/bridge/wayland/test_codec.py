"""The object codec, against bytes laid out by hand."""

import os
import socket
import struct

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from plexyd._wire import Reactor
from plexyd.protocol.objects import EI, WAYLAND, Object, ObjectChannel, ProtocolError
from plexyd.server.eis import tables as ei_tables

ROWS = (
    ("numbers", "i u x f", 1, False),
    ("texts", "s ?s a", 1, False),
    ("things", "n:thing o:thing ?o", 1, False),
    ("pass", "h", 1, False),
    ("later", "", 2, False),
    ("end", "", 1, True),
)


class Thing(Object):
    interface, max_version, requests, events = "thing", 2, ROWS, ROWS

    def unhandled(self, name, arguments):
        self.channel.log.append((name, *arguments))


class Other(Thing):
    interface = "other"


class Channel(ObjectChannel):
    def __init__(self, framing=WAYLAND):
        ours, self.peer = socket.socketpair()
        super().__init__(ours.detach(), Reactor(), framing, server=True)
        self.log, self.errors = [], []
        self.on_error = self.errors.append
        self.thing = Thing(self, 2)
        Other(self, 3)

    def feed(self, data, fds=()):
        socket.send_fds(self.peer, [data], fds)
        self.read()

    def written(self):
        self.flush()
        return self.peer.recv(65536)


def message(opcode, body=b"", target=2):
    return struct.pack("<IHH", target, opcode, 8 + len(body)) + body


NUMBERS = message(0, struct.pack("<iIif", -5, 0xFFFFFFFF, -384, 0.25))
TEXTS = message(1, b"\4\0\0\0a\xc3\xa9\0" + b"\0\0\0\0" + b"\5\0\0\0bytes\0\0\0")


@pytest.mark.parametrize("step", [1, 3, 1000])
def test_messages_decode_however_they_are_cut(step):
    channel, data = Channel(), NUMBERS + TEXTS
    for start in range(0, len(data), step):
        channel.feed(data[start : start + step])
    assert channel.log == [("numbers", -5, 0xFFFFFFFF, -1.5, 0.25), ("texts", "aé", None, b"bytes")]


def test_messages_encode_to_the_same_bytes():
    channel = Channel()
    channel.thing.send("numbers", -5, 0xFFFFFFFF, -1.5, 0.25)
    channel.thing.send("later")
    channel.thing.send("texts", "aé", None, b"bytes")
    assert channel.written() == NUMBERS + TEXTS


def test_numbers_out_of_range_saturate():
    channel = Channel()
    channel.thing.send("numbers", 1 << 40, (1 << 32) + 7, -1e30, 0)
    assert channel.written() == message(0, struct.pack("<iIif", 2**31 - 1, 7, -(2**31), 0))


def test_a_descriptor_arrives_with_its_message():
    channel = Channel()
    readable, writable = os.pipe()
    channel.feed(message(3), [writable])
    os.write(channel.log[0][1].fileno(), b"x")
    assert os.read(readable, 1) == b"x"
    os.close(readable)
    os.close(writable)


def test_a_destructor_frees_the_id_and_tells_the_client():
    channel = Channel()
    channel.feed(message(5))
    assert not channel.thing.alive
    assert channel.written() == message(1, struct.pack("<I", 2), target=1)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (message(0, target=9), "no object 9"),
        (message(6), "no message 6"),
        (message(4), "needs version 2"),
        (message(0, b"\0" * 12), "cut short"),
        (struct.pack("<IHH", 2, 0, 4), "cannot be 4 bytes"),
        (struct.pack("<IHH", 2, 0, 9), "cannot be 9 bytes"),
        (message(1, b"\xff\xff\xff\xffabcd"), "cut short"),
        (message(1, b"\4\0\0\0abcd" + bytes(8)), "final NUL"),
        (message(1, bytes(12)), "null as argument 1"),
        (message(2, struct.pack("<III", 3, 2, 0)), "object with id 3"),
        (message(2, struct.pack("<III", 0xFF000000, 2, 0)), "object with id"),
        (message(2, struct.pack("<III", 4, 3, 0)), "takes a thing"),
        (message(2, struct.pack("<III", 4, 9, 0)), "does not exist"),
        (message(3), "without its descriptor"),
    ],
)
def test_a_malformed_message_names_its_fault_and_closes(data, complaint):
    channel = Channel()
    channel.feed(data + NUMBERS)
    assert complaint in str(channel.errors[0])
    assert channel.closed
    assert channel.log == []


@seed(1)
@settings(max_examples=100, deadline=None, database=None)
@given(st.integers(0, 6), st.lists(st.sampled_from([0, 1, 2, 3, 4, 8, 0xFFFFFFFF]), max_size=8))
def test_any_arguments_give_a_call_or_a_protocol_error(opcode, words):
    channel = Channel()
    channel.feed(message(opcode, struct.pack(f"<{len(words)}I", *words)))
    assert len(channel.log) + len(channel.errors) == 1
    assert all(isinstance(error, ProtocolError) for error in channel.errors)


def test_the_object_limit():
    channel = Channel()
    channel.object_limit = 3
    Thing(channel)
    with pytest.raises(ProtocolError, match="3 objects"):
        Thing(channel)


def test_ei_has_wide_ids_and_its_own_header():
    channel = Channel(EI)
    connection = ei_tables.EiConnection(channel)
    connection.send("seat", ei_tables.EiSeat(channel), 1)
    assert channel.written() == struct.pack("<QIIQI", 0xFF << 56, 28, 1, (0xFF << 56) + 1, 1)
    channel.feed(struct.pack("<QIIQQQ", 2, 40, 2, 7, 2, 0))
    assert channel.log == [("things", 7, channel.thing, None)]
