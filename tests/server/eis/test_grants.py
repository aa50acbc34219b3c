"""Connections that a trusted client grants, and their barriers."""

import socket

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, GrantedDevice
from plexyd.server.eis.tables import EiConnection
from support.eis import RECEIVER, SENDER, EiClient
from support.seat import pointer_place, trust

POINTER, KEYBOARD = GrantedDevice.POINTER, GrantedDevice.KEYBOARD
RIGHT_EDGE = 7, 1280, 100, 1280, 199


@pytest.fixture
def portal(plexy_desktop, connect):
    return trust(plexy_desktop, connect())


def grant(portal, devices, context=SENDER, outputs=(), grant_id=1, **options):
    portal.send(m.GrantEis(grant_id, devices, context == RECEIVER, outputs))
    peer = socket.socket(fileno=portal.expect(m.EisGranted, grant_id=grant_id).fd.detach())
    return EiClient(peer, context=context, **options)


def push(desktop, start, by):
    desktop.pointer(*start)
    desktop.control("pointer-by", dx=by[0], dy=by[1])
    return desktop.control("capture")


@pytest.fixture
def receiver(portal):
    with grant(portal, POINTER, RECEIVER) as receiver:
        receiver.bind("ei_pointer")
        portal.send(m.SetBarriers(1, [RIGHT_EDGE, (8, 0, 0, 1279, 0)]))
        portal.sync()
        yield receiver


def test_all_needs_trust(connect):
    client = connect()
    for request in (
        *(m.ObeyLock(), m.GrantEis(1, POINTER, 0, []), m.EndGrant(1), m.SetBarriers(1, [])),
        *(m.ReleaseInput(1, 1, 0, 0, 0), m.InjectKeysym(1, 97, 1)),
    ):
        client.send(request)
        client.expect(m.ErrorMsg, error_code=ErrorCode.DENIED)


def test_a_device_that_was_not_granted_cannot_be_bound(portal):
    with grant(portal, KEYBOARD) as program:
        assert list(program.capabilities) == ["ei_keyboard", "ei_text"]
        program.request(program.seat, "bind", 1)
        assert program.read_to_end() == EiConnection.DISCONNECT_REASON_VALUE
    portal.expect(m.GrantEnded, grant_id=1)


def test_text_needs_the_grant_of_the_keyboard(portal):
    with grant(portal, KEYBOARD) as typist:
        mask = typist.capabilities["ei_text"]
    with grant(portal, POINTER | GrantedDevice.TOUCHSCREEN, grant_id=2) as program:
        assert "ei_text" not in program.capabilities
        program.request(program.seat, "bind", mask)
        assert program.read_to_end() == EiConnection.DISCONNECT_REASON_VALUE


def test_a_receiver_cannot_turn_into_a_sender(portal):
    portal.send(m.GrantEis(1, KEYBOARD, True, []))
    peer = socket.socket(fileno=portal.expect(m.EisGranted).fd.detach())
    with EiClient(peer, interfaces={"ei_connection": 1}) as program:
        assert program.read_to_end() == EiConnection.DISCONNECT_REASON_MODE


def test_places_outside_the_granted_output_are_ignored(plexy_desktop, portal):
    plexy_desktop.add_output(640, 480)
    with grant(portal, POINTER, outputs=[plexy_desktop.outputs()[1]["id"]]) as program:
        device = program.emulate("ei_pointer_absolute")
        for x in (1300, 100):
            device.emit("ei_pointer_absolute", "motion_absolute", x, 50)
        assert pointer_place(plexy_desktop) == (1300, 50)
        portal.close()
        assert program.read_to_end() == EiConnection.DISCONNECT_REASON_DISCONNECTED


def test_only_a_push_across_a_barrier_captures(plexy_desktop, portal, receiver):
    for start, by in (((1200, 150), (79, 0)), ((1270, 200), (50, 0)), ((500, 0), (9, 0))):
        assert not push(plexy_desktop, start, by)
    with pytest.raises(ControlError, match="no libei receiver"):
        plexy_desktop.control("capture", state="on")
    plexy_desktop.button("left", True)
    assert not push(plexy_desktop, (1270, 150), (50, 0))
    plexy_desktop.button("left", False)

    assert push(plexy_desktop, (1270, 199), (50, 0))
    portal.expect(m.BarrierCrossed, activation_id=1, barrier_id=7, x=1320, y=199)
    portal.send(m.ReleaseInput(1, 1, True, 500, 5))
    portal.expect(m.InputReleased, activation_id=1, x=500, y=5)
    assert push(plexy_desktop, (500, 5), (0, -6))
    portal.expect(m.BarrierCrossed, activation_id=2, barrier_id=8)
    portal.send(m.EndGrant(1))
    portal.sync()
    assert not push(plexy_desktop, (500, 5), (0, -6))


def test_other_receivers_hear_nothing_of_it(plexy_desktop, receiver, ei):
    other = ei(context=RECEIVER)
    other.bind("ei_pointer")
    assert push(plexy_desktop, (1270, 150), (50, 0))
    plexy_desktop.control("pointer-by", dx=3, dy=4)
    assert receiver.take("motion_relative") == [("motion_relative", 3, 4)]
    assert other.take("motion_relative", "start_emulating") == []

    for state in ("off", "on"):
        plexy_desktop.control("capture", state=state)
    plexy_desktop.control("pointer-by", dx=5, dy=6)
    assert other.take("motion_relative") == [("motion_relative", 5, 6)]
    assert receiver.take("motion_relative", "start_emulating") == []


def test_the_lock_refuses_input_from_a_client_that_obeys_it(portal, connect):
    portal.send(m.ObeyLock())
    portal.expect(m.LockChanged, locked=0)
    connect().send(m.SessionLock(1))
    portal.expect(m.LockChanged, locked=1)
    portal.send(m.InjectKey(1, 30, 1))
    portal.expect(m.ErrorMsg, error_code=ErrorCode.DENIED)


def test_the_limits(portal):
    portal.send(*(m.GrantEis(number, POINTER, True, []) for number in range(32)))
    portal.send(m.SetBarriers(1, [RIGHT_EDGE] * 256))
    assert portal.take(m.ErrorMsg) == []
    for request in (m.GrantEis(32, POINTER, True, []), m.SetBarriers(1, [RIGHT_EDGE] * 257)):
        portal.send(request)
        portal.expect(m.ErrorMsg, error_code=ErrorCode.LIMIT)
