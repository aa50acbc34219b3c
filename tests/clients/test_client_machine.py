"""The rules that plexy and the bridge share for connecting, with no socket and no clock."""

import math
import os
import random
import struct
from types import SimpleNamespace

import pytest

from plexyd._wire import Descriptor, WireError
from plexyd.protocol import messages as m
from plexyd.protocol.client import (
    RETRY_SECONDS,
    ClientMachine,
    Ended,
    EventReader,
    HandshakeError,
    OutputTable,
    Ready,
    Retry,
)
from plexyd.protocol.constants import PROTOCOL_VERSION, ErrorCode, Feature

WANTED = Feature.OUTPUTS | Feature.THEME


def machine(timeout=30, **options):
    return ClientMachine("a test", WANTED, timeout, **options)


def hello_reply(client_id):
    return m.HelloReply(PROTOCOL_VERSION, client_id, 1.0, 640, 480)


def shake_hands(client, now=0, pid=0, client_id=1, features=WANTED):
    client.connection_made(pid)
    assert client.receive(hello_reply(client_id), now) is None
    return client.receive(m.Enabled(features), now)


def ready(timeout=30, pid=0, **options):
    client = machine(timeout, **options)
    assert shake_hands(client, pid=pid, client_id=5) == Ready(is_reconnect=False)
    return client


def blank(kind, **fields):
    """A message whose other fields are zero."""
    zeros = kind.decode(struct.pack("<HH", kind.opcode, 1024) + bytes(1020))
    return kind(**vars(zeros) | fields)


def output_events(output_id, name, width=640):
    return [
        blank(m.OutputInfo, output_id=output_id),
        blank(m.OutputDetails, output_id=output_id, name=name, width=width),
        m.OutputDone(output_id),
    ]


def output_table(removed):
    def describe(output, info, details):
        output.id, output.width = info.output_id, details.width

    return OutputTable(SimpleNamespace, describe, removed.append)


def feed(table, events):
    for event in events:
        table.receive(event)


@pytest.mark.parametrize("most", [math.inf, 1, 3, "random"])
def test_a_handshake_whole_and_piecemeal_ends_with_a_whole_event(most):
    unknown = struct.pack("<HHI", 0x7FFF, 8, 0)
    events = [hello_reply(7), *output_events(3, "A-1"), m.Enabled(WANTED)]
    stream = unknown + b"".join(event.encode() for event in events)
    client, reader, table, chance = machine(), EventReader(), output_table([]), random.Random(1)
    assert client.connection_made() == [m.Hello(PROTOCOL_VERSION, "a test"), m.Enable(WANTED)]
    seen, outcome = [], None
    while outcome is None:
        size = min(len(stream), chance.randint(1, 9) if most == "random" else most)
        messages, stream = reader.feed(stream[:size]), stream[size:]
        for message in messages:
            seen.append(message)
            table.receive(message)
            outcome = client.receive(message, 0)
    assert (outcome, client.state, client.client_id) == (Ready(False), "ready", 7)
    assert seen == events and not stream and not reader.midway
    assert reader.feed(m.Ping(1).encode()[:-1]) == [] and reader.midway
    assert table.by_id[3] is table.by_name["A-1"]


def test_a_descriptor_that_comes_with_the_first_byte_stays_with_its_message():
    fd = Descriptor(os.open(os.devnull, os.O_RDONLY))
    data, reader = blank(m.Keymap, fd=fd).encode(), EventReader()
    *parts, (last,) = (reader.feed(bytes([b]), [] if i else [fd]) for i, b in enumerate(data))
    assert parts == [[]] * (len(data) - 1) and last.fd is fd


@pytest.mark.parametrize("size", [0, 3])
def test_a_message_shorter_than_its_header_is_an_error(size):
    with pytest.raises(WireError, match=f"cannot have {size} bytes"):
        EventReader().feed(struct.pack("<HH", 0x7FFF, size))


@pytest.mark.parametrize(
    ("events", "text"),
    [
        ([m.ErrorMsg(ErrorCode.LIMIT, "full")], "did not accept the connection: 'full'"),
        ([m.Enabled(WANTED)], "did not accept the connection: no reply"),
        ([hello_reply(1), m.ErrorMsg(ErrorCode.INVALID_OPCODE, "?")], "protocol extensions"),
        ([hello_reply(1), m.Enabled(WANTED)], "required features: KEYMAP, LOCK$"),
    ],
)
def test_a_failed_first_handshake_names_its_cause_and_is_not_retried(events, text):
    client = machine(required=Feature.KEYMAP | Feature.LOCK)
    client.connection_made()
    with pytest.raises(HandshakeError, match=text):
        for event in events:
            client.receive(event, 0)
    assert client.connection_lost(0) == Ended("never connected")


def test_a_feature_that_is_not_required_may_be_missing():
    assert shake_hands(machine(required=Feature.OUTPUTS), features=Feature.OUTPUTS) == Ready(False)


def test_errors_and_further_features_do_not_disturb_a_ready_connection():
    client = ready()
    assert client.enable(Feature.PING) == [m.Enable(Feature.PING)]
    assert client.enable(Feature.PING) == []
    for event in (m.Enabled(WANTED | Feature.PING), m.ErrorMsg(ErrorCode.DENIED, "no")):
        assert client.receive(event, 1) is None
    assert client.state == "ready"


def test_every_feature_is_asked_for_again_even_one_added_with_no_server():
    client = ready()
    client.enable(Feature.PING)
    client.connection_lost(1)
    assert client.enable(Feature.LOCK) == []
    assert client.connection_made()[1] == m.Enable(WANTED | Feature.PING | Feature.LOCK)


def test_after_a_crash_it_tries_at_once_and_then_until_its_time_is_up():
    client = ready()
    assert client.connection_lost(100) == Retry(0)
    client.connection_made()
    assert client.connection_lost(110, "a cause counts only once ready") == Retry(RETRY_SECONDS)
    assert client.connection_lost(129.9) == Retry(RETRY_SECONDS)
    assert client.connection_lost(130) == Ended("timed out")
    with pytest.raises(RuntimeError):
        client.connection_made()


def test_a_timeout_of_zero_never_retries_and_an_endless_one_always_does():
    assert ready(0).connection_lost(1) == Ended("timed out")
    client = ready(math.inf)
    assert [client.connection_lost(now) for now in (1, 1e12)] == [Retry(0), Retry(RETRY_SECONDS)]


@pytest.mark.parametrize(("lasted", "event"), [(1.9, Ended("timed out")), (2, Retry(0))])
def test_only_a_stable_connection_renews_the_time(lasted, event):
    client = ready(stable_seconds=2)
    client.connection_lost(10)
    assert shake_hands(client, now=39) == Ready(is_reconnect=True)
    assert client.connection_lost(39 + lasted) == event


@pytest.mark.parametrize(
    ("events", "cause", "outcome"),
    [
        ([m.ServerStopping(0)], "", Ended("quit")),
        ([m.ServerStopping(1)], "", Retry(0)),
        ([], "too many surfaces", Ended("dropped", "too many surfaces")),
    ],
)
def test_what_a_close_means(events, cause, outcome):
    client = ready()
    for event in events:
        client.receive(event, 1)
    assert client.connection_lost(1, cause) == outcome


@pytest.mark.parametrize(
    ("before", "after", "client_id", "restarts", "outcome"),
    [
        (40, 40, 6, False, Ended("dropped")),
        (40, 41, 6, False, Ready(True)),
        (40, 40, 5, False, Ready(True)),
        (40, 40, 6, True, Ready(True)),
        (0, 0, 6, False, Ready(True)),
    ],
)
def test_a_server_that_dropped_us_is_told_from_its_successor(
    before, after, client_id, restarts, outcome
):
    client = ready(pid=before)
    if restarts:
        client.receive(m.ServerStopping(1), 1)
    client.connection_lost(1)
    assert shake_hands(client, 1, after, client_id) == outcome


def test_an_output_changes_only_at_done_and_goes_when_removed():
    removed = []
    table = output_table(removed)
    feed(table, [m.OutputDone(9), m.OutputRemoved(9), *output_events(1, "A-1")])
    output = table.by_name["A-1"]
    *pending, done = output_events(1, "A-1", width=800)
    feed(table, pending)
    assert output.width == 640
    table.receive(done)
    assert output.width == 800
    table.receive(m.OutputRemoved(1))
    assert (removed, table.by_name, table.by_id) == ([output], {}, {})


def test_an_output_keeps_its_object_across_servers_that_number_it_differently():
    removed = []
    table = output_table(removed)
    feed(table, output_events(1, "A-1") + output_events(2, "B-1"))
    gone, kept = table.by_name.values()
    table.forget_ids()
    assert table.by_id == {} and len(table.by_name) == 2
    feed(table, output_events(1, "B-1"))
    table.drop_unannounced()
    assert list(table.by_name) == ["B-1"] and table.by_id[1] is kept and kept.id == 1
    assert len(removed) == 1 and removed[0] is gone
