"""The emulated-input socket and the portal's grants: the codec, handshake, devices and capture."""

import contextlib
import os
import socket
from unittest import mock

from plexyd.desktop.seat import InputError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from plexyd.server.eis import tables

from ..choices import Choices
from ..objects import Requester
from ..stage import Stage, stage
from ..trial import Wire, trial
from ..user import User

_TABLES = [each for name, each in vars(tables).items() if name.startswith("Ei")]
_RECEIVER, _SENDER = 1, 2
_GRANT = 1
_EDGES = [(1, 0, 0, 0, 119), (2, 160, 0, 160, 119)]
# The seat's masks for each GrantedDevice bit: the keyboard, the pointer and the touchscreen.
_CAPABILITIES = (0b1000100, 0b0110011, 0b0001000)


def run(data: bytes) -> None:
    choices = Choices(data)
    with trial() as current, stage(current, choices) as place:
        wire, portal, user = (
            place.new_wire(),
            place.connect("portal"),
            User(current, place, choices),
        )
        place.show_window(portal)
        portal.send(m.Enable(Feature.KEYMAP).encode())
        place.trust_all()
        context, devices = _RECEIVER if choices.one_in(3) else _SENDER, 0b111
        is_granted = choices.one_in(3)
        if is_granted:
            devices = choices.pick([0b111, 0b011, 0b001, 0b110])
            _grant(place, portal, wire, m.GrantEis(_GRANT, devices, context == _RECEIVER, []))
        else:
            place.display.eis.serve(wire.server_fd, os.getpid())
        current.note(f"context type {context}, devices {devices:#b}, granted: {is_granted}")
        [client] = place.display.eis._clients
        requester = Requester(current, choices, wire, client.channel, wayland=False)
        requester.serial = lambda: client.serial
        if not choices.one_in(8):
            _connect(requester, choices, context, devices)
        if context == _RECEIVER and not is_granted:
            with contextlib.suppress(InputError):
                place.desktop.seat.capture.set(True)
        while choices and not client.channel.closed:
            if choices.one_in(4) == (context == _SENDER):
                user.act()
            elif choices.one_in(16):
                release = m.ReleaseInput(_GRANT, choices.below(3), 1, choices.number(), 0)
                request = choices.pick([release, release, m.SessionLock(1), m.SessionUnlock()])
                current.note("the portal:", request)
                portal.send(request.encode())
                place.events(portal)
            else:
                requester.any_request()
                for device in requester.find("ei_device") if choices.one_in(2) else ():
                    requester.write(device, "frame", client.serial, 0)
        requester.settle()


def _grant(place: Stage, portal: Wire, wire: Wire, request: m.GrantEis) -> None:
    """The server gets the wire's far end for the pair of sockets that it makes."""
    pair = socket.socket(fileno=wire.server_fd), socket.socket(socket.AF_UNIX)
    with mock.patch.object(socket, "socketpair", lambda: pair):
        portal.send(request.encode() + m.SetBarriers(_GRANT, _EDGES).encode())
        place.expect(portal, m.EisGranted)


def _connect(requester: Requester, choices: Choices, context: int, devices: int) -> None:
    [handshake] = requester.find("ei_handshake")
    requester.write(handshake, "handshake_version", 1)
    requester.write(handshake, "context_type", context)
    is_old = choices.one_in(4)
    for table in _TABLES:
        if table is not tables.EiHandshake:
            version = 1 if is_old else table.max_version
            requester.write(handshake, "interface_version", table.interface, version)
    requester.request(handshake, "finish")
    offered = sum(mask for bit, mask in enumerate(_CAPABILITIES) if devices >> bit & 1)
    requester.request(requester.find("ei_seat")[0], "bind", offered)
    for device in requester.find("ei_device") if context == _SENDER else ():
        if not is_old and not choices.one_in(4):
            requester.write(device, "ready")
        requester.write(device, "start_emulating", requester.serial(), 1)
