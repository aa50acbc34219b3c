"""Requests for live objects, in the framing of Wayland or of the emulated-input protocol."""

import os
import struct
from collections.abc import Callable, Sequence

from plexyd.protocol.objects import Object, ObjectChannel

from .choices import Choices
from .trial import Trial, Wire

_NUMBERS = {"u": "<I", "i": "<I", "x": "<I", "U": "<Q", "I": "<Q"}
_ENDINGS = ("destroy", "release", "disconnect")
_FORMATS = (0x34325241, 0x34325258)


class RefusedError(Exception):
    """The server did not make the object that a sequence of requests needs."""


class Requester:
    """It finds its objects in the server's own table, so it need not follow the events."""

    def __init__(
        self,
        trial: Trial,
        choices: Choices,
        wire: Wire,
        channel: ObjectChannel,
        wayland: bool,
    ) -> None:
        self._trial, self._choices, self._wire = trial, choices, wire
        self._channel, self._wayland = channel, wayland
        self._id_format = "<I" if wayland else "<Q"
        self._last_id = 1
        self.serial: Callable[[], int] = lambda: 0
        # Makes an object of an interface that an argument needs, if it can.
        self.provide: Callable[[str], object] = lambda interface: None

    def new_id(self) -> int:
        self._last_id += 1
        return self._last_id

    def find(self, interface: str) -> list[Object]:
        return [each for each in self._channel.objects.values() if each.interface == interface]

    def write(self, target: Object, name: str, *arguments: object) -> None:
        """The server reads it together with the next request."""
        opcode = [request[0] for request in target.requests].index(name)
        self._write(target, opcode, arguments, spoil=False)

    def request(self, target: Object, name: str, *arguments: object) -> None:
        self.write(target, name, *arguments)
        self.settle()

    def make(self, target: Object, name: str, *arguments: object) -> Object:
        """For a request with a new id, whose place `...` marks."""
        new = self.new_id()
        self.request(target, name, *(new if each is ... else each for each in arguments))
        if new not in self._channel.objects:
            raise RefusedError
        return self._channel.objects[new]

    def settle(self) -> None:
        self._trial.settle()
        self._wire.receive()

    def any_request(self, target: Object | None = None) -> None:
        choices = self._choices
        if self._channel.closed:
            return
        if target is None or not target.requests:
            objects = [each for each in self._channel.objects.values() if each.requests]
            target = choices.pick(objects[-8:] if choices.one_in(2) else objects)
        opcode = choices.below(len(target.requests))
        if target.requests[opcode][0] in _ENDINGS:
            opcode = choices.below(len(target.requests))
        self.with_any_arguments(target, opcode, spoil=choices.one_in(32))

    def with_any_arguments(self, target: Object, opcode: int, spoil: bool = False) -> None:
        kinds = target.requests[opcode][1].split()
        # First, because the ids of new objects must not overtake each other.
        for kind in kinds:
            if kind.startswith("o:") and not self.find(kind[2:]):
                self.provide(kind[2:])
        self._write(target, opcode, [self._any_argument(kind) for kind in kinds], spoil)
        self.settle()

    def _any_argument(self, kind: str) -> object:
        choices = self._choices
        if kind[0] == "?" and choices.one_in(3):
            return None
        code, _, interface = kind.lstrip("?").partition(":")
        if code == "n":
            return choices.integer() if choices.one_in(64) else self.new_id()
        if code == "o":
            fitting = self.find(interface) or list(self._channel.objects.values())
            return choices.pick(fitting)
        if code == "u" and choices.one_in(4):
            return choices.pick([self.serial(), self.serial() - 1, *_FORMATS])
        makers = {"f": choices.number, "s": choices.text, "h": choices.file}
        if code == "a":
            return choices.take(choices.below(12))
        return makers.get(code, choices.integer)()

    def _encode(self, code: str, value: object) -> bytes:
        if code == "f":
            return struct.pack("<f", value)
        if code in "sa":
            data = value.encode() + b"\0" if isinstance(value, str) else value or b""
            assert isinstance(data, bytes)
            return struct.pack("<I", len(data)) + data + bytes(-len(data) % 4)
        number = value.id if isinstance(value, Object) else value or 0
        assert isinstance(number, int)
        layout = _NUMBERS.get(code, self._id_format)
        return struct.pack(layout, number % 256 ** struct.calcsize(layout))

    def _write(self, target: Object, opcode: int, arguments: Sequence[object], spoil: bool) -> None:
        name, signature, *_ = target.requests[opcode]
        body, fds = b"", list[int]()
        for kind, value in zip(signature.split(), arguments, strict=True):
            if kind == "h":
                assert isinstance(value, int)
                fds.append(value)
            else:
                body += self._encode(kind.lstrip("?")[0], value)
        if self._wayland:
            message = struct.pack("<IHH", target.id, opcode, 8 + len(body)) + body
        else:
            message = struct.pack("<QII", target.id, 16 + len(body), opcode) + body
        if spoil:
            message = self._choices.spoil(message)
        self._trial.note(target, name, arguments, *("as", message) * spoil)
        self._wire.send(message, fds)
        for fd in fds:
            os.close(fd)
