"""The control socket as a script sees it."""

import contextlib
import json
import os
import signal
import socket

import pytest

from plexy.testing import Desktop
from plexyd.protocol import messages as m
from plexyd.server.control.line_socket import MAX_LINE_BYTES, MAX_UNREAD_DESCRIPTORS
from plexyd.server.control.registry import COMMANDS
from plexyd.server.control.service import MAX_PEERS
from support.command_line import Line, wait_for
from support.raw import RawClient

DONE = {"ok": True, "result": None}


@pytest.fixture(scope="module")
def desktop():
    limits = '[limits]\nqueued_bytes = "64 KiB"\nclipboard_bytes = "2 MiB"'
    with Desktop(size=(320, 200), decorations=False, config=limits) as desktop:
        yield desktop


@pytest.fixture
def line(desktop):
    with Line(desktop.control_path) as line:
        yield line


@pytest.fixture
def client(desktop):
    with RawClient(desktop.socket_path) as client:
        client.window = client.show_window((255, 0, 0), x=0, y=0)
        yield client
    desktop.wait_until(lambda: not desktop.clients(), "the client to go")


@pytest.mark.parametrize(
    ("sent", "error"),
    [
        (b"windows", "not JSON"),
        (b'{"command": "\xff"}', "not JSON in UTF-8"),
        pytest.param(b"[" * 100_000, "not JSON", id="deep"),
        (b'["windows"]', 'a request is an object such as {"command"'),
        (b'{"command": []}', "a request is an object"),
        (b'{"command": "windwos"}', "unknown command 'windwos'; did you mean windows?"),
        (b'{"command": "windows", "peer": 1}', "unknown field 'peer'; it takes none"),
        (b'{"command": "wait", "titel": "a"}', "unknown field 'titel'; did you mean title?"),
        (b'{"command": "pointer", "x": 1}', "missing field: y"),
        (b'{"command": "pointer", "x": "1", "y": 1}', "x: expected a number, not '1'"),
        (b'{"command": "pointer", "x": NaN, "y": 1}', "x: the number is out of range"),
        (b'{"command": "focus", "id": true}', "id: expected a whole number, not True"),
        (b'{"command": "focus", "id": 999}', "there is no window 999"),
        (b'{"command": "type", "text": "\\ud800"}', "text: the text is not valid Unicode"),
        (b'{"command": "trust", "client": 999}', "there is no client 999"),
        (b'{"command": "step"}', "the frame clock is running"),
    ],
)
def test_a_bad_request_gets_its_cause_and_the_connection_lives(line, sent, error):
    line.socket.sendall(sent + b"\n")
    reply = line.read()
    assert reply["ok"] is False
    assert error in reply["error"]
    assert line.ask("workspace") == {"ok": True, "result": 1}


def test_no_value_in_any_field_is_a_fault(plexy_desktop, connect):
    window = connect().show_window((255, 0, 0))
    odd = [None, True, -1, 0, 2**31, 2**62, 0.5, -1e18, "", "\0", "é" * 300, "²", [], [[], {}]]
    usual = {"id": window, "name": "HEADLESS-1", "timeout": 0, "side": "left", "phase": "down"}
    usual |= {"key": "a", "text": "a", "size": "8x8", "pressed": False, "stepped": False}
    skipped = {"quit", "restart", "events", "copy", "drag", "output-remove", "close"}
    with Line(plexy_desktop.control_path) as line:
        for name in sorted(COMMANDS.keys() - skipped):
            command = COMMANDS[name]
            base = {field: usual.get(field, 1) for field in command.required}
            base |= {"timeout": 0} if "timeout" in command.types else {}
            for field in command.types:
                for value in odd if field != "timeout" else [-1, 2**62]:
                    reply = line.ask(name, **base | {field: value})
                    assert "internal error" not in reply.get("error", ""), (name, field, value)


def test_requests_may_come_in_pieces_or_all_at_once(line):
    for byte in b'\r\n{"command": "workspace"}\r\n\n':
        line.socket.send(bytes([byte]))
    assert line.read()["result"] == 1
    line.socket.sendall(b'{"command": "layers"}\n{"command": "workspace"}\n' * 200)
    assert [line.read()["result"] for _ in range(400)] == [[], 1] * 200


def test_a_peer_that_shuts_its_writing_side_still_gets_its_replies(line):
    line.socket.sendall(b'{"command": "wait", "timeout": 0.05}\n{"command": "workspace"}')
    line.socket.shutdown(socket.SHUT_WR)
    assert line.read()["error"].startswith("timed out")
    assert [line.read()["result"], line.read()] == [1, None]


def test_requests_count_although_their_sender_has_gone(line, client):
    line.send("type", text="a")
    line.send("click", x=5, y=6)
    line.close()
    assert client.expect(m.PointerButton, state=0).y == 6


def test_a_wait_ends_with_its_peer(desktop):
    before = desktop.stats()["descriptors"]
    with Line(desktop.control_path) as line:
        line.ask("workspace")
        line.send("wait", title="never", timeout=10_000)
    wait_for(lambda: desktop.stats()["descriptors"] <= before)


def test_an_action_returns_after_its_event_is_in_the_clients_socket(line, client):
    for x in range(1, 50):
        assert line.ask("click", x=x, y=1) == DONE
        client.connection.read()
        assert m.PointerButton(client.window, 272, 0, x, 1) in client.events


def test_what_a_peer_holds_is_released_when_it_goes(line, client):
    line.ask("pointer", x=5, y=5)
    line.ask("key", key="ctrl", pressed=True)
    line.ask("button", pressed=True)
    assert [event.state for event in client.take(m.Key, m.PointerButton)] == [1, 1]
    line.close()
    client.expect(m.Key, keycode=29, state=0)
    client.expect(m.PointerButton, state=0)


def test_events_start_with_the_full_state(desktop, line, client):
    state = line.ask("events")["result"]
    assert (state["event"], state["outputs"]) == ("state", desktop.outputs())
    assert state["windows"] == desktop.control("windows") != []
    client.send(m.SetWindowTitle(client.window, "new\n"))
    event = line.read()
    assert (event["event"], event["window"]["title"]) == ("window-changed", "new\n")
    client.send(m.SessionLock(1), m.SessionUnlock())
    locks = (event for event in iter(line.read, None) if event["event"] == "lock-changed")
    assert [next(locks)["locked"], next(locks)["locked"]] == [True, False]


def test_a_deaf_subscriber_and_half_a_request_hold_nobody_up(desktop, client):
    with Line(desktop.control_path) as deaf, Line(desktop.control_path) as halting:
        deaf.ask("events")
        halting.socket.sendall(b'{"command": "works')
        title = 0
        while "dropped the control connection" not in desktop.log:
            title += 1
            assert title < 2000
            client.send(m.SetWindowTitle(client.window, str(title)))
            client.commit(client.window)
            assert desktop.windows()[0].title == str(title)
        client.expect(m.FrameDone)
        assert desktop.log.count("it left over 65536 bytes unread") == 1
        halting.socket.sendall(b'pace"}\n')
        assert halting.read()["result"] == 1


def test_a_subscriber_that_is_only_slow_misses_nothing(desktop, line, client):
    line.ask("events")
    for title in range(100):
        client.send(m.SetWindowTitle(client.window, str(title)))
        client.sync()
    assert [line.read()["window"]["title"] for _ in range(100)] == list(map(str, range(100)))


def test_a_peer_that_floods_and_never_reads_is_made_to_wait(desktop, line):
    before = desktop.stats()["resident_bytes"]
    request, sent = b'{"command": "outputs"}\n', 0
    line.socket.settimeout(0.3)
    with contextlib.suppress(TimeoutError):
        while sent < 20 * MAX_LINE_BYTES:
            sent += line.socket.send(request * 1000)
    assert sent < 2 * MAX_LINE_BYTES
    assert desktop.stats()["resident_bytes"] - before < 8 << 20


def test_the_longest_request(line):
    request = b'{"command": "workspace"}'
    line.socket.sendall(request.ljust(MAX_LINE_BYTES) + b"\n")
    assert line.read()["ok"]
    line.socket.sendall(request.ljust(MAX_LINE_BYTES + 1))
    assert [line.read()["error"], line.read()] == ["a request may have 1048576 bytes", None]


def test_the_most_peers(plexy_desktop):
    with contextlib.ExitStack() as stack:
        # The fixture holds one.
        lines = [
            stack.enter_context(Line(plexy_desktop.control_path)) for _ in range(MAX_PEERS - 1)
        ]
        assert lines[-1].ask("workspace")["ok"]
        assert b"takes 256 connections" in plexy_desktop.plexyctl("windows").stderr
        lines[0].close()
        assert plexy_desktop.plexyctl("windows").returncode == 0


def test_unread_screenshots_cannot_pile_up(line, client):
    for _ in range(MAX_UNREAD_DESCRIPTORS + 1):
        line.send("screenshot")
    line.send("click", x=1, y=1)
    client.expect(m.PointerButton)
    replies = [line.read()["ok"] for _ in range(MAX_UNREAD_DESCRIPTORS + 2)]
    assert replies == [True] * MAX_UNREAD_DESCRIPTORS + [False, True]
    assert all(line.ask("screenshot")["ok"] for _ in range(2 * MAX_UNREAD_DESCRIPTORS))


def test_pixels_come_by_descriptor(line, client):
    line.send("screenshot")
    data, (fd,), _, _ = socket.recv_fds(line.socket, 4096, 1)
    picture = json.loads(data)["result"]
    assert (picture["width"], picture["height"], picture["format"]) == (320, 200, "XRGB8888")
    assert (os.fstat(fd).st_size, os.read(fd, 3)) == (320 * 200 * 4, b"\0\0\xff")
    os.close(fd)


def test_the_largest_copy_and_a_refused_one_keeps_the_stream_in_step(desktop, line):
    data = b'\n{"command": "quit"}\n'.ljust(2 << 20)
    line.send("copy", size=len(data))
    line.socket.sendall(data)
    assert line.read() == DONE
    line.send("copy", size=len(data) + 1)
    line.socket.sendall(data + b"!")
    assert "the clipboard holds 2097152 bytes" in line.read()["error"]
    line.send("copy", size=10)
    line.socket.sendall(b"short")
    line.socket.shutdown(socket.SHUT_WR)
    assert line.read()["error"] == "the data ended 5 bytes early"
    assert desktop.paste_bytes() == data


def test_trust_opens_the_trusted_requests(line, client):
    client.send(m.InjectPosition(1, 7, 8))
    assert "needs trust" in client.expect(m.ErrorMsg).message
    assert line.ask("trust", client=client.id) == DONE
    client.send(m.InjectPosition(1, 7, 8), m.InjectButton(1, 272, 1))
    assert client.expect(m.PointerButton).y == 8


@pytest.mark.parametrize("last_words", [b'{"comm', b'{"command": "layers"}\n' * 5000], ids=len)
def test_a_peer_that_dies_with_bytes_unread_both_ways_is_noticed(desktop, line, client, last_words):
    line.ask("key", key="shift", pressed=True)
    line.send("workspace")
    line.socket.recv(1, socket.MSG_PEEK)
    os.kill(desktop.pid, signal.SIGSTOP)
    try:
        line.socket.sendall(last_words)
        line.close()
    finally:
        os.kill(desktop.pid, signal.SIGCONT)
    client.expect(m.Key, state=0)


@pytest.mark.parametrize(
    ("fields", "error"),
    [(b'"size": 22, "tpye": ""', "unknown field"), (b'"size": -22', "size: expected")],
)
def test_the_data_of_a_malformed_copy_is_not_taken_for_requests(line, fields, error):
    line.socket.sendall(b'{"command": "copy", %s}\n{"command": "layers"}\n' % fields)
    assert [error in line.read()["error"], line.read()] == [True, None]


@pytest.mark.parametrize(
    ("command", "others", "field", "inside", "outside"),
    [
        ("click", {"x": 1, "y": 1}, "count", 10, 11),
        ("click", {"x": 1, "y": 1}, "count", 1, 0),
        ("scroll", {}, "dx", 1000, 1000.5),
        ("scroll", {}, "dy", -1000, -1000.5),
        ("touch", {"phase": "up"}, "id", 255, 256),
        ("key", {}, "key", 0x2FF, 0x300),
        ("pointer", {"y": 0}, "x", 2**63 - 1, 2**63),
        ("wait", {"gone": True}, "timeout", 1_000_000, 1_000_001),
        ("drag", dict.fromkeys(("x1", "y1", "x2", "y2"), 1), "patience", 60, 60.5),
        ("copy", {"size": 0}, "type", "x" * 255, "x" * 256),
    ],
    ids=lambda value: str(value)[:10],
)
def test_the_range_of_a_field(line, command, others, field, inside, outside):
    assert line.ask(command, **others, **{field: inside}) == DONE
    assert line.ask(command, **others, **{field: outside})["error"].startswith(f"{field}: ")


def test_commands_keep_a_window_within_the_limits_of_the_display_socket(line, client):
    far, id = 1 << 20, client.window
    assert line.ask("move", id=id, x=far, y=-far) == DONE
    assert "beyond ±1048576" in line.ask("move", id=id, x=far + 1, y=0)["error"]
    assert line.ask("resize", id=id, width=16384, height=1) == DONE
    assert "16384 pixels a side" in line.ask("resize", id=id, width=16385, height=1)["error"]
    assert "no window size" in line.ask("resize", id=id, width=0, height=1)["error"]
    assert line.ask("move-to-workspace", id=id, number=4) == DONE
    assert "only 1 to 4" in line.ask("move-to-workspace", id=id, number=5)["error"]


def test_the_largest_screenshot_of_a_window(line, client):
    window = client.create_window(1, 1, 0, 0)
    for width in (16384, 16385):
        client.send(m.SetViewport(window, 0, 0, 0, 0, width, 1))
        client.paint(window, 1, 1, (0, 0, 255))
        reply = line.ask("screenshot", window=window)
        assert reply["ok"] == (width == 16384)
    assert "too large" in reply["error"]


def test_the_clock_belongs_to_the_peer_that_stopped_it_until_that_goes(desktop, line, client):
    client.expect(m.FrameDone)
    with Line(desktop.control_path) as owner:
        assert owner.ask("clock", stepped=True) == DONE
        for command, fields in ("clock", {"stepped": False}), ("step", {}):
            assert "another connection" in line.ask(command, **fields)["error"]
        assert "patience" in owner.ask("step", patience=60.5)["error"]
        assert owner.ask("step", patience=60) == DONE
        client.commit(client.window)
        assert client.take(m.FrameDone) == []
    client.expect(m.FrameDone)


def test_a_subscriber_is_dropped_only_past_the_limit(plexy_desktops):
    desktop = plexy_desktops(config='[limits]\nqueued_bytes = "64 KiB"')
    with Line(desktop.control_path) as deaf, RawClient(desktop.socket_path) as client:
        window = client.show_window((255, 0, 0))
        deaf.ask("events")
        client.send(m.SetWindowTitle(window, "first"))
        event_bytes = len(json.dumps(deaf.read(), separators=(",", ":"))) + 1
        for sent in range(1, 10_000):
            client.send(m.SetWindowTitle(window, f"{sent:05}"))
            client.sync()
            if "dropped the control connection" in desktop.log:
                break
        in_the_socket = len(list(iter(deaf.read, None)))
    assert sent - in_the_socket == 65536 // event_bytes + 1
