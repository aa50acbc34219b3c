"""The PlexyDesk framing, the compiled request path and every handler behind them."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, Button, Fourcc
from plexyd.protocol.schema import DIALECT, MESSAGES
from plexyd.protocol.schema.model import Field
from plexyd.system.drm.formats import IMPLICIT, LINEAR

from ..choices import Choices, memory_file
from ..hardware import GAMMA_SIZE
from ..stage import Stage, stage
from ..trial import Trial, trial
from ..user import User

_REQUESTS = {each.opcode: each for each in MESSAGES + DIALECT if each.sender == "client"}
_SURFACES = [FIRST_CLIENT_ID + index for index in range(3)]
_BUFFERS = [FIRST_CLIENT_ID + index for index in range(3, 6)]
_OTHER_IDS = [FIRST_CLIENT_ID + index for index in range(6, 9)]
_FORMATS = (0, 1, 2, Fourcc.ARGB8888, Fourcc.XRGB8888, Fourcc.ABGR8888)
_ALL_FEATURES = 0xFFFFFFFF
# Fields that must repeat what the server has said.
_ECHOED = ("serial", "token", "offer_id", "field_id", "head_id", "activation_id")
_HANDLES = ("one", "two")


class _Client:
    def __init__(self, current: Trial, place: Stage, choices: Choices) -> None:
        self._trial, self._place, self._choices = current, place, choices
        name = choices.pick(["fuzz", "fuzz", "fuzz", "plexy-client"])
        self.wire = place.connect(name)
        self._heard: dict[str, Any] = {}  # the latest value of each field in the events
        self._surfaces = [place.show_window(self.wire), *_SURFACES]
        self._memory = Descriptor(memory_file(b"\x40\x20\x60\x80" * 8192))
        place.trust_all()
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
        elif kind in (5, 6):
            for request in choices.pick(self._RECIPES)(self):
                self.send(request)
        elif kind == 3 and choices.one_in(4):
            size = choices.pick([0, 4096, 1 << 16])
            self._trial.note(f"client {self._surfaces[0]} cuts its memory to {size} bytes")
            os.ftruncate(self._memory.fileno(), size)
        else:
            request = self._any(m.REQUESTS[choices.pick(list(_REQUESTS))])
            with contextlib.suppress(OverflowError):
                self.send(request, spoil=choices.one_in(32))

    def _any(self, kind: Any, **fixed: object) -> Any:
        message = _REQUESTS[kind.opcode]
        values = {each.name: self._value(each) for each in message.fields if each.name not in fixed}
        if message.fd:
            values["fd"] = Descriptor(self._choices.file())
        return kind(**values | fixed)

    # Sequences that chance would seldom put together. Each request is sent before the next is made.

    def _commit_with_sync_points(self) -> Iterator[object]:
        choices, timeline, buffer = self._choices, _OTHER_IDS[0], _BUFFERS[2]
        yield m.ImportTimeline(timeline, self._memory)
        for _ in range(choices.pick([1, 1, 1, 2, 5])):
            yield m.AddPlane(choices.pick([0, 4, 65535]), 256, self._memory)
        flags, modifier = choices.below(2), choices.pick([LINEAR, IMPLICIT])
        yield m.CreateDmabuf(buffer, 64, 64, choices.pick(_FORMATS[3:]), flags, modifier)
        surface = choices.pick(self._surfaces)
        for _ in range(choices.pick([1, 2, 18])):
            self._write(m.AttachBufferId(surface, choices.pick(_BUFFERS)))
            self._write(m.SetSyncPoints(surface, timeline, timeline, *choices.take(2)))
            yield m.CommitDamage(surface, [(0, 0, 64, 64)])

    def _compose_text(self) -> Iterator[object]:
        yield m.StartInputMethod()
        yield self._any(m.GrabKeys)
        yield self._any(m.MakeCandidatePopup)
        field = {
            "flags": self._choices.below(8),
            "hints": 0,
            "purpose": 0,
            "cursor": 0,
            "anchor": 0,
        }
        yield self._any(m.SetTextField, surface_id=self._surfaces[0], **field)
        yield self._any(m.EditField, texts=[self._choices.text(), self._choices.text()])

    def _configure_heads(self) -> Iterator[object]:
        choices = self._choices
        yield m.WatchHeads()
        head = self._heard.get("head_id", 0) - choices.one_in(4)
        # The fields, flags and source; the mode and transform; the place and scale.
        change = (
            *(choices.below(128), choices.below(4), choices.below(3)),
            *(choices.below(200), choices.below(200), choices.pick([0, 60000]), choices.below(9)),
            *(choices.integer(), choices.integer(), choices.number()),
        )
        yield m.ConfigureHeads(1, 0, choices.one_in(4), [(max(head, 0), *change)])

    def _set_gamma(self) -> Iterator[object]:
        output = self._heard.get("output_id", 1)
        yield m.TakeGamma(output)
        yield m.SetGamma(output, [(0, 1, self._choices.integer() % (1 << 32))] * GAMMA_SIZE)

    def _capture(self) -> Iterator[object]:
        source = self._choices.pick([0, 1, self._surfaces[0] % FIRST_CLIENT_ID])
        yield m.WatchPicture(source)
        yield self._any(m.CapturePicture, source_id=source, flags=self._choices.below(4))
        yield self._any(m.Capture, output_id=1, flags=self._choices.below(4), x=0, y=0)

    def _adopt_a_parent(self) -> Iterator[object]:
        for kind in (m.ExportWindow, m.ImportWindow, m.SetForeignParent):
            yield self._any(kind, handle=_HANDLES[0])

    def _lease(self) -> Iterator[object]:
        yield self._any(m.BindLeaseDevice, device_id=1)
        yield m.RequestLease(self._choices.pick(_OTHER_IDS), 1, [self._heard.get("offer_id", 0)])

    def _watch_the_pointer(self) -> Iterator[object]:
        yield m.LibplexyWatchPointer(self._choices.below(8))
        yield m.InjectPosition(1, 40 + self._choices.below(64), 50)

    _RECIPES = (
        _commit_with_sync_points, _compose_text, _configure_heads, _set_gamma, _capture,
        _adopt_a_parent, _lease, _watch_the_pointer,
    )  # fmt: skip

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
        if field.name in self._heard and field.name in _ECHOED:
            return self._heard[field.name]
        if field.name == "handle" and not choices.one_in(8):
            return choices.pick(_HANDLES)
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
        user = User(current, place, choices)
        while choices and (clients := [client for client in clients if client.wire.open]):
            user.act() if choices.one_in(8) else clients[-choices.one_in(4)].step()
