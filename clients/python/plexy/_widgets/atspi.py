"""Calls on the accessibility bus. A program may answer anything, or never."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator, Callable, Mapping
from typing import Any, NamedTuple

from dbus_fast import DBusFastError, Message, MessageFlag, MessageType, Variant
from dbus_fast.aio import MessageBus

from plexyd.system import dbus

from .._errors import Error
from .geometry import Box

SCREEN, WINDOW = 0, 1
_PREFIX = "org.a11y.atspi."
_PROPERTIES = "org.freedesktop.DBus.Properties"
_LAUNCHER = dbus.Interface("org.a11y.Bus", "/org/a11y/bus", "org.a11y.Bus")
_NULL_PATH = "/org/a11y/atspi/null"
# GTK 3 gives the least integer for a place that it does not know.
_FAR = 1 << 30


class WidgetError(Error):
    """Widgets cannot be read here, or a search that must find one found several."""


class Ref(NamedTuple):
    """An accessible object: its program's name on the bus, and its path."""

    service: str
    path: str


_REGISTRY = Ref("org.a11y.atspi.Registry", "/org/a11y/atspi/accessible/root")


class Atspi:
    """A call gives None if it is refused, or if the answer is not of the type `returns`."""

    def __init__(self, connection: MessageBus) -> None:
        self._connection = connection
        self.on_answer: Callable[[], None] = lambda: None

    def another(self) -> Atspi:
        """On the same connection, with an `on_answer` of its own."""
        return Atspi(self._connection)

    async def call(
        self, ref: Ref, member: str, returns: str, signature: str = "", *body: object
    ) -> Any:
        """`member` is such as "Component.GetExtents"."""
        interface, method = member.split(".")
        return await self._call(ref, _PREFIX + interface, method, returns, signature, *body)

    async def get(self, ref: Ref, member: str, returns: str) -> Any:
        interface, name = member.split(".")
        found = await self._call(ref, _PROPERTIES, "Get", "v", "ss", _PREFIX + interface, name)
        return found.value if found is not None and found.signature == returns else None

    async def set(self, ref: Ref, member: str, value: float) -> None:
        interface, name = member.split(".")
        body = (_PREFIX + interface, name, Variant("d", value))
        await self._call(ref, _PROPERTIES, "Set", "", "ssv", *body)

    async def programs(self) -> dict[Ref, int | None]:
        """Their roots, with their process ids."""
        roots = await self.call(_REGISTRY, "Accessible.GetChildren", "a(so)")
        daemon, interface = Ref(*dbus.DAEMON[:2]), dbus.DAEMON.name
        return {
            root: await self._call(
                daemon, interface, "GetConnectionUnixProcessID", "u", "s", root[0]
            )
            for root in (Ref(*each) for each in roots or ())
        }

    async def children(self, ref: Ref) -> list[Ref]:
        found = await self.call(ref, "Accessible.GetChildren", "a(so)")
        return [Ref(*each) for each in found or () if each[1] != _NULL_PATH]

    async def related(self, ref: Ref, member: str, signature: str, *body: object) -> Ref | None:
        found = await self.call(ref, member, "(so)", signature, *body)
        return Ref(*found) if found and found[1] != _NULL_PATH else None

    async def at_point(self, ref: Ref, x: int, y: int, coordinates: int) -> Ref | None:
        return await self.related(ref, "Component.GetAccessibleAtPoint", "iiu", x, y, coordinates)

    async def extents(self, ref: Ref, coordinates: int) -> Box | None:
        found = await self.call(ref, "Component.GetExtents", "(iiii)", "u", coordinates)
        return Box(*found) if found and max(map(abs, found)) < _FAR else None

    async def _call(
        self, ref: Ref, interface: str, method: str, returns: str, signature: str, *body: object
    ) -> Any:
        # A program can name any service as a widget's child, which must not start it.
        flags = MessageFlag.NONE if ref == _REGISTRY else MessageFlag.NO_AUTOSTART
        try:
            request = Message(
                *ref, interface, method, flags=flags, signature=signature, body=list(body)
            )
        except DBusFastError:
            return None
        try:
            reply = await self._connection.call(request)
        except (OSError, EOFError, DBusFastError) as error:
            raise WidgetError(f"the accessibility bus is lost: {error!r}") from None
        self.on_answer()
        if reply.message_type is MessageType.ERROR or reply.signature != returns:
            return None
        return reply.body[0] if returns else None


@contextlib.asynccontextmanager
async def connect(environment: Mapping[str, str]) -> AsyncIterator[Atspi]:
    """To the bus that a program with these variables would find."""
    async with contextlib.AsyncExitStack() as stack:
        try:
            if not (address := environment.get("AT_SPI_BUS_ADDRESS")):
                async with dbus.connection_to(dbus.session_address(environment)) as session:
                    address = str(await dbus.Bus(session).call(_LAUNCHER, "GetAddress"))
            connection = await stack.enter_async_context(dbus.connection_to(address))
        except dbus.BusError as error:
            raise WidgetError(
                f"there is no accessibility bus ({error}). It needs a D-Bus session, as plexy-run "
                "gives, and the packages dbus-daemon and at-spi2-core"
            ) from None
        yield Atspi(connection)
