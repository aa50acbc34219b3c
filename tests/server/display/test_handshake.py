"""HELLO, and what each kind of bad message costs."""

import os
import select
import signal
import struct

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature
from plexyd.server.display.handlers import handler_for
from support.raw import RawClient
from support.timing import lasts


def test_hello_is_answered_with_the_screen_and_then_the_outputs(plexy_desktops):
    desktop = plexy_desktops(size=(1200, 900), scale=1.5)
    with RawClient(desktop.socket_path) as client:
        assert client.hello == m.HelloReply(1, client.id, 1.5, 1200, 900)
        info, done = client.take(m.OutputInfo, m.OutputDone)
        assert (info.pixel_width, info.pixel_height, info.scale_factor) == (1200, 900, 1.5)
        assert done == m.OutputDone(info.output_id)


WIDE_HELLO = struct.pack("<HII64s", 1, 74, 1, b"later")


def test_a_failed_handshake_gets_an_error_and_a_close(connect):
    for first, cause in [
        (m.Hello(2, "future").encode(), "version 2 is not supported"),
        (WIDE_HELLO, "32-bit length"),
        (m.Sync(1).encode(), "must be HELLO"),
        (struct.pack("<HH", 9999, 4), "must be HELLO"),
    ]:
        client = connect(hello=False)
        client.send_bytes(first)
        error = client.expect(m.ErrorMsg, error_code=ErrorCode.PROTOCOL_VERSION)
        assert cause in error.message
        client.expect_close()


def test_a_malformed_message_gets_an_error_and_a_close(connect):
    for data, cause in [
        (struct.pack("<HH", 7, 3), "length is 3"),
        (struct.pack("<HHI", 7, 8, 1), "Commit is too short"),
        (struct.pack("<HHI", 3, 8, 1), "CreateWindow is too short"),
        (struct.pack("<HHII", m.CommitDamage.opcode, 12, 1, 0x10000000), "CommitDamage is too"),
    ]:
        client = connect()
        client.send_bytes(data)
        assert cause in client.expect(m.ErrorMsg, error_code=ErrorCode.MALFORMED).message
        client.expect_close()


def test_a_refused_request_leaves_the_connection_alive(connect):
    client, other = connect(), connect()
    foreign = other.create_window()
    for data, code, cause in [
        (struct.pack("<HH", 9999, 4), ErrorCode.INVALID_OPCODE, "unknown opcode 9999"),
        (struct.pack("<HH", 0x100, 4), ErrorCode.INVALID_OPCODE, "not supported"),
        (m.FrameDone(1, 1).encode(), ErrorCode.INVALID_OPCODE, "unknown opcode 8"),
        (m.Hello(1, "again").encode(), ErrorCode.INVALID_OPCODE, "already"),
        (m.Commit(foreign, *[0] * 8).encode(), ErrorCode.INVALID_WINDOW, f"surface {foreign}"),
        (m.DestroyWindow(foreign).encode(), ErrorCode.INVALID_WINDOW, f"surface {foreign}"),
        (m.CreateSurface(5).encode(), ErrorCode.INVALID_ARGUMENT, "below 0x80000000"),
        (m.Receive(1, "a", None).encode(), ErrorCode.INVALID_ARGUMENT, "no descriptor"),
        (m.Capture(1, 1, 1, 0, 0, 0).encode(), ErrorCode.DENIED, "trust"),
    ]:
        client.send_bytes(data)
        [error] = client.take(m.ErrorMsg)
        assert error.error_code == code
        assert cause in error.message


def test_bytes_after_the_known_fields_are_ignored(connect):
    client = connect()
    client.send_bytes(struct.pack("<HHI5s", m.Sync.opcode, 13, 7, b"extra"))
    client.expect(m.SyncDone, serial=7)
    assert client.take(m.ErrorMsg) == []


def test_only_known_features_are_enabled(connect):
    client = connect()
    client.send(m.Enable(Feature.BUFFER_RELEASE | 1 << 31))
    assert client.expect(m.Enabled).features == Feature.BUFFER_RELEASE


def test_a_client_that_enabled_nothing_gets_no_extension_event(plexy_desktop, connect):
    client = connect()
    window = client.show_window((1, 2, 3), x=100, y=100)
    client.paint(window, 100, 100, (4, 5, 6))
    plexy_desktop.click(150, 150)
    plexy_desktop.key("a")
    plexy_desktop.copy("text")
    plexy_desktop.maximize(window)
    plexy_desktop.remove_output(plexy_desktop.add_output(300, 300))
    assert [event for event in client.take() if event.opcode >= 0x1000] == []


@pytest.mark.slow
def test_silence_ends_a_connection_and_a_greeting_does_not(connect):
    polite = connect()
    with lasts(10):
        mute = connect(hello=False)
        assert "no HELLO within 10 s" in mute.expect(m.ErrorMsg).message
    mute.expect_close()
    assert polite.take(m.ErrorMsg) == []


def test_the_time_for_a_greeting_can_be_set(plexy_desktop, connect):
    plexy_desktop.reload("[limits]\nhello_seconds = 0.2")
    with lasts(0.2):
        assert "no HELLO within 0.2 s" in connect(hello=False).expect(m.ErrorMsg).message


def test_debug_prints_both_ways_with_text_as_text(plexy_desktops):
    desktop = plexy_desktops(env={"PLEXY_DEBUG": "1"})
    with RawClient(desktop.socket_path) as client:
        window = client.show_window((1, 2, 3), title="\x1b[2J\n")
        client.expect(m.FrameDone)
    for line in [
        r"title='\x1b[2J\n'",
        f"<- Commit(window_id={window}",
        "-> FrameDone(",
        "-> Hello",
    ]:
        assert line in desktop.log


def test_every_request_is_handled():
    compiled = {m.AttachBuffer, m.AttachLayerBuffer, m.AttachDmaBuf, m.AttachBufferId, m.Sync}
    compiled |= {m.Commit, m.CommitDamage, m.CommitLayerSurface, m.SetSyncPoints}
    assert all(callable(handler_for(each)) for each in set(m.REQUESTS.values()) - compiled)


def test_a_client_that_dies_with_messages_unread_both_ways_is_noticed(plexy_desktop, connect):
    """Its socket then reports an error, after which uvloop calls a reader just once more."""
    for last_words in (1, 3000):
        client = connect()
        window = client.show_window((1, 2, 3))
        client.send(m.Sync(1))
        assert select.select([client.connection], [], [], 30)[0]
        os.kill(plexy_desktop.pid, signal.SIGSTOP)
        try:
            client.send(*[m.SetBufferScale(window, 1)] * last_words)
            client.close()
        finally:
            os.kill(plexy_desktop.pid, signal.SIGCONT)
        plexy_desktop.wait_until(lambda: not plexy_desktop.clients(), "the client to go", 10)
