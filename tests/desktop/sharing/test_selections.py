import fcntl
import os
import random
import select
import socket
import subprocess
import sys
import termios
import time

import pytest

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, SelectionKind
from support.raw import TIMEOUT
from support.seat import error_of, fill_socket, open_files, trust, window
from support.sharing import TEXT, answer, ask, copy, latest_offer, read_all, source
from support.timing import attempts, await_server_timers, frozen, lasts

CLIPBOARD, PRIMARY = SelectionKind.CLIPBOARD, SelectionKind.PRIMARY


@pytest.fixture
def focused(connect):
    def focused():
        client = connect(features=Feature.DATA)
        client.window = window(client)
        return client

    return focused


def leave(desktop, client):
    client.close()
    desktop.wait_until(lambda: client.id not in [c["id"] for c in desktop.clients()], "its end")


def test_only_the_focus_is_told_and_just_before_it_gets_the_keys(plexy_desktop, focused):
    reader, writer = focused(), focused()
    reader.take()
    copy(writer, {TEXT: b"kept", "image/png": b"picture"})
    assert latest_offer(writer)[1] == [TEXT, "image/png"]
    assert reader.take(m.DataOffer, m.Selection) == []

    plexy_desktop.focus(reader.window)
    offer, *rest = reader.take(m.DataOffer, m.Selection, m.FocusIn)
    assert rest == [
        m.Selection(CLIPBOARD, offer.offer_id),
        m.Selection(PRIMARY, 0),
        m.FocusIn(reader.window),
    ]
    pipe = ask(reader, offer.offer_id, "image/png")
    answer(writer, b"live", "image/png")
    assert read_all(pipe) == b"live"
    assert read_all(ask(reader, offer.offer_id, "not/offered")) == b""


def test_setting_needs_the_focus_and_a_replaced_source_is_cancelled(plexy_desktop, focused):
    background, front = focused(), focused()
    first = copy(front, {TEXT: b"first"})
    old_offer, _ = latest_offer(front)
    refused = source(background)
    assert error_of(background, m.SetSelection(CLIPBOARD, refused)) == ErrorCode.DENIED
    assert error_of(background, m.SetSelection(CLIPBOARD, 0)) == ErrorCode.DENIED
    background.expect(m.SourceCancelled, source_id=refused)

    second = copy(front, {TEXT: b"second"})
    assert front.take(m.SourceCancelled) == [m.SourceCancelled(first)]
    assert read_all(ask(front, old_offer)) == b""
    front.send(m.SetSelection(CLIPBOARD, 0))
    front.expect(m.SourceCancelled, source_id=second)
    assert latest_offer(front) == (0, None)


def test_the_primary_selection_is_apart_and_ends_with_its_source(plexy_desktop, focused):
    reader, writer = focused(), focused()
    plexy_desktop.copy("clipboard")
    copy(writer, {TEXT: None}, PRIMARY)
    assert writer.take(m.SourceSend) == []
    plexy_desktop.focus(reader.window)
    pipe = ask(reader, latest_offer(reader, PRIMARY)[0])
    answer(writer, b"selected")
    assert read_all(pipe) == b"selected"
    leave(plexy_desktop, writer)
    assert latest_offer(reader, PRIMARY) == (0, None)
    assert plexy_desktop.paste() == "clipboard"


@pytest.mark.parametrize("ending", ["quit", "destroy"])
def test_the_clipboard_outlives_its_source(plexy_desktop, focused, ending):
    data = {TEXT: "Grüße\0".encode(), "image/png": random.Random(1).randbytes(50_000)}
    reader, writer = focused(), focused()
    source_id = copy(writer, data)
    plexy_desktop.focus(reader.window)
    earlier_offer, _ = latest_offer(reader)
    if ending == "quit":
        leave(plexy_desktop, writer)
    else:
        assert error_of(writer, m.DestroySource(source_id)) is None
    offer, types = latest_offer(reader)
    assert {each: read_all(ask(reader, offer, each)) for each in types} == data
    assert read_all(ask(reader, earlier_offer)) == data[TEXT]


def test_a_script_pastes_the_copy_without_asking_a_source_that_may_be_gone(plexy_desktop, focused):
    writer = focused()
    copy(writer, {TEXT: b"last words"})
    assert plexy_desktop.paste() == "last words"
    assert writer.take(m.SourceSend) == []


def test_a_password_is_never_read_or_kept(plexy_desktop, focused):
    reader, manager = focused(), focused()
    manager.send(m.SetSelection(CLIPBOARD, source(manager, TEXT, "x-kde-passwordManagerHint")))
    assert manager.take(m.SourceSend) == []
    leave(plexy_desktop, manager)
    assert latest_offer(reader) == (0, None)


def test_what_is_kept_stays_within_the_limit(plexy_desktop, focused):
    plexy_desktop.reload("[limits]\nclipboard_bytes = 1000")
    reader = focused()
    for data, kept in (
        ({TEXT: bytes(1000)}, [TEXT]),
        ({TEXT: bytes(1001)}, None),
        ({"image/png": bytes(1001), TEXT: b"small"}, [TEXT]),
    ):
        writer = focused()
        copy(writer, data)
        leave(plexy_desktop, writer)
        assert latest_offer(reader)[1] == kept
    assert plexy_desktop.plexyctl("copy", input=bytes(1001)).returncode
    assert plexy_desktop.paste() == "small"

    reader.send(m.SetSelection(CLIPBOARD, source(reader, *(f"x/{n}" for n in range(16)), TEXT)))
    asked = [request.mime_type for request in reader.take(m.SourceSend)]
    assert len(asked) == 16 and asked[0] == TEXT


def test_data_still_on_its_way_when_the_source_quits_is_waited_for(plexy_desktop, focused):
    reader, writer = focused(), focused()
    writer.send(m.SetSelection(CLIPBOARD, source(writer, TEXT, "never/answered")))
    late = writer.expect(m.SourceSend, mime_type=TEXT).fd
    writer.take()
    leave(plexy_desktop, writer)
    offer, types = latest_offer(reader)
    assert types == [TEXT]
    pipe = ask(reader, offer)
    reader.sync()
    os.write(late.fileno(), b"late")
    late.close()
    assert read_all(pipe) == b"late"


@pytest.mark.slow
def test_data_that_never_comes_is_given_up(plexy_desktop, focused):
    reader, writer = focused(), focused()
    writer.send(m.SetSelection(CLIPBOARD, source(writer)))
    leaked = writer.expect(m.SourceSend).fd
    with lasts(5):
        leave(plexy_desktop, writer)
        assert read_all(ask(reader, latest_offer(reader)[0])) == b""
    assert latest_offer(reader) == (0, None)
    leaked.close()


def stall(desktop, writer):
    """Copies two types, and hangs in the middle of the second. Returns its pipe."""
    writer.send(m.SetSelection(CLIPBOARD, source(writer, TEXT, "image/png")))
    answer(writer, b"whole")
    pipe = writer.expect(m.SourceSend).fd
    os.write(pipe.fileno(), b"half")
    desktop.wait_until(lambda: not any(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4))), "the read")
    writer.sync()
    await_server_timers(desktop, 0.6)
    return pipe


@pytest.mark.parametrize("first_to_end", ["pipe", "connection"])
def test_what_a_hung_source_wrote_before_its_death_is_not_kept(
    plexy_desktop, focused, first_to_end
):
    reader, writer = focused(), focused()
    pipe = stall(plexy_desktop, writer)
    files = open_files(plexy_desktop)
    if first_to_end == "pipe":
        with frozen(plexy_desktop.pid):
            pipe.close()
            writer.close()
        leave(plexy_desktop, writer)
    else:
        leave(plexy_desktop, writer)
        pipe.close()
    plexy_desktop.wait_until(lambda: open_files(plexy_desktop) < files - 1, "the pipe's end")
    assert latest_offer(reader)[1] == [TEXT]
    assert plexy_desktop.paste() == "whole"


@pytest.mark.slow
@pytest.mark.parametrize("sign_of_life", ["writes the rest", "lives on"])
def test_a_source_that_was_only_slow_is_kept(plexy_desktop, focused, sign_of_life):
    writer = focused()
    pipe = stall(plexy_desktop, writer)
    files = open_files(plexy_desktop)
    rest = b" and more" if sign_of_life == "writes the rest" else b""
    os.write(pipe.fileno(), rest)
    pipe.close()
    if sign_of_life == "lives on":
        plexy_desktop.wait_until(lambda: open_files(plexy_desktop) < files, "the pipe's end")
        writer.sync()
        await_server_timers(plexy_desktop, 1.05)
    leave(plexy_desktop, writer)
    assert plexy_desktop.paste_bytes("image/png") == b"half" + rest


def test_the_reader_sees_the_end_when_the_source_dies_in_mid_transfer(plexy_desktop, focused):
    writer = focused()
    copy(writer, {TEXT: b"whole"})
    reader = focused()
    offer, _ = latest_offer(reader)
    started = ask(reader, offer)
    fd = writer.expect(m.SourceSend).fd
    script = "import os, signal; os.write(1, b'half'); signal.pause()"
    process = subprocess.Popen([sys.executable, "-c", script], stdout=fd)
    fd.close()
    assert os.read(started.fileno(), 4) == b"half"
    unread = ask(reader, offer)
    reader.sync()
    process.kill(), process.wait(), writer.close()
    assert (read_all(started), read_all(unread)) == (b"", b"")


def test_32_mib_reach_a_slow_reader_while_another_never_reads(plexy_desktop, focused):
    data = random.Random(2).randbytes(32 << 20)
    reader, writer = focused(), focused()
    copy(writer, {TEXT: data})
    leave(plexy_desktop, writer)
    offer, _ = latest_offer(reader)
    files = open_files(plexy_desktop)
    stuck = list(map(Descriptor, os.pipe()))
    reader.send(m.Receive(offer, TEXT, stuck[1]))
    slow = ask(reader, offer)
    start = os.read(slow.fileno(), 1)
    reader.sync()
    assert start + read_all(slow, 1000) == data
    assert not fcntl.fcntl(stuck[1], fcntl.F_GETFL) & os.O_NONBLOCK
    stuck.clear()
    plexy_desktop.wait_until(lambda: open_files(plexy_desktop) <= files, "the closed pipe")


def test_any_kind_of_descriptor_can_receive(plexy_desktop, focused, tmp_path):
    client = focused()
    plexy_desktop.copy(data := "x" * 500_000)
    offer, _ = latest_offer(client)
    near, far = socket.socketpair()
    far.setblocking(False)
    path = tmp_path / "pasted"
    for fd in (far.detach(), os.open(path, os.O_WRONLY | os.O_CREAT), os.open(path, os.O_RDONLY)):
        assert error_of(client, m.Receive(offer, TEXT, Descriptor(fd))) is None
    with near:
        assert read_all(near) == data.encode()
    plexy_desktop.wait_until(lambda: path.read_text() == data, "the file")


def test_the_text_messages_share_the_clipboard(plexy_desktop, connect, focused):
    writer, old = focused(), connect(name="raw")
    old_window = window(old)

    def text():
        old.send(m.ClipboardGetText(old_window))
        return old.expect(m.ClipboardText, window_id=old_window).text

    assert text() == ""
    assert error_of(old, m.ClipboardSetText(old_window, "Grüße")) is None
    assert (text(), plexy_desktop.paste()) == ("Grüße", "Grüße")
    plexy_desktop.copy("ab" + "🙂" * 100_000)
    assert text() == "ab" + "🙂" * 255

    plexy_desktop.focus(writer.window)
    assert text() == ""
    assert error_of(old, m.ClipboardSetText(old_window, "sneaky")) == ErrorCode.DENIED
    copy(writer, {"STRING": b"kept"})
    plexy_desktop.focus(old_window)
    old.send(m.ClipboardGetText(old_window))
    answer(writer, b"Gr\xfc\xdfe", "STRING")
    assert old.expect(m.ClipboardText).text == "Grüße"


@pytest.mark.slow
def test_eight_requests_for_text_may_wait_and_get_what_has_come_in_three_seconds(focused):
    writer = focused()
    copy(writer, {TEXT: b"kept"})
    reader = focused()
    for _ in attempts():
        deadline = time.monotonic() + 3
        with lasts(3):
            reader.send(*[m.ClipboardGetText(reader.window)] * 9)
            pipes = [writer.expect(m.SourceSend).fd for _ in range(8)]
            for pipe in pipes:
                os.write(pipe.fileno(), b"so far")
            writer.sync()
            in_time = time.monotonic() < deadline
            texts = [reader.expect(m.ClipboardText).text for _ in range(2)]
        texts += [reader.expect(m.ClipboardText).text for _ in range(7)]
        if in_time:
            break
    assert texts == ["", *["so far"] * 8]
    assert writer.take(m.SourceSend) == []


def test_a_trusted_client_watches_and_sets_without_focus(plexy_desktop, connect, focused):
    app, manager = focused(), trust(plexy_desktop, connect())
    manager.send(m.WatchSelections())
    assert manager.take(m.WatchedSelection) == [m.WatchedSelection(s, 0, 0) for s in (0, 1)]
    plexy_desktop.copy("seen")
    assert read_all(ask(manager, manager.expect(m.WatchedSelection).offer_id)) == b"seen"
    own = source(manager, "x/own")
    manager.send(m.ForceSelection(PRIMARY, own))
    manager.expect(m.WatchedSelection, selection=PRIMARY, source_id=own)
    assert latest_offer(app, PRIMARY)[1] == ["x/own"]


def test_bad_requests_and_the_limits_on_sources(focused):
    client = focused()
    taken = source(client)
    invalid, limit = ErrorCode.INVALID_ARGUMENT, ErrorCode.LIMIT
    for request, code in (
        (m.CreateSource(taken, 0, [TEXT]), invalid),
        (m.CreateSource(5, 0, [TEXT]), invalid),
        (m.CreateSource(client.new_id(), 4, [TEXT]), invalid),
        (m.SetSelection(2, taken), invalid),
        (m.SetSelection(CLIPBOARD, 12), ErrorCode.INVALID_OBJECT),
        (m.DestroySource(12), ErrorCode.INVALID_OBJECT),
        (m.DestroyOffer(12), None),
        (m.CreateSource(client.new_id(), 0, ["x" * 255]), None),
        (m.CreateSource(client.new_id(), 0, ["x" * 256]), limit),
        (m.CreateSource(client.new_id(), 0, [str(n) for n in range(128)]), None),
        (m.CreateSource(client.new_id(), 0, [str(n) for n in range(129)]), limit),
        *((m.CreateSource(client.new_id(), 0, [TEXT]), None) for _ in range(61)),
        (m.CreateSource(client.new_id(), 0, [TEXT]), limit),
    ):
        assert error_of(client, request) == code


@pytest.mark.slow
def test_only_the_newest_offers_are_remembered(plexy_desktop, connect):
    watcher = trust(plexy_desktop, connect())
    plexy_desktop.copy("text")
    watcher.send(*[m.WatchSelections()] * 65)
    offers = [event.offer_id for event in watcher.take(m.DataOffer)]
    assert [read_all(ask(watcher, offer)) for offer in offers[:2]] == [b"", b"text"]


def test_unread_pastes_are_limited(plexy_desktop, focused):
    client = focused()
    plexy_desktop.copy("x" * 100_000)
    offer, _ = latest_offer(client)
    pipes = [ask(client, offer) for _ in range(32)]
    assert client.take(m.ErrorMsg) == []
    assert read_all(ask(client, offer)) == b""
    client.expect(m.ErrorMsg, error_code=ErrorCode.LIMIT)
    assert len(read_all(pipes[0])) == 100_000
    assert len(read_all(ask(client, offer))) == 100_000


@pytest.mark.slow
def test_unread_pastes_are_limited_in_all_and_end_after_their_clients(plexy_desktop, focused):
    plexy_desktop.copy("x" * 100_000)
    clients, pipes = [], []
    for _ in range(8):
        clients.append(client := focused())
        offer, _ = latest_offer(client)
        pipes += [ask(client, offer) for _ in range(32)]
        assert client.take(m.ErrorMsg) == []
    last = focused()
    offer, _ = latest_offer(last)
    assert read_all(ask(last, offer)) == b""
    for client in clients:
        client.close()
    plexy_desktop.wait_until(lambda: open_files(plexy_desktop) < 100, "the end of the pastes")
    assert len(read_all(ask(last, offer))) == 100_000


@pytest.mark.slow
def test_a_paste_whose_client_has_gone_is_given_up_after_five_silent_seconds(
    plexy_desktop, focused
):
    client = focused()
    plexy_desktop.copy("x" * 100_000)
    offer, _ = latest_offer(client)
    with lasts(5):
        pipe = ask(client, offer)
        client.sync()
        client.close()
        hang_up = select.poll()
        hang_up.register(pipe, select.POLLHUP)
        assert hang_up.poll(TIMEOUT * 1000)
    assert 0 < len(read_all(pipe)) < 100_000


def test_a_reader_cannot_get_a_slow_source_disconnected(plexy_desktop, focused):
    writer = focused()
    copy(writer, {TEXT: b"text"})
    reader = focused()
    offer, _ = latest_offer(reader)
    sink = Descriptor(os.open(os.devnull, os.O_WRONLY))
    fill_socket(plexy_desktop, writer)
    assert error_of(reader, *[m.Receive(offer, TEXT, sink)] * 64) is None
    assert error_of(reader, m.Receive(offer, TEXT, sink)) == ErrorCode.LIMIT
    assert len(writer.take(m.SourceSend)) == 64


def test_the_servers_own_reads_never_break_a_sources_pipe(plexy_desktop, focused):
    plexy_desktop.reload("[limits]\nclipboard_bytes = 1000")
    client = focused()
    client.send(m.SetSelection(CLIPBOARD, source(client)))
    answer(client, bytes(1 << 20))
    client.send(m.ClipboardGetText(client.window))
    answer(client, b"x" * (1 << 20))
    assert client.expect(m.ClipboardText).text == "x" * 1023
    files = open_files(plexy_desktop)
    unanswered = []
    for _ in range(100):
        client.send(m.SetSelection(CLIPBOARD, source_id := source(client)))
        unanswered.append(client.expect(m.SourceSend).fd)
        client.send(m.SetSelection(CLIPBOARD, 0), m.DestroySource(source_id))
    client.sync()
    assert os.write(unanswered[-64].fileno(), b"late") == 4
    with pytest.raises(BrokenPipeError):
        os.write(unanswered[-65].fileno(), b"too late")
    assert open_files(plexy_desktop) <= files + 64


@pytest.mark.slow
def test_a_pipe_that_is_no_longer_wanted_is_closed_after_ten_seconds(focused):
    client = focused()
    client.send(m.SetSelection(CLIPBOARD, source(client)))
    pipe = client.expect(m.SourceSend).fd
    with lasts(10):
        client.send(m.SetSelection(CLIPBOARD, 0))
        broken = select.poll()
        broken.register(pipe, select.POLLERR)
        assert broken.poll(TIMEOUT * 1000)
