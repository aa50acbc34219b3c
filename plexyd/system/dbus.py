"""Method calls and signals on a D-Bus. Importing this loads dbus-fast, so do it at first use."""

from __future__ import annotations

import asyncio
import contextlib
import os
from collections.abc import AsyncIterator, Callable, Mapping
from typing import Any, NamedTuple

from dbus_fast import BusType, DBusFastError, Message, MessageType
from dbus_fast.aio import MessageBus

# What libdbus and sd-bus allow a call.
_CALL_SECONDS = 25


class BusError(Exception):
    """There is no bus, the call was refused, or no answer came. The text says which."""

    def __init__(self, text: str, name: str = "") -> None:
        super().__init__(text)
        self.name = name

    @property
    def is_absence(self) -> bool:
        """Whether the bus or the service is not there at all, as on many machines."""
        kind = self.name.removeprefix("org.freedesktop.DBus.Error.").partition(".")[0]
        return kind in ("NoServer", "ServiceUnknown", "NameHasNoOwner", "Spawn")


class Interface(NamedTuple):
    service: str
    path: str
    name: str


DAEMON = Interface("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
_NO_SERVER = "org.freedesktop.DBus.Error.NoServer"


def session_address(environment: Mapping[str, str]) -> str:
    # Left to itself, dbus-fast would ask the X server and look through ~/.dbus.
    if address := environment.get("DBUS_SESSION_BUS_ADDRESS"):
        return address
    if runtime := environment.get("XDG_RUNTIME_DIR"):
        return "unix:path=" + "".join(f"%{byte:02x}" for byte in os.fsencode(f"{runtime}/bus"))
    raise BusError("there is no session bus", _NO_SERVER)


class Bus:
    def __init__(self, connection: MessageBus) -> None:
        self._connection = connection

    async def call(self, target: Interface, method: str, signature: str = "", *body: Any) -> Any:
        """The reply's first value. A descriptor is the caller's to close."""
        request = Message(*target, method, signature=signature, body=list(body))
        try:
            async with asyncio.timeout(_CALL_SECONDS):
                reply = await self._connection.call(request)
        except TimeoutError:
            raise BusError(f"{target.service} does not answer") from None
        except (OSError, EOFError, DBusFastError) as error:
            raise BusError(f"the bus is lost: {error!r}") from None
        if reply.message_type is MessageType.ERROR:
            name = reply.error_name or ""
            raise BusError(str(reply.body[0]) if reply.body else name, name)
        if reply.signature == "h":
            os.set_inheritable(fd := reply.unix_fds[reply.body[0]], False)
            return fd
        return reply.body[0] if reply.body else None

    async def get(self, target: Interface, name: str) -> Any:
        properties = target._replace(name="org.freedesktop.DBus.Properties")
        return (await self.call(properties, "Get", "ss", target.name, name)).value

    async def has_service(self, service: str) -> bool:
        """Whether it runs. Unlike a call, this starts nothing."""
        return bool(await self.call(DAEMON, "NameHasOwner", "s", service))

    async def listen(self, source: Interface, signal: str, heard: Callable[..., object]) -> None:
        def sift(message: Message) -> None:
            # The bus checks the sender of a broadcast. Anyone can send us a signal by name.
            if message.message_type is not MessageType.SIGNAL or message.destination:
                return
            if (message.path, message.interface, message.member) == (*source[1:], signal):
                heard(*message.body)

        self._connection.add_message_handler(sift)
        rule = "type='signal',sender='{}',path='{}',interface='{}',member='{}'"
        await self.call(DAEMON, "AddMatch", "s", rule.format(*source, signal))


@contextlib.asynccontextmanager
async def connect(*, system: bool) -> AsyncIterator[Bus]:
    """To the system bus, or else the session's."""
    async with connection_to(None if system else session_address(os.environ)) as connection:
        yield Bus(connection)


@contextlib.asynccontextmanager
async def connection_to(address: str | None) -> AsyncIterator[MessageBus]:
    """None is the system bus."""
    try:
        if address is None:
            connection = MessageBus(bus_type=BusType.SYSTEM, negotiate_unix_fd=True)
        else:
            connection = MessageBus(address)
        async with asyncio.timeout(_CALL_SECONDS):
            await connection.connect()
    except TimeoutError:
        raise BusError("the bus does not answer") from None
    except (FileNotFoundError, ConnectionRefusedError):
        raise BusError("there is no bus", _NO_SERVER) from None
    except (OSError, EOFError, ValueError, DBusFastError) as error:
        raise BusError(f"cannot reach the bus: {error}") from None
    try:
        yield connection
    finally:
        connection.disconnect()
