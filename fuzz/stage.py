"""A small headless desktop in this process, with a window that must survive every input."""

import asyncio
import contextlib
import functools
import os
import time
from collections.abc import Iterator

from plexyd import backends
from plexyd._wire import Descriptor, Reactor
from plexyd.config import Config
from plexyd.desktop.desktop import Desktop
from plexyd.protocol import messages as m
from plexyd.protocol.xkb import Keymap
from plexyd.server.display import DisplayServer

from .choices import FILE_BYTES, Choices, memory_file
from .trial import Trial, Wire, turn

# Compiling the same keymap again would take most of each input's time.
Keymap.from_names = functools.cache(Keymap.from_names)  # type: ignore[method-assign]


class Stage:
    def __init__(self, loop: asyncio.AbstractEventLoop, decorations: bool) -> None:
        self.desktop = Desktop(
            Reactor(loop), Config(size=(160, 120), refresh=0, decorations=decorations)
        )
        self.backend = backends.create("headless", self.desktop)
        self.display = DisplayServer(self.desktop)
        self.wires: list[Wire] = []

    def new_wire(self) -> Wire:
        self.wires.append(Wire())
        return self.wires[-1]

    def connect(self, name: str | None) -> Wire:
        wire = self.new_wire()
        self.display.serve(wire.server_fd, os.getpid())
        if name is not None:
            wire.send(m.Hello(1, name).encode())
        return wire

    def show_window(self, wire: Wire) -> int:
        """Returns its id."""
        wire.send(m.CreateWindow(30, 40, 64, 64, 1, "window").encode())
        while not (made := [e for e in events(wire) if isinstance(e, m.WindowCreated)]):
            assert wire.open, "a client that did no wrong was disconnected"
        window = made[0].window_id
        file = Descriptor(memory_file(b"\xff\x80\x40\xff" * 4096))
        attach = m.AttachBuffer(window, 64, 64, 256, 0, FILE_BYTES, file)
        wire.send(attach.encode() + m.Commit(window, *[0] * 8).encode(), [file.fileno()])
        turn()
        return window


def events(wire: Wire) -> list[object]:
    """Lets the server run. Its messages are small enough to arrive whole."""
    turn()
    data, decoded = wire.receive(), list[object]()
    while data:
        opcode, length = int.from_bytes(data[:2], "little"), int.from_bytes(data[2:4], "little")
        with contextlib.suppress(KeyError):
            decoded.append(m.EVENTS[opcode].decode(data[:length], None))
        data = data[length:]
    return decoded


@contextlib.contextmanager
def stage(trial: Trial, choices: Choices) -> Iterator[Stage]:
    current = Stage(trial.loop, decorations=choices.one_in(4))
    trial.note(f"decorations: {current.desktop.config.decorations}")
    try:
        bystander = current.connect("bystander")
        current.show_window(bystander)
        yield current
        _check(trial, current, bystander)
    finally:
        for wire in current.wires:
            wire.close()
        deadline = time.monotonic() + 10
        while current.display.peers and time.monotonic() < deadline:
            turn()
        trial.expect(not current.display.peers, "a client outlived its socket")
        turn(4)
        current.backend.close()


def _check(trial: Trial, current: Stage, bystander: Wire) -> None:
    bystander.send(m.Sync(7).encode())
    deadline = time.monotonic() + 10
    while bystander.open and not any(isinstance(e, m.SyncDone) for e in events(bystander)):
        assert time.monotonic() < deadline, "another client gets no answer"
