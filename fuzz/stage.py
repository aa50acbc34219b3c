"""A small headless desktop in this process, with a window that must survive every input."""

import contextlib
import functools
import os
from collections.abc import Iterator
from typing import Any

from plexyd import backends
from plexyd._wire import Descriptor, Reactor
from plexyd.backends.host import Host
from plexyd.config import Config
from plexyd.desktop.desktop import Desktop
from plexyd.desktop.seat import keys
from plexyd.desktop.windows import decoration_picture  # noqa: F401 - or a thread would load it
from plexyd.protocol import messages as m
from plexyd.server.display.server import DisplayServer
from plexyd.system.xkb import Keymap
from plexyd.theme import xcursor

from . import hardware
from .choices import FILE_BYTES, Choices, memory_file
from .trial import Trial, Wire

_WINDOW_PIXELS = b"\xff\x80\x40\xff" * 4096


def _remember(owner: Any, name: str) -> None:
    setattr(owner, name, functools.lru_cache(64)(getattr(owner, name)))


# Each gives the same for every input, and would take longer than the rest of it.
_remember(Keymap, "from_names")
_remember(keys, "Strokes")
_remember(xcursor, "cursor_folders")
_remember(xcursor, "read_image")
hardware.install()


class Stage:
    def __init__(self, trial: Trial, decorations: bool) -> None:
        self._settle = trial.settle
        self.desktop = Desktop(
            Reactor(trial.loop), Config(size=(160, 120), refresh=0, decorations=decorations)
        )
        desktop = self.desktop
        host = Host(desktop.context, desktop.outputs, desktop.seat, desktop.leases, lambda: None)
        self.backend = backends.create("headless", host)
        desktop.leases.add_device(hardware.Card())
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

    def trust_all(self) -> None:
        for client in self.desktop.context.clients:
            client.trusted = True

    def events(self, wire: Wire) -> list[Any]:
        """Lets the server run. Its messages are small enough to arrive whole."""
        self._settle()
        data, decoded = wire.receive(), []
        while data:
            opcode, length = data[0] | data[1] << 8, data[2] | data[3] << 8
            if kind := m.EVENTS.get(opcode):
                decoded.append(kind.decode(data[:length], None))
            data = data[length:]
        return decoded

    def expect(self, wire: Wire, kind: type) -> Any:
        for _ in range(100):
            for event in self.events(wire):
                if isinstance(event, kind):
                    return event
        raise AssertionError(f"a client that did no wrong gets no {kind.__name__}")

    def show_window(self, wire: Wire, restore_key: str = "") -> int:
        """Returns its id. It shows the next time that the server runs."""
        wire.send(m.CreateWindow(30, 40, 64, 64, 1, "window").encode())
        window: int = self.expect(wire, m.WindowCreated).window_id
        if restore_key:
            wire.send(m.SetRestoreKey(window, restore_key).encode())
        file = Descriptor(memory_file(_WINDOW_PIXELS))
        attach = m.AttachBuffer(window, 64, 64, 256, 0, FILE_BYTES, file)
        wire.send(attach.encode() + m.Commit(window, *[0] * 8).encode(), [file.fileno()])
        return window


@contextlib.contextmanager
def stage(trial: Trial, choices: Choices) -> Iterator[Stage]:
    current = Stage(trial, decorations=choices.one_in(8))
    trial.note("decorations:", current.desktop.context.config.decorations)
    try:
        bystander = current.connect("bystander")
        current.show_window(bystander)
        yield current
        bystander.send(m.Sync(7).encode())
        # Injected input may close its window by force, as a user could.
        answers = current.events(bystander)
        if bystander.open and not any(isinstance(each, m.SyncDone) for each in answers):
            current.expect(bystander, m.SyncDone)
    finally:
        for wire in current.wires:
            wire.close()
        for _ in range(100):
            trial.settle()
            if not current.display.peers:
                break
        trial.expect(not current.display.peers, "a client outlived its socket")
        current.display.close(restarting=False)
        current.backend.close()
        hardware.SYNC_DEVICE.timelines.clear()
