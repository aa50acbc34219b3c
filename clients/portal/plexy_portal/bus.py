"""What the D-Bus interfaces share: their types, and the Request and Session objects."""

import asyncio
import contextlib
import logging
from collections.abc import Coroutine
from typing import Annotated, Any, TypeVar

from dbus_fast import DBusError, ErrorType, Message, Variant
from dbus_fast.aio import MessageBus
from dbus_fast.annotations import DBusSignature, DBusUInt32
from dbus_fast.constants import PropertyAccess
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property, dbus_signal

import plexy
from plexyd._wire import Descriptor
from plexyd.system.libraries import MissingLibraryError

from .errors import DeniedError, FailedError

log = logging.getLogger(__name__)

PREFIX = "org.freedesktop.impl.portal."
READ = PropertyAccess.READ
DONE, DENIED, FAILED = range(3)

Results = dict[str, Variant]
Options = Annotated[Results, DBusSignature("a{sv}")]
Answer = Annotated[tuple[int, Results], DBusSignature("ua{sv}")]
Fd = Annotated[int, DBusSignature("h")]

_T = TypeVar("_T")
_S = TypeVar("_S", bound="Session")


def option(options: Results, name: str, signature: str, default: _T) -> _T:
    found = options.get(name)
    value: _T = found.value if found is not None and found.signature == signature else default
    return value


async def ask_bus(bus: MessageBus, member: str, *words: str) -> list[Any]:
    """Calls the bus itself. Empty after an error."""
    name, path = "org.freedesktop.DBus", "/org/freedesktop/DBus"
    call = Message(name, path, name, member, signature="s" * len(words), body=list(words))
    reply = await bus.call(call)
    return [] if reply.error_name else reply.body


class _Request(ServiceInterface):
    def __init__(self, task: asyncio.Task[Results]) -> None:
        super().__init__(PREFIX + "Request")
        self.task = task

    @dbus_method(name="Close")
    def close(self) -> None:
        self.task.cancel()


class Session(ServiceInterface):
    def __init__(self) -> None:
        super().__init__(PREFIX + "Session")
        self.path = ""
        self.at_end = contextlib.ExitStack()

    def end(self) -> None:
        """Tells the program too."""
        self.closed()
        self.at_end.close()

    @dbus_method(name="Close")
    def close(self) -> None:
        self.at_end.close()

    @dbus_signal(name="Closed")
    def closed(self) -> None:
        pass

    @dbus_property(READ)
    def version(self) -> DBusUInt32:
        return 1


class Calls:
    """The requests that are under way, and the sessions."""

    def __init__(self, bus: MessageBus) -> None:
        self._bus = bus
        self._requests: set[asyncio.Task[Results]] = set()
        self._sessions: dict[str, Session] = {}
        self._chores: set[asyncio.Task[None]] = set()

    async def answer(
        self, handle: str, work: Coroutine[None, None, Results], session: Session | None = None
    ) -> tuple[int, Results]:
        """The work is cancelled if its request or session is closed."""
        task = asyncio.create_task(work)
        self._requests.add(task)
        if session is not None:
            session.at_end.callback(task.cancel)
        self._bus.export(handle, _Request(task))
        try:
            return DONE, await task
        except DeniedError:
            return DENIED, {}
        except asyncio.CancelledError:
            return FAILED, {}
        except (FailedError, MissingLibraryError, plexy.Error, OSError) as error:
            log.warning("%s", error)
            return FAILED, {}
        finally:
            self._requests.discard(task)
            self._bus.unexport(handle)

    def open(self, path: str, session: Session) -> None:
        if path in self._sessions:
            raise DBusError(ErrorType.INVALID_ARGS, "the session exists")
        session.path = path
        self._sessions[path] = session
        self._bus.export(path, session)
        session.at_end.callback(self._bus.unexport, path)
        session.at_end.callback(self._sessions.pop, path)

    def session(self, path: str, kind: type[_S]) -> _S:
        if not isinstance(session := self._sessions.get(path), kind):
            raise DBusError(ErrorType.INVALID_ARGS, "there is no such session")
        return session

    def hand_over(self, file: Descriptor) -> int:
        """For a method's result: closes our copy once the reply has left."""

        async def close() -> None:
            with contextlib.closing(file):
                await self._flush()

        chore = asyncio.create_task(close())
        self._chores.add(chore)
        chore.add_done_callback(self._chores.discard)
        return file.fileno()

    async def finish(self) -> None:
        """Ends all, and waits until the programs have been told."""
        self.end_all()
        await asyncio.gather(*self._requests, return_exceptions=True)
        await self._flush()

    async def _flush(self) -> None:
        # A reply that is due is queued during the first round trip, and so ahead of the second.
        for _ in range(2):
            await ask_bus(self._bus, "GetId")

    def end_all(self) -> None:
        for task in self._requests:
            task.cancel()
        for session in tuple(self._sessions.values()):
            session.end()
