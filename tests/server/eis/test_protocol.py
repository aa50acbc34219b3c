"""The handshake, the seat and every way to break the rules. One server outlives them all."""

import math
import os

import pytest

from plexy.testing import Desktop
from plexyd.server.eis.tables import EiConnection
from support.eis import EVERYTHING, HEADER, RECEIVER, SENDER, EiClient
from support.timing import lasts

MODE = EiConnection.DISCONNECT_REASON_MODE
PROTOCOL = EiConnection.DISCONNECT_REASON_PROTOCOL
VALUE = EiConnection.DISCONNECT_REASON_VALUE
CAPABILITIES = {
    *("ei_pointer", "ei_pointer_absolute", "ei_button", "ei_scroll"),
    *("ei_keyboard", "ei_touchscreen", "ei_text"),
}


@pytest.fixture(scope="module")
def plexy_desktop():
    with Desktop() as desktop:
        yield desktop
        assert "Traceback" not in desktop.log


def without(*names):
    return {name: version for name, version in EVERYTHING.items() if name not in names}


def test_newer_versions_and_unknown_interfaces_get_what_the_server_has(ei):
    client = ei(interfaces=dict.fromkeys([*EVERYTHING, "ei_telepathy"], 99))
    assert client.versions == EVERYTHING
    assert set(client.capabilities) == CAPABILITIES


def test_libei_sends_null_for_a_program_with_no_name(ei):
    client = ei(handshake=False)
    client.request(0, "handshake_version", 1)
    client.send_raw(0, 3, bytes(4))
    client.request(0, "interface_version", "ei_connection", 1)
    client.request(0, "finish")
    assert client.expect("connection")


def test_an_older_device_version_gets_no_newer_events(ei):
    for version, names in ((1, []), (2, ["region_mapping_id"])):
        client = ei(interfaces=EVERYTHING | {"ei_device": version})
        client.bind("ei_pointer_absolute")
        events = client.take("device", "region_mapping_id")
        assert events[0][2] == version
        assert [event[0] for event in events[1:]] == names


def test_the_seat_has_a_name_and_only_the_announced_capabilities(ei):
    client = ei(interfaces=without("ei_touchscreen", "ei_scroll"))
    assert [event[0] for event in client.take("name", "capability")] == [
        "name",
        *["capability"] * 5,
    ]
    assert set(client.capabilities) == CAPABILITIES - {"ei_touchscreen", "ei_scroll"}


@pytest.mark.parametrize("interface", ["ei_callback", "ei_pingpong", "ei_seat", "ei_device"])
def test_the_interfaces_that_every_client_needs_must_be_announced(ei, interface):
    client = ei(interfaces=without(interface))
    assert client.read_to_end() == PROTOCOL
    assert client.expect("disconnected").arguments[2] == f"{interface} was not announced"


def test_an_older_client_needs_no_ready_and_may_send_nothing_newer(ei):
    offences = [
        lambda c: c.request(c.seat, "request_device", 0),
        lambda c: c.request(c.device("ei_touchscreen").id, "ready"),
        lambda c: c.device("ei_touchscreen").send("ei_touchscreen", "cancel", 1),
    ]
    for offence in offences:
        client = ei(interfaces=dict.fromkeys(without("ei_text"), 1) | {"ei_device": 2})
        client.says_ready = False
        client.bind(*client.capabilities)
        assert [device.resumed for device in client.devices.values()] == [True] * 4
        offence(client)
        assert client.read_to_end() == PROTOCOL


@pytest.mark.parametrize("sign", ["ready", "start_emulating", "silence"])
def test_a_senders_device_resumes_once_it_is_ready(ei, sign):
    client = ei()
    client.says_ready = False
    with client.in_one_write():
        client.request(client.seat, "bind", client.capabilities["ei_pointer"])
        callback = client.ask_sync()
    client.expect("device")
    device = client.device("ei_pointer")
    if sign == "silence":
        while not device.resumed:
            client.read()
    else:
        client.request(device.id, sign, *[client.serial, 1] * (sign != "ready"))
        client.sync()
    order = [e.name for e in client.events if e.name == "resumed" or e.object_id == callback]
    assert order == ["done", "resumed"]


def test_a_sender_gets_further_devices_up_to_a_limit(ei):
    client = ei()
    client.bind("ei_pointer", "ei_button", "ei_keyboard")
    pointer, keyboard = client.request_device("ei_pointer", "ei_keyboard")
    assert [list(pointer.parts), list(keyboard.parts)] == [["ei_pointer"], ["ei_keyboard"]]
    assert pointer.resumed and keyboard.resumed
    assert [len(client.request_device("ei_pointer")) for _ in range(31)] == [1] * 30 + [0]
    client.request(pointer.id, "release")
    assert len(client.request_device("ei_pointer")) == 1
    client.bind("ei_keyboard")
    assert [list(device.parts) for device in client.devices.values()] == [["ei_keyboard"]] * 2


@pytest.mark.parametrize("context", [SENDER, RECEIVER])
def test_a_released_device_can_be_requested_again(ei, context):
    client = ei(context=context)
    client.bind("ei_pointer", "ei_keyboard")
    for device in list(client.devices.values()):
        client.request(device.id, "release")
    (keyboard,) = client.request_device("ei_keyboard")
    assert (list(client.devices.values()), keyboard.resumed) == ([keyboard], True)
    assert len(client.request_device("ei_keyboard")) == (context == SENDER)


@pytest.mark.parametrize("x", [1, 5000], ids=["inside", "outside"])
def test_a_touch_id_is_taken_until_its_touch_ends(ei, x):
    client = ei()
    device = client.emulate("ei_touchscreen")
    for ending in ("up", "cancel", None):
        device.emit("ei_touchscreen", "down", 1, x, 1)
        device.emit("ei_touchscreen", ending, 1) if ending else (device.stop(), device.start())
    device.emit("ei_touchscreen", "down", 1, x, 1)
    device.send("ei_touchscreen", "down", 1, x, 1)
    assert client.read_to_end() == PROTOCOL


def test_each_bind_adds_and_removes_devices(ei):
    client = ei()

    def after_bind(*interfaces):
        client.bind(*interfaces)
        assert all(device.resumed for device in client.devices.values())
        return sorted(sorted(device.parts) for device in client.devices.values())

    assert after_bind("ei_keyboard") == [["ei_keyboard"]]
    keyboard = client.device("ei_keyboard")
    assert after_bind("ei_keyboard", "ei_pointer", "ei_button") == [
        ["ei_button", "ei_pointer"],
        ["ei_keyboard"],
    ]
    assert client.device("ei_keyboard") is keyboard
    assert after_bind("ei_pointer") == [["ei_pointer"]]
    assert after_bind("ei_scroll") == [["ei_scroll"]]
    assert after_bind() == []


def test_release_is_answered_by_destroyed(ei):
    client = ei()
    client.bind("ei_pointer", "ei_button", "ei_keyboard", "ei_touchscreen")
    pointer, keyboard = client.device("ei_pointer"), client.device("ei_keyboard")
    for object_id in (pointer.parts["ei_button"], keyboard.parts["ei_keyboard"], keyboard.id):
        client.request(object_id, "release")
        client.expect("destroyed", object_id)
    assert pointer.id in client.devices
    client.bind("ei_pointer", "ei_button", "ei_keyboard")
    assert client.device("ei_keyboard").id != keyboard.id
    client.request(client.seat, "release")
    client.expect("destroyed", client.seat)
    assert client.devices == {}


def test_a_destroyed_or_unknown_object_draws_invalid_object(ei):
    client = ei()
    device = client.emulate("ei_pointer")
    serial = client.serial
    client.bind()
    device.send("ei_pointer", "motion_relative", 1, 1)
    client.send_raw(12345, 0)
    client.request(0, "finish")
    assert client.take("invalid_object") == [
        ("invalid_object", serial, object_id)
        for object_id in (device.parts["ei_pointer"], 12345, 0)
    ]


def test_disconnect_is_answered_by_a_bare_close(ei):
    client = ei()
    client.request(client.connection, "disconnect")
    assert client.read_to_end() is None


HELLO = ("handshake_version", 1)
ANNOUNCE = ("interface_version", "ei_connection", 1)


@pytest.mark.parametrize(
    ("requests", "cause"),
    [
        ([("name", "early")], "must be the first"),
        ([("handshake_version", 2)], "version 2 was not offered"),
        ([("handshake_version", 0)], "version 0 was not offered"),
        ([HELLO, HELLO], "handshake_version was sent twice"),
        ([HELLO, ("name", "a"), ("name", "b")], "name was sent twice"),
        ([HELLO, ("context_type", 1), ("context_type", 2)], "context_type was sent twice"),
        ([HELLO, ("context_type", 3)], "no context type 3"),
        ([HELLO, ANNOUNCE, ANNOUNCE], "'ei_connection' was sent twice"),
        ([HELLO, ("interface_version", "ei_handshake", 1)], "'ei_handshake' cannot be announced"),
        ([HELLO, ("interface_version", "ei_seat", 0)], "'ei_seat' cannot be announced"),
        ([HELLO, ("finish",)], "ei_connection was not announced"),
        ([HELLO, *[("interface_version", f"x{n}", 1) for n in range(257)]], "256 interfaces"),
    ],
)
def test_a_bad_handshake_is_closed_and_logged(plexy_desktop, ei, requests, cause):
    client = ei(handshake=False)
    assert client.expect("handshake_version").arguments == [1]
    for request in requests:
        client.request(0, *request)
    assert client.read_to_end() is None
    plexy_desktop.wait_until(lambda: cause in plexy_desktop.log, cause)


def test_as_many_interfaces_as_allowed(ei):
    fillers = {f"x{n}": 1 for n in range(256 - len(EVERYTHING))}
    assert ei(interfaces=EVERYTHING | fillers).versions == EVERYTHING


EVENTS = [
    ("ei_pointer", "motion_relative", 1, 1),
    ("ei_pointer_absolute", "motion_absolute", 1, 1),
    ("ei_button", "button", 0x110, 1),
    ("ei_scroll", "scroll", 0, 1),
    ("ei_scroll", "scroll_discrete", 0, 120),
    ("ei_scroll", "scroll_stop", 0, 1, 0),
    ("ei_keyboard", "key", 30, 1),
    ("ei_text", "keysym", 97, 1),
    ("ei_text", "utf8", "a"),
    ("ei_touchscreen", "cancel", 1),
    ("ei_touchscreen", "down", 1, 1, 1),
    ("ei_touchscreen", "motion", 1, 1, 1),
    ("ei_touchscreen", "up", 1),
]


@pytest.mark.parametrize("event", EVENTS, ids=lambda event: event[1])
def test_a_receiver_may_send_no_event(ei, event):
    client = ei(context=RECEIVER)
    client.bind(event[0])
    client.device(event[0]).send(*event)
    assert client.read_to_end() == MODE


@pytest.mark.parametrize("request_name", ["start", "stop", "frame"])
def test_the_default_context_is_a_receiver(ei, request_name):
    client = ei(context=None)
    client.bind("ei_pointer")
    getattr(client.device("ei_pointer"), request_name)()
    assert client.read_to_end() == MODE


DOWN, MOTION, UP = EVENTS[-3:]


@pytest.mark.parametrize(
    ("events", "reason"),
    [
        ([("ei_keyboard", "key", 0x300, 1)], VALUE),
        ([("ei_keyboard", "key", 30, 2)], VALUE),
        ([("ei_button", "button", 30, 1)], VALUE),
        ([("ei_button", "button", 0x110, 2)], VALUE),
        ([("ei_pointer", "motion_relative", math.nan, 0)], VALUE),
        ([("ei_pointer_absolute", "motion_absolute", 0, math.inf)], VALUE),
        ([("ei_scroll", "scroll", math.inf, 0)], VALUE),
        ([("ei_touchscreen", "down", 1, math.nan, 0)], VALUE),
        ([("ei_text", "keysym", 97, 2)], VALUE),
        ([("ei_text", "keysym", 1 << 29, 1)], VALUE),
        ([("ei_text", "utf8", "")], PROTOCOL),
        ([("ei_text", "utf8", "é" * 127 + "a")], PROTOCOL),
        ([("ei_text", "utf8", "a"), ("ei_text", "utf8", "b")], PROTOCOL),
        ([("ei_text", "keysym", 97, 1), ("ei_keyboard", "key", 30, 1)], PROTOCOL),
        ([("ei_keyboard", "key", 30, 1), ("ei_text", "keysym", 97, 1)], PROTOCOL),
        ([DOWN, DOWN], PROTOCOL),
        ([DOWN, ("ei_touchscreen", "cancel", 1)], PROTOCOL),
        ([DOWN, MOTION], PROTOCOL),
        ([DOWN, UP], PROTOCOL),
        ([MOTION, UP], PROTOCOL),
        ([("ei_touchscreen", "up", n) for n in range(1025)], PROTOCOL),
    ],
)
def test_a_bad_event_disconnects_with_its_reason(ei, events, reason):
    client = ei()
    device = client.emulate(*{event[0] for event in events})
    for event in events:
        device.send(*event)
    assert client.read_to_end() == reason
    assert client.expect("disconnected").arguments[0] == client.serial


def test_as_many_events_in_a_frame_as_allowed(ei):
    client = ei()
    device = client.emulate("ei_touchscreen")
    for touch_id in range(1024):
        device.send("ei_touchscreen", "up", touch_id)
    assert client.take("disconnected") == []


@pytest.mark.parametrize(
    ("offence", "reason"),
    [
        (lambda c: c.request(c.seat, "bind", 1 << 40), VALUE),
        (lambda c: c.emulate("ei_pointer").start(), PROTOCOL),
        (lambda c: c.request(c.connection, "sync", 5, 2), PROTOCOL),
        (lambda c: c.request(c.connection, "sync", 0, 1), PROTOCOL),
        (lambda c: c.request(c.connection, "sync", 0xFF << 56 | 99, 1), PROTOCOL),
        (lambda c: c.send_raw(c.connection, 77), PROTOCOL),
        (lambda c: c.send_raw(c.seat, 1, b"\1\0\0\0"), PROTOCOL),
        (lambda c: c.socket.send(HEADER.pack(c.seat, 8, 0)), PROTOCOL),
        (lambda c: c.socket.send(HEADER.pack(c.seat, 1 << 30, 0)), PROTOCOL),
        (lambda c: [c.request(c.connection, "sync", each, 1) for each in (5, 5)], PROTOCOL),
        (lambda c: [c.request(c.connection, "sync", each, 1) for each in (5, 4)], PROTOCOL),
        (lambda c: c.request(c.emulate("ei_pointer").id, "ready"), PROTOCOL),
        (lambda c: c.send_raw(c.emulate("ei_text").parts["ei_text"], 2, bytes(4)), PROTOCOL),
        (lambda c: c.request(c.seat, "request_device", c.capabilities["ei_pointer"]), VALUE),
    ],
)
def test_a_bad_request_disconnects_with_its_reason(ei, offence, reason):
    client = ei()
    client.interfaces |= dict.fromkeys((4, 5), "ei_callback")
    offence(client)
    assert client.read_to_end() == reason


def test_a_capability_that_was_not_offered_cannot_be_bound(ei):
    mask = ei().capabilities["ei_keyboard"]
    client = ei(interfaces=without("ei_keyboard"))
    client.bind("ei_pointer")
    client.request(client.seat, "bind", mask)
    assert client.read_to_end() == VALUE
    assert (client.devices, client.events[-2][:2]) == ({}, (client.seat, "destroyed"))


def test_the_limit_on_clients_and_a_clean_stop(plexy_desktops):
    desktop = plexy_desktops(config="[limits]\nclients = 2")
    with EiClient(desktop.eis_path), EiClient(desktop.eis_path) as second:
        with EiClient(desktop.eis_path, handshake=False) as third:
            assert (third.read_to_end(), third.events) == (None, [])
        desktop.stop()
        assert second.read_to_end() == EiConnection.DISCONNECT_REASON_DISCONNECTED


def test_the_time_for_the_handshake(plexy_desktops):
    desktop = plexy_desktops(config="[limits]\nhello_seconds = 0.2")
    with lasts(0.2), EiClient(desktop.eis_path, handshake=False) as silent:
        assert silent.read_to_end() is None
    desktop.wait_until(lambda: "not finished within 0.2 s" in desktop.log, "the log line")


@pytest.mark.slow
def test_a_finished_handshake_outlasts_that_time(ei):
    served = ei()
    with lasts(10):
        assert ei(handshake=False).read_to_end() is None
    assert served.take("disconnected") == []


def test_the_limit_on_unread_events(plexy_desktops):
    desktop = plexy_desktops(config='[limits]\nqueued_bytes = "64 KiB"')
    with EiClient(desktop.eis_path) as client:
        # Each draws an invalid_object of 28 bytes.
        request, fitting = HEADER.pack(12345, HEADER.size, 0), 65536 // 28 - 1
        client.socket.sendall(request * fitting)
        assert len(client.take("invalid_object")) == fitting
        with pytest.raises(ConnectionError):
            for _ in range(1000):
                client.socket.sendall(request * fitting)
    desktop.wait_until(lambda: "it left over 65536 bytes unread" in desktop.log, "the log line")


def test_a_config_key_turns_the_socket_off(plexy_desktops):
    desktop = plexy_desktops(config="eis = false")
    assert not os.path.exists(desktop.eis_path)
