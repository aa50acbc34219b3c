"""Framing, descriptors and the send queue, over real socket pairs."""

import os
import select
import socket
import struct
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plexyd._wire import Connection, Descriptor, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol import schema
from plexyd.system import linux
from support.messages import class_of, field_values, reference_bytes

REQUESTS = [message for message in schema.MESSAGES if message.sender == "client"]


def listening(end, incoming):
    connection = Connection(end.detach(), Reactor(), incoming)
    received = []
    connection.on_message = received.append
    return connection, received


def read_all(connection):
    while not connection.closed and select.select([connection], [], [], 0)[0]:
        connection.read()


def numbered_file(number):
    fd = linux.memfd_create("numbered")
    os.ftruncate(fd, number)
    return Descriptor(fd)


def comparable(message):
    fields = dict(vars(message))
    if "fd" in fields:
        fields["fd"] = os.fstat(message.fd.fileno()).st_size
    return type(message), fields


with_values = lambda described: st.tuples(st.just(described), field_values(described))  # noqa: E731
some_request = st.sampled_from(REQUESTS) | st.sampled_from([each for each in REQUESTS if each.fd])


@settings(max_examples=80)
@given(st.lists(some_request.flatmap(with_values), min_size=1, max_size=6), st.data())
def test_any_split_of_the_stream_gives_the_same_messages(requests, data):
    stream, files, wanted = b"", [], []
    for number, (described, values) in enumerate(requests):
        encoded = reference_bytes(described, values)
        file = numbered_file(number) if described.fd else None
        stream += encoded
        if file:
            # A descriptor may come with any byte up to its message's last, in order.
            earliest = files[-1][0] if files else 0
            files.append((data.draw(st.integers(earliest, len(stream) - 1)), file))
        wanted.append(comparable(class_of(described).decode(encoded, file)))
    cuts = data.draw(
        st.sets(st.integers(0, len(stream)), max_size=12) | st.just(set(range(300)))
    ) & set(range(len(stream)))
    cuts = sorted(cuts | {0, len(stream)})

    ours, theirs = socket.socketpair()
    connection, received = listening(theirs, m.REQUESTS)
    with ours:
        for start, end in zip(cuts, cuts[1:], strict=False):  # noqa: RUF007
            fds = [file.fileno() for position, file in files if start <= position < end]
            socket.send_fds(ours, [stream[start:end]], fds)
            read_all(connection)
    assert [comparable(message) for message in received] == wanted


@pytest.fixture
def pair():
    """A server's end that sends events, the client's end, and what that has received."""
    near, far = socket.socketpair()
    return listening(near, m.REQUESTS)[0], *listening(far, m.EVENTS)


def fill(sender):
    while sender.flush():
        for _ in range(2000):
            sender.send(m.SyncDone(0))


def drain(sender, receiver, received):
    while not sender.flush():
        read_all(receiver)
    read_all(receiver)
    return [event for event in received if event != m.SyncDone(0)]


def test_a_full_socket_merges_motion_and_keeps_clicks_in_place(pair):
    sender = pair[0]
    fill(sender)
    for step in range(1, 1001):
        sender.send(m.PointerMotion(1, step, 0))
        sender.send(m.RelativeMotion(1, 1, 2, 0, 0))
        if step == 400:
            sender.send(m.PointerButton(1, 272, 1, step, 0))
    assert drain(*pair) == [
        m.PointerMotion(1, 400, 0),
        m.RelativeMotion(1, 400, 800, 0, 0),
        m.PointerButton(1, 272, 1, 400, 0),
        m.PointerMotion(1, 1000, 0),
        m.RelativeMotion(1, 600, 1200, 0, 0),
    ]


def test_a_full_socket_keeps_the_last_configure_of_each_window(pair):
    fill(pair[0])
    for serial in range(1, 101):
        pair[0].send(m.Configure(1 + serial % 2, serial, serial, 1, 1, serial))
    assert [(event.window_id, event.serial) for event in drain(*pair)] == [(2, 99), (1, 100)]


def test_nothing_merges_while_the_socket_has_room(pair):
    events = [m.PointerMotion(1, x, 0) for x in range(5)]
    for event in events:
        pair[0].send(event)
    assert drain(*pair) == events


def test_descriptors_keep_their_order_through_a_full_socket(pair):
    fill(pair[0])
    for number in range(1, 101):
        pair[0].send(m.Keymap(number, 0, 0, numbered_file(number)))
    sizes = [(event.size, os.fstat(event.fd.fileno()).st_size) for event in drain(*pair)]
    assert sizes == [(number, number) for number in range(1, 101)]


def test_the_queue_limit_closes_only_past_it(pair):
    sender, causes = pair[0], []
    sender.on_close = causes.append
    fill(sender)
    sender.queue_limit = sender.queued_bytes + 16
    sender.send(m.SyncDone(1))
    sender.send(m.SyncDone(2))
    sender.flush()
    assert causes == []
    sender.send(m.SyncDone(3))
    assert causes == [], "a send never calls back"
    sender.flush()
    assert causes == [f"it left over {sender.queue_limit} bytes unread"]


@pytest.mark.parametrize(("count", "closes"), [(1024, False), (1025, True)])
def test_the_limit_on_unread_descriptors(pair, count, closes):
    resource = pytest.importorskip("resource")
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    sender, file = pair[0], numbered_file(1)
    fill(sender)
    for _ in range(count):
        sender.send(m.Keymap(1, 0, 0, file))
    sender.flush()
    assert sender.closed == closes
    sender.close()


@pytest.mark.parametrize(("count", "closes"), [(256, False), (257, True)])
def test_the_limit_on_descriptors_that_no_message_takes(count, closes):
    ours, theirs = socket.socketpair()
    connection, _ = listening(theirs, m.REQUESTS)
    file = numbered_file(1)
    with ours:
        for batch in (200, count - 200):
            socket.send_fds(ours, [m.Sync(1).encode()], [file.fileno()] * batch)
        read_all(connection)
        assert connection.closed == closes
    connection.close()


def test_a_failing_handler_loses_no_later_message(pair):
    sender, receiver, received = pair

    def handle(event):
        if event.serial == 1:
            raise KeyboardInterrupt
        received.append(event)

    receiver.on_message = handle
    sender.send(m.SyncDone(1))
    sender.send(m.SyncDone(2))
    sender.flush()
    with pytest.raises(KeyboardInterrupt):
        receiver.read()
    receiver.read()
    assert received == [m.SyncDone(2)]


def test_last_words_arrive_although_writing_has_failed(pair):
    sender, receiver, received = pair
    sender.send(m.ErrorMsg(1, "goodbye"))
    sender.close()
    receiver.send(m.Sync(1))
    receiver.flush()
    read_all(receiver)
    assert received == [m.ErrorMsg(1, "goodbye")]
    assert receiver.closed


def test_unknown_events_are_skipped():
    ours, theirs = socket.socketpair()
    connection, received = listening(theirs, m.EVENTS)
    with ours:
        ours.send(struct.pack("<HHI", 0x7777, 8, 0) + m.SyncDone(5).encode())
        read_all(connection)
    assert received == [m.SyncDone(5)]


@pytest.mark.parametrize("is_read", [True, False])
def test_a_lingering_socket_is_closed_without_waiting(is_read):
    with socket.create_server(("127.0.0.1", 0)) as server:
        lingering = socket.create_connection(server.getsockname())
        lingering.setblocking(False)
        with pytest.raises(BlockingIOError):
            while True:
                lingering.send(bytes(65536))
        # Its last close waits an hour for a reader, far past the tests' time limit.
        lingering.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 3600))
        ours, theirs = socket.socketpair()
        connection, received = listening(theirs, m.REQUESTS)
        with ours, lingering:
            socket.send_fds(ours, [m.Receive(1, "", None).encode()], [lingering.fileno()])
        if is_read:
            read_all(connection)
            received[0].fd.close()
            assert received[0].fd.fileno() == -1
        connection.close()
        assert connection.fileno() == -1


OTHERS_HOLD_ALL_DESCRIPTORS = """
import errno, os, resource, socket, uvloop
from plexyd._wire import Connection, Descriptor, Reactor
from plexyd.system import linux
from plexyd.protocol import messages as m

loop = uvloop.new_event_loop()
(hoard, deaf), (ours, theirs) = socket.socketpair(), socket.socketpair()
connection = Connection(ours.detach(), Reactor(loop), m.EVENTS)
message = m.Receive(1, "", Descriptor(linux.memfd_create("sent")))
if os.geteuid() == 0:
    os.setuid(54321)  # the kernel does not hold root to the limit
resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
try:
    while True:
        socket.send_fds(hoard, [b"x"], [0])
except OSError as error:
    assert error.errno == errno.ETOOMANYREFS
connection.send(message)
assert not connection.flush()
deaf.close()
loop.add_reader(theirs, loop.stop)
loop.run_forever()
data, fds, _, _ = socket.recv_fds(theirs, 4096, 1)
assert (data, len(fds), connection.closed) == (message.encode(), 1, False)
"""


def test_a_descriptor_waits_while_others_have_too_many_in_flight():
    command = [sys.executable, "-c", OTHERS_HOLD_ALL_DESCRIPTORS]
    result = subprocess.run(command, input=b"", capture_output=True, timeout=60)
    assert result.returncode == 0, result.stderr.decode()
