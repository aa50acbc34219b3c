"""Bare clients of the display and EIS sockets, for what `plexy` does not send."""

import contextlib
import itertools
import select
import socket
from collections.abc import Callable, Iterator
from typing import Any

from plexy.testing import Desktop
from plexyd._wire import Channel, Connection, Message, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.objects import EI, Object, ObjectChannel
from plexyd.server.eis import tables

PATIENCE_SECONDS = 60
_EI_TABLES = {each.interface: each for name, each in vars(tables).items() if name.startswith("Ei")}


def _connected(path: str) -> int:
    peer = socket.socket(socket.AF_UNIX)
    peer.connect(path)
    return peer.detach()


def _read_until(channel: Channel, found: Callable[[], Any]) -> Any:
    while not (result := found()):
        channel.flush()
        if channel.closed or not select.select([channel], [], [], PATIENCE_SECONDS)[0]:
            raise TimeoutError("the server has not answered")
        channel.read()
    return result


class DisplayPeer:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._events: list[Message] = []
        connection.on_message = self._events.append

    def ask(self, *requests: Message, answer: type[Message] = m.SyncDone) -> Any:
        """Returns the first answer of that kind. Nothing may be refused."""
        for request in (*requests, *[m.Sync(0)] * (answer is m.SyncDone)):
            self._connection.send(request)
        wanted = (answer, m.ErrorMsg, m.BufferFailed)
        event = _read_until(
            self._connection, lambda: next((e for e in self._events if isinstance(e, wanted)), None)
        )
        self._events.remove(event)
        assert isinstance(event, answer), event
        return event


@contextlib.contextmanager
def trusted_peer(desktop: Desktop, name: str) -> Iterator[DisplayPeer]:
    connection = Connection(_connected(desktop.socket_path), Reactor(), m.EVENTS)
    with contextlib.closing(connection):
        peer = DisplayPeer(connection)
        desktop.control("trust", client=peer.ask(m.Hello(1, name), answer=m.HelloReply).client_id)
        yield peer


class EiPeer:
    """It has bound all that its seat offers."""

    def __init__(self, fd: int, is_sender: bool) -> None:
        self._channel = ObjectChannel(fd, Reactor(), EI, False)
        self._ids = itertools.count(1)
        self._capabilities = 0
        self.objects: dict[str, Object] = {}
        handshake = self._adopt("ei_handshake", 0)
        handshake.send("handshake_version", 1)
        handshake.send("context_type", 1 + is_sender)
        for interface in _EI_TABLES.keys() - {"ei_handshake"}:
            handshake.send("interface_version", interface, _EI_TABLES[interface].max_version)
        handshake.send("finish")
        _read_until(self._channel, lambda: "ei_seat" in self.objects)
        self.sync()
        self.objects["ei_seat"].send("bind", self._capabilities)
        self.sync()

    def sync(self) -> None:
        callback = self._adopt("ei_callback", next(self._ids))
        self.objects["ei_connection"].send("sync", callback, 1)
        _read_until(self._channel, lambda: not callback.alive)

    def close(self) -> None:
        self._channel.close()
        self._channel.destroy_objects()

    def _adopt(self, interface: str, object_id: int) -> Object:
        table = _EI_TABLES[interface]
        made: Object = _EI_CLASSES[interface](self._channel, object_id, table.max_version)
        vars(made)["heard"] = self._heard
        self.objects[interface] = made
        return made

    def _heard(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "capability":
            self._capabilities |= arguments[0]
        elif event in ("connection", "seat", "device"):
            self._adopt(f"ei_{event}", arguments[-2])
        elif event == "interface":
            self._adopt(arguments[1], arguments[0])
        elif event == "ping":
            self._adopt("ei_pingpong", arguments[0]).send("done", 0)


def _passing_on(table: type[Object]) -> type[Object]:
    return type(table.__name__, (table,), {"unhandled": lambda self, *event: self.heard(*event)})


_EI_CLASSES = {interface: _passing_on(table) for interface, table in _EI_TABLES.items()}
