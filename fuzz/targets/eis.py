"""The emulated-input socket: its codec, handshake and devices."""

import os

from plexyd.server.eis.client import EisClient

from ..choices import Choices
from ..objects import Requester
from ..stage import stage
from ..trial import trial

_INTERFACES = (
    *("connection", "callback", "pingpong", "seat", "device", "pointer", "pointer_absolute"),
    *("button", "scroll", "keyboard", "touchscreen"),
)
_ALL_CAPABILITIES = 0b111111
_RECEIVER, _SENDER = 1, 2


def run(data: bytes) -> None:
    choices = Choices(data)
    with trial() as current, stage(current, choices) as place:
        wire = place.new_wire()
        desktop = place.desktop
        parts = desktop.context, desktop.outputs, desktop.lock, desktop.seat
        client = EisClient(*parts, wire.server_fd, os.getpid(), lambda _: None)
        requester = Requester(current, choices, wire, client.channel, wayland=False)
        requester.serial = lambda: client.serial
        if not choices.one_in(8):
            _connect(requester, _RECEIVER if choices.one_in(8) else _SENDER)
        while choices and not client.channel.closed:
            requester.any_request()
            for device in requester.find("ei_device") if choices.one_in(2) else ():
                requester.write(device, "frame", client.serial, 0)
        requester.settle()


def _connect(requester: Requester, context: int) -> None:
    [handshake] = requester.find("ei_handshake")
    requester.write(handshake, "handshake_version", 1)
    requester.write(handshake, "context_type", context)
    for name in _INTERFACES:
        requester.write(handshake, "interface_version", f"ei_{name}", 2)
    requester.request(handshake, "finish")
    requester.request(requester.find("ei_seat")[0], "bind", _ALL_CAPABILITIES)
    for device in requester.find("ei_device") if context == _SENDER else ():
        requester.write(device, "start_emulating", requester.serial(), 1)
