"""Receiver contexts."""

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button
from plexyd.server.eis.tables import EiConnection
from support.command_line import Line
from support.eis import EVERYTHING, RECEIVER
from support.seat import ESC, SHIFT, SUPER, A, Q, keys, trust, window
from support.timing import lasts

INPUT = (
    *("motion_relative", "motion_absolute", "button", "scroll", "scroll_discrete", "scroll_stop"),
    *("key", "down", "motion", "up"),
)


@pytest.fixture
def receiver(ei):
    client = ei(context=RECEIVER)
    client.bind(*client.capabilities)
    client.take()
    return client


def names(events):
    return [event[0] for event in events]


def test_input_goes_to_the_receiver_only_while_capture_is_on(plexy_desktop, receiver, connect):
    app, mouse = connect(), trust(plexy_desktop, connect())
    window(app)
    plexy_desktop.click(150, 150)
    assert receiver.take() == []
    app.take()

    assert plexy_desktop.plexyctl("capture", "on").returncode == 0
    assert names(receiver.take()) == [*["start_emulating"] * 4, "ping"]
    mouse.send(m.InjectMotion(1, 3, 4), m.InjectAxis(1, 0, 1, 2.5, 0), m.InjectAxis(1, 0, 1, 0, 0))
    mouse.sync()
    plexy_desktop.click(160, 170)
    plexy_desktop.scroll(-1, 0)
    plexy_desktop.key("super+q")
    for phase, x in (("down", 5), ("motion", 6), ("up", 6)):
        plexy_desktop.touch(phase, 3, x, 9)
    events = receiver.take("frame", *INPUT)
    assert set(names(events[1::2])) == {"frame"}
    assert events[::2] == [
        ("motion_relative", 3, 4),
        ("scroll", 0, 2.5),
        ("scroll_stop", 0, 1, 0),
        ("motion_absolute", 160, 170),
        ("button", Button.LEFT, 1),
        ("button", Button.LEFT, 0),
        ("scroll_discrete", -120, 0),
        *[("key", SUPER, 1), ("key", Q, 1), ("key", Q, 0), ("key", SUPER, 0)],
        *[("down", 0, 5, 9), ("motion", 0, 6, 9), ("up", 0)],
    ]
    assert app.take(m.Key, m.PointerMotion, m.PointerButton, m.WindowClosed) == []

    assert plexy_desktop.plexyctl("capture", "off").returncode == 0
    plexy_desktop.key("a")
    assert names(receiver.take()) == ["stop_emulating"] * 4
    assert keys(app) == [(A, 1), (A, 0)]


def test_the_binding_switches_both_ways_and_leaves_nothing_held(plexy_desktop, receiver, connect):
    app = connect()
    window(app)
    plexy_desktop.key("super+escape")
    assert keys(app) == [(SUPER, 1), (SUPER, 0)]
    assert receiver.take("key") == []
    plexy_desktop.key_down(SHIFT)
    assert names(receiver.take()) == ["key", "frame", "modifiers"]
    plexy_desktop.key_up(SHIFT)
    plexy_desktop.key_down(A)
    receiver.take()

    plexy_desktop.key("super+escape")
    events = receiver.take("key", "stop_emulating")
    assert events[:3] == [("key", SUPER, 1), ("key", SUPER, 0), ("key", A, 0)]
    assert names(events[3:]) == ["stop_emulating"] * 4
    plexy_desktop.key_up(A)
    plexy_desktop.key("escape")
    assert keys(app) == [(ESC, 1), (ESC, 0)]


def test_capture_needs_a_receiver_and_ends_with_it_or_the_lock(plexy_desktop, receiver, connect):
    app, locker = connect(), connect()
    window(app)
    plexy_desktop.key("super+escape")
    receiver.sync()
    locker.send(m.SessionLock(1))
    prompt = window(locker)
    plexy_desktop.key("super+escape")
    plexy_desktop.type("a")
    assert receiver.take("key") == []
    assert (A, 1) in keys(locker)
    assert b"locked" in plexy_desktop.plexyctl("capture", "on").stderr
    locker.send(m.SessionUnlock(), m.DestroyWindow(prompt))
    locker.sync()

    plexy_desktop.key("super+escape")
    receiver.request(receiver.connection, "disconnect")
    receiver.answers_pings = False
    receiver.read_to_end()
    plexy_desktop.key("a")
    assert keys(app)[-2:] == [(A, 1), (A, 0)]
    refused = plexy_desktop.plexyctl("capture", "on")
    assert refused.returncode and b"no libei receiver" in refused.stderr


@pytest.mark.slow
def test_a_hung_receiver_loses_the_input(plexy_desktop, receiver, connect):
    app = connect()
    window(app)
    receiver.answers_pings = False
    with lasts(5):
        plexy_desktop.key("super+escape")
        assert receiver.read_to_end() == EiConnection.DISCONNECT_REASON_ERROR
    plexy_desktop.key("a")
    assert keys(app)[-2:] == [(A, 1), (A, 0)]


@pytest.mark.slow
def test_a_receiver_that_answers_keeps_the_input(plexy_desktop, receiver, ei):
    hung = ei(context=RECEIVER)
    hung.bind("ei_pointer")
    hung.answers_pings = False
    plexy_desktop.control("capture", state="on")
    receiver.expect("ping")
    hung.read_to_end()
    plexy_desktop.key("a")
    assert receiver.take("key") == [("key", A, 1), ("key", A, 0)]


def test_subscribers_hear_of_capture_under_the_states_own_name(plexy_desktop, receiver):
    with Line(plexy_desktop.control_path) as line:
        assert line.ask("events")["result"]["capture"] is False
        plexy_desktop.control("capture", state="on")
        assert line.read() == {"event": "capture-changed", "capture": True}


def test_what_the_keymap_lacks_reaches_a_receiver_as_text(plexy_desktop, receiver, ei):
    plexy_desktop.control("capture", state="on")
    plexy_desktop.type("aé")
    plexy_desktop.key("ntilde")
    ei().emulate("ei_text").emit("ei_text", "utf8", "日")
    events = receiver.take("frame", "key", "keysym", "utf8")
    assert set(names(events[1::2])) == {"frame"}
    assert events[::2] == [
        *[("key", A, 1), ("key", A, 0), ("utf8", "é")],
        *[("keysym", 0xF1, 1), ("keysym", 0xF1, 0), ("utf8", "日")],
    ]
    receiver.bind("ei_keyboard")
    with pytest.raises(ControlError, match="no receiver takes text"):
        plexy_desktop.type("aé")
    assert receiver.take("key") == []


def test_a_receiver_with_no_keyboard_gets_keysyms(plexy_desktop, receiver):
    receiver.bind("ei_text")
    plexy_desktop.control("capture", state="on")
    plexy_desktop.key("shift+a")
    shift, capital = 0xFFE1, ord("A")
    changes = [event[1:] for event in receiver.take("keysym")]
    assert changes == [(shift, 1), (capital, 1), (capital, 0), (shift, 0)]


@pytest.mark.parametrize(("version", "ending"), [(1, "up"), (2, "cancel")])
def test_a_touch_that_is_not_lifted_is_cancelled(plexy_desktop, ei, version, ending):
    receiver = ei(context=RECEIVER, interfaces=EVERYTHING | {"ei_touchscreen": version})
    receiver.bind("ei_touchscreen")
    plexy_desktop.control("capture", state="on")
    screen = ei().emulate("ei_touchscreen")
    for touch_id in (7, 8):
        screen.emit("ei_touchscreen", "down", touch_id, 5, 5)
    screen.emit("ei_touchscreen", "cancel", 8)
    plexy_desktop.control("capture", state="off")
    assert receiver.take("up", "cancel") == [(ending, 1), (ending, 0)]
