"""The PlexyDesk framing, the compiled request path and every handler behind them."""

import contextlib
import os
from typing import Any

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, Button, Fourcc
from plexyd.protocol.schema import MESSAGES
from plexyd.protocol.schema.model import Field

from ..choices import Choices, memory_file
from ..stage import Stage, stage
from ..trial import Trial, trial

_REQUESTS = [message for message in MESSAGES if message.sender == "client"]
_SURFACES = [FIRST_CLIENT_ID + index for index in range(3)]
_BUFFERS = [FIRST_CLIENT_ID + index for index in range(3, 6)]
_OTHER_IDS = [FIRST_CLIENT_ID + index for index in range(6, 9)]
_FORMATS = (0, 1, 2, Fourcc.ARGB8888, Fourcc.XRGB8888, Fourcc.ABGR8888)
_ALL_FEATURES = 0xFFFFFFFF


class _Client:
    def __init__(self, current: Trial, place: Stage, choices: Choices) -> None:
        self._trial, self._place, self._choices = current, place, choices
        name = choices.pick(["fuzz", "fuzz", "fuzz", "plexy-client"])
        self.wire = place.connect(name)
        self._heard: dict[str, Any] = {}  # the latest value of each field in the events
        self._surfaces = [place.show_window(self.wire), *_SURFACES]
        self._memory = Descriptor(memory_file(b"\x40\x20\x60\x80" * 8192))
        for client in place.desktop.context.clients:
            client.trusted = True
        current.note(f"{name!r} is trusted and shows window {self._surfaces[0]}")
        self._write(m.Enable(choices.pick([_ALL_FEATURES, 0])))
        for surface in _SURFACES[:2]:
            self._write(m.CreateSurface(surface))
        for buffer, side in zip(_BUFFERS, (32, 64), strict=False):
            layout = side, side, 256, Fourcc.ARGB8888, 0, 0
            self._write(m.CreateBuffer(buffer, 0, *layout, self._memory))

    def _write(self, request: Any, spoil: bool = False) -> None:
        data = self._choices.spoil(request.encode()) if spoil else request.encode()
        self._trial.note("client", self._surfaces[0], request, *("as", data) * spoil)
        fds = [request.fd.fileno()] if hasattr(request, "fd") else []
        cut = self._choices.below(len(data) + 1) if spoil else 0
        if cut:
            self.wire.send(data[:cut])
            self._trial.settle()
        self.wire.send(data[cut:], fds)

    def send(self, request: Any, spoil: bool = False) -> None:
        self._write(request, spoil)
        for event in self._place.events(self.wire):
            self._heard |= vars(event)
            if isinstance(event, m.WindowCreated | m.PopupCreated | m.LayerSurfaceCreated):
                self._surfaces.append(next(iter(vars(event).values())))

    def step(self) -> None:
        choices = self._choices
        kind = choices.below(16)
        if kind < 3:
            surface = choices.pick(self._surfaces)
            self._write(m.AttachBufferId(surface, choices.pick(_BUFFERS[:2])))
            self.send(m.CommitDamage(surface, [(0, 0, 64, 64)]))
        elif kind == 4:
            self._use_pointer()
        elif kind == 3 and choices.one_in(4):
            size = choices.pick([0, 4096, 1 << 16])
            self._trial.note(f"client {self._surfaces[0]} cuts its memory to {size} bytes")
            os.ftruncate(self._memory.fileno(), size)
        else:
            message = choices.pick(_REQUESTS)
            values = [self._value(field) for field in message.fields]
            values += [Descriptor(choices.file())] if message.fd else []
            with contextlib.suppress(OverflowError):
                self.send(m.REQUESTS[message.opcode](*values), spoil=choices.one_in(32))

    def _use_pointer(self) -> None:
        """Moves, resizes and drags start only under a held button."""
        choices, device = self._choices, FIRST_CLIENT_ID
        self.send(m.InjectPosition(device, choices.below(160), choices.below(120)))
        if choices.one_in(2):
            return
        self.send(m.InjectButton(device, Button.LEFT, choices.one_in(3) ^ 1))
        under = self._heard.get("window_id", 0)
        source, icon = choices.pick([0, *_OTHER_IDS]), choices.pick([0, *_SURFACES])
        sequels: list[list[object]] = [
            [],
            [m.RequestMove(under)],
            [m.RequestResize(under, choices.below(16))],
            [m.CreateSource(source, 3, ["a"]), m.StartDrag(under, source, icon, 0, 0)],
        ]
        for request in choices.pick(sequels):
            self.send(request)

    def _value(self, field: Field) -> Any:
        choices = self._choices
        if field.members:
            items = [[*map(self._value, field.members)] for _ in range(choices.below(5))]
            return [tuple(item) if len(item) > 1 else item[0] for item in items]
        if field.code == "Z":
            return [choices.text() for _ in range(choices.below(4))]
        if field.name in self._heard and field.name in ("serial", "token", "offer_id"):
            return self._heard[field.name]
        if field.code[0] in "sz":
            return choices.text()
        if field.code == "f":
            return choices.number()
        if field.code == "i":
            return choices.integer()
        return self._unsigned(field.name) % (1 << (32 if field.code == "I" else 64))

    def _unsigned(self, name: str) -> int:
        choices = self._choices
        if name == "format":
            return choices.pick(_FORMATS)
        if not name.endswith("_id") or name == "output_id" or choices.one_in(8):
            return choices.integer()
        if name in ("window_id", "surface_id", "parent_id"):
            return choices.pick(self._surfaces)
        return choices.pick(_BUFFERS if name == "buffer_id" else _OTHER_IDS)


def run(data: bytes) -> None:
    choices = Choices(data)
    with trial() as current, stage(current, choices) as place:
        if choices.one_in(16):
            current.note(f"before HELLO: {data[1:]!r}")
            place.connect(None).send(data[1:])
            return
        clients = [_Client(current, place, choices) for _ in range(1 + choices.one_in(3))]
        while choices and (clients := [client for client in clients if client.wire.open]):
            clients[-choices.one_in(4)].step()
