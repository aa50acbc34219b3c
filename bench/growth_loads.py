"""Many windows and many surfaces on a server of their own, and what they cost that server."""

import contextlib
import itertools
import os
import select
import socket
from collections.abc import Callable, Iterator
from functools import partial

from plexy.testing import Desktop
from plexyd._wire import Connection, Descriptor, Message, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, Anchor, Fourcc, Layer, RaiseFlag, WindowType
from plexyd.system import linux

from .model import Cost
from .processes import BenchError, cpu_seconds, memory_bytes, wait_until_quiet

_SCREEN = (1920, 1080)
_WINDOW = (96, 64)
_SHEET = (900, 500)
_OPAQUE, _TRANSLUCENT = 0xFF3060C0, 0x40102030
_REPEATS = 50
_PATIENCE_SECONDS = 300


class _Client:
    def __init__(self, desktop: Desktop) -> None:
        self.desktop = desktop
        peer = socket.socket(socket.AF_UNIX)
        peer.connect(str(desktop.socket_path))
        self._connection = Connection(peer.detach(), Reactor(), m.EVENTS)
        self._connection.on_message = self._note
        self._ids = itertools.count(FIRST_CLIENT_ID)
        self._syncing = False
        self.send(m.Hello(1, "growth"))
        wait_until_quiet(lambda: cpu_seconds([desktop.pid]))
        self.memory_at_start = memory_bytes([desktop.pid], "Anonymous")

    def send(self, *requests: Message) -> None:
        """Returns once the server has handled them."""
        connection, self._syncing = self._connection, True
        for request in (*requests, m.Sync(0)):
            connection.send(request)
        while self._syncing:
            unsent = [] if connection.flush() else [connection]
            if connection.closed or not any(
                select.select([connection], unsent, [], _PATIENCE_SECONDS)
            ):
                raise BenchError("the server does not answer")
            connection.read()

    def buffer(self, size: tuple[int, int], color: int) -> int:
        buffer_id, (width, height) = next(self._ids), size
        file = Descriptor(linux.memfd_create("growth"))
        os.write(file.fileno(), color.to_bytes(4, "little") * width * height)
        self.send(
            m.CreateBuffer(buffer_id, 0, width, height, 4 * width, Fourcc.ARGB8888, 0, 0, file)
        )
        return buffer_id

    def window(self, buffer_id: int, place: tuple[int, int] | None = None, parent: int = 0) -> int:
        surface = next(self._ids)
        requests: list[Message] = [m.CreateSurface(surface), m.MakeWindow(surface)]
        if place is not None:
            requests.append(m.SetPosition(surface, *place))
        if parent:
            requests += m.SetParent(surface, parent), m.SetWindowType(surface, WindowType.DIALOG)
        self.send(*requests, *_show(surface, buffer_id))
        return surface

    def windows(self, count: int) -> list[int]:
        buffer_id = self.buffer(_WINDOW, _OPAQUE)
        return [self.window(buffer_id, place) for place in _strewn(count)]

    def layer(self, buffer_id: int, place: tuple[int, int]) -> None:
        surface, (left, top) = next(self._ids), place
        state = (Layer.TOP, Anchor.TOP | Anchor.LEFT, *_WINDOW, 0, 0, top, 0, 0, left)
        self.send(m.CreateSurface(surface), m.MakeLayerSurface(surface, 0, Layer.TOP, "growth"))
        self.send(m.SetLayerState(surface, *state), m.CommitDamage(surface, []))
        self.send(m.ConfigureAck(surface, 1), *_show(surface, buffer_id))

    def child(self, parent: int, buffer_id: int) -> int:
        surface = next(self._ids)
        self.send(
            m.CreateSurface(surface), m.MakeChild(surface, parent), *_show(surface, buffer_id)
        )
        return surface

    def cost(self, work: Callable[[], object], repeats: int = 1) -> Cost:
        """The time is for one repeat. The memory is all that the server has gained."""
        pids = [self.desktop.pid]
        wait_until_quiet(lambda: cpu_seconds(pids))
        before = cpu_seconds(pids)
        for _ in range(repeats):
            work()
        wait_until_quiet(lambda: cpu_seconds(pids))
        gained = memory_bytes(pids, "Anonymous") - self.memory_at_start
        return Cost((cpu_seconds(pids) - before) / repeats, gained)

    def _note(self, event: Message) -> None:
        if isinstance(event, m.ErrorMsg):
            raise BenchError(f"the server refused a request: {event}")
        self._syncing &= not isinstance(event, m.SyncDone)


def _strewn(count: int) -> list[tuple[int, int]]:
    return [(10 + index * 131 % 1800, 40 + index * 71 % 960) for index in range(count)]


def _show(surface: int, buffer_id: int) -> tuple[Message, Message]:
    return m.AttachBufferId(surface, buffer_id), m.CommitDamage(surface, [])


@contextlib.contextmanager
def _client() -> Iterator[_Client]:
    """With no refresh rate every change is painted, however fast the machine is."""
    with Desktop(size=_SCREEN, refresh=0, timeout=_PATIENCE_SECONDS) as desktop:
        yield _Client(desktop)


def open_windows(count: int) -> Cost:
    with _client() as client:
        client.windows(1)
        return client.cost(lambda: client.windows(count))


def move_window(count: int) -> Cost:
    with _client() as client:
        client.windows(count)
        window = client.desktop.windows()[count // 2]
        places = itertools.cycle(((400, 300), (440, 330)))
        return client.cost(lambda: client.desktop.move(window, *next(places)), _REPEATS)


def raise_window(count: int) -> Cost:
    with _client() as client:
        turns = itertools.cycle(client.windows(count))
        return client.cost(
            lambda: client.send(m.RaiseWindow(next(turns), RaiseFlag.ACTIVATE)), _REPEATS
        )


def close_windows(count: int) -> Cost:
    with _client() as client:
        requests = [m.DestroyWindow(window) for window in client.windows(count)]
        return client.cost(lambda: list(map(client.send, requests)))


def open_dialogs(count: int) -> Cost:
    with _client() as client:
        (parent,) = client.windows(1)
        buffer_id = client.buffer(_WINDOW, _OPAQUE)
        places = _strewn(count)
        return client.cost(lambda: [client.window(buffer_id, place, parent) for place in places])


def open_layers(count: int) -> Cost:
    with _client() as client:
        buffer_id = client.buffer(_WINDOW, _OPAQUE)
        return client.cost(lambda: list(map(partial(client.layer, buffer_id), _strewn(count))))


def switch_workspace(count: int) -> Cost:
    with _client() as client:
        client.windows(count)
        return client.cost(lambda: list(map(client.desktop.key, ("super+2", "super+1"))), 3)


def add_children(count: int) -> Cost:
    with _client() as client:
        parent = client.window(client.buffer(_SHEET, _OPAQUE))
        buffer_id = client.buffer((8, 8), _OPAQUE)

        def add_and_remove() -> None:
            children = [client.child(parent, buffer_id) for _ in range(count)]
            places = [(child, n % 100 * 9, n // 100 * 9) for n, child in enumerate(children)]
            client.send(
                m.SetChildren(parent, [(parent, 0, 0), *places]), m.CommitDamage(parent, [])
            )
            for child in children:
                client.send(m.DestroyWindow(child))

        return client.cost(add_and_remove)


def _paint_sheets(count: int, offset: Callable[[int], tuple[int, int]]) -> Cost:
    with _client() as client:
        buffer_id = client.buffer(_SHEET, _TRANSLUCENT)
        parent = client.window(buffer_id, (10, 40))
        places = [(client.child(parent, buffer_id), *offset(index)) for index in range(count)]
        client.send(m.SetChildren(parent, [(parent, 0, 0), *places]), m.CommitDamage(parent, []))
        return client.cost(client.desktop.screenshot, 3)


def paint_aligned(count: int) -> Cost:
    return _paint_sheets(count, lambda index: (0, 0))


def paint_staggered(count: int) -> Cost:
    """Each lies a pixel further on, and all stay on the screen."""
    return _paint_sheets(count, lambda index: (index, index % 500))
