"""The programs on the display socket, and the surfaces that each of them owns."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator

from ..._wire import Connection, Message
from ...protocol.constants import FIRST_CLIENT_ID, ErrorCode
from ...protocol.errors import RequestError, no_such_surface
from ...render.buffer import BufferTable
from ...render.scene import Scene
from ...render.surface import Surface
from .rects import Rect
from .signals import Signal


def check_new_id(new_id: int, taken: object, kind: str) -> None:
    """Refuses an id that a client may not pick. `taken` is whether it is in use."""
    if new_id < FIRST_CLIENT_ID:
        raise RequestError(
            ErrorCode.INVALID_ARGUMENT, f"{kind} id {new_id} is below {FIRST_CLIENT_ID:#x}"
        )
    if taken:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"{kind} id {new_id} is in use")


class Client:
    def __init__(
        self,
        clients: Clients,
        connection: Connection,
        surfaces: dict[int, Surface],
        buffers: BufferTable,
        pid: int,
    ) -> None:
        self._clients = clients
        self.connection = connection
        self.surfaces = surfaces
        self.buffers = buffers
        self.id = next(clients.client_ids)
        self.pid = pid
        self.name = ""
        self.trusted = False
        # While a FLUSH awaits its answer: the time at which it was sent.
        self.flushing_since: float | None = None
        # Feature bits that its dialect needs, whether or not it has enabled them.
        self.implied_features = 0
        # A dialect may wrap this to rewrite or leave out events.
        self.send: Callable[[Message], None] = connection.send

    def __str__(self) -> str:
        return f"client {self.id} ({self.name!r}, pid {self.pid})"

    def wants(self, feature: int) -> bool:
        return bool((self.connection.features | self.implied_features) & feature)

    def require_trust(self) -> None:
        if not self.trusted:
            raise RequestError(
                ErrorCode.DENIED, "this request needs trust, which only the control socket gives"
            )

    def surface(self, surface_id: int) -> Surface:
        try:
            return self.surfaces[surface_id]
        except KeyError:
            raise no_such_surface(surface_id) from None

    def create_surface(self, chosen_id: int | None = None) -> Surface:
        """A surface with no role, under the client's id or else one of the server's."""
        limit = self._clients.surface_limit
        if len(self.surfaces) >= limit:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {limit} surfaces")
        if chosen_id is None:
            chosen_id = next(self._clients.window_ids)
        else:
            check_new_id(chosen_id, chosen_id in self.surfaces, "surface")
        surface = Surface(self._clients.scene, chosen_id, self.connection)
        surface.client = self
        self.surfaces[chosen_id] = surface
        return surface

    def destroy_surface(self, surface: Surface) -> None:
        del self.surfaces[surface.id]
        try:
            if surface.role is not None:
                surface.role.end()
            self._clients.surface_destroyed.emit(surface)
        finally:
            surface.destroy()

    def surface_placed(self, surface: Surface, rect: Rect, visible: bool) -> None:
        """For a dialect: a window, popup or layer surface has been laid out, perhaps as before."""

    def leave(self) -> None:
        while self.surfaces:
            self.destroy_surface(next(reversed(self.surfaces.values())))

    def disconnect(self, cause: str) -> None:
        self.connection.close(cause)


class Clients:
    """The clients that have said HELLO."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.surface_limit = 1024
        self.client_ids = itertools.count(1)
        self.window_ids = itertools.count(1)
        self.by_id: dict[int, Client] = {}
        self.joined: Signal[[Client]] = Signal()
        # With the Feature bits that are new.
        self.features_enabled: Signal[[Client, int]] = Signal()
        self.surface_destroyed: Signal[[Surface]] = Signal()
        # With the serial of the PING.
        self.ping_answered: Signal[[Client, int]] = Signal()
        # After all its surfaces have been destroyed.
        self.left: Signal[[Client]] = Signal()

    def __iter__(self) -> Iterator[Client]:
        return iter(tuple(self.by_id.values()))

    def add(self, client: Client) -> None:
        self.by_id[client.id] = client
        self.joined.emit(client)

    def enable_features(self, client: Client, features: int) -> None:
        new = features & ~client.connection.features
        client.connection.features |= new
        self.features_enabled.emit(client, new)

    def note_pong(self, client: Client, serial: int) -> None:
        self.ping_answered.emit(client, serial)

    def remove(self, client: Client) -> None:
        del self.by_id[client.id]
        client.leave()
        self.left.emit(client)
