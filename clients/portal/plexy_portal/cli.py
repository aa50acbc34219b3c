"""The `plexy-portal` command, which joins the parts. D-Bus starts it when it is needed."""

import asyncio
import logging
import signal
import sys

from dbus_fast import AuthError, InvalidAddressError, Message, NameFlag, RequestNameReply
from dbus_fast.aio import MessageBus
from dbus_fast.service import ServiceInterface, dbus_method

import plexy
from plexy_apps.program import command_line

from .bus import Calls, ask_bus
from .eis import Grants
from .errors import FailedError
from .host import NAME, Host
from .interfaces.access import Access
from .interfaces.input_capture import InputCapture
from .interfaces.remote_desktop import RemoteDesktop
from .interfaces.screen_cast import ScreenCast
from .interfaces.screenshot import Screenshot
from .ui.indicator import Indicator
from .ui.user import User

_BUS_NAME = "org.freedesktop.impl.portal.desktop.plexyd"
_PATH = "/org/freedesktop/portal/desktop"
_FRONTEND = "org.freedesktop.portal.Desktop"
_CONTROL = "org.plexyd.Portal"


class _Control(ServiceInterface):
    def __init__(self, calls: Calls) -> None:
        super().__init__(_CONTROL)
        self._calls = calls

    @dbus_method(name="Stop")
    def stop(self) -> None:
        self._calls.end_all()


async def _connect() -> MessageBus:
    try:
        return await MessageBus(negotiate_unix_fd=True).connect()
    except (OSError, InvalidAddressError, AuthError) as error:
        raise FailedError(f"cannot reach the session bus: {error}") from None


async def _end_with_frontend(bus: MessageBus, calls: Calls) -> None:
    """A frontend that crashes closes no session."""

    def notice(message: Message) -> None:
        changed = message.sender == "org.freedesktop.DBus" and message.member == "NameOwnerChanged"
        if changed and message.body[0] == _FRONTEND and message.body[1]:
            calls.end_all()

    bus.add_message_handler(notice)
    await ask_bus(bus, "AddMatch", f"type=signal,member=NameOwnerChanged,arg0={_FRONTEND}")


async def _serve() -> None:
    bus, host, stopped = await _connect(), Host(), asyncio.Event()
    calls, grants = Calls(bus), Grants(host)
    user = User(bus, host, Indicator(host))
    for interface in (
        Access(calls, user),
        Screenshot(calls, user, host),
        ScreenCast(calls, user),
        RemoteDesktop(calls, user, host, grants),
        InputCapture(calls, user, host, grants),
        _Control(calls),
    ):
        bus.export(_PATH, interface)
    await _end_with_frontend(bus, calls)
    if await bus.request_name(_BUS_NAME, NameFlag.DO_NOT_QUEUE) != RequestNameReply.PRIMARY_OWNER:
        raise FailedError("it is running already")
    host.listeners.append(lambda: stopped.set() if host.display.closed else None)
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopped.set)
    hung_up = bus.wait_for_disconnect()  # type: ignore[no-untyped-call]
    ends = [asyncio.create_task(each) for each in (stopped.wait(), hung_up)]
    await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
    if bus.connected:
        await calls.finish()
        bus.disconnect()
    stopped.set()
    await asyncio.gather(*ends, return_exceptions=True)


async def _stop() -> None:
    bus = await _connect()
    if await ask_bus(bus, "GetNameOwner", _BUS_NAME):
        await bus.call(Message(_BUS_NAME, _PATH, _CONTROL, "Stop"))


def main() -> None:
    parser = command_line(NAME, "Screenshots, screen sharing and remote input for programs.")
    parser.add_argument("--stop", action="store_true", help="end all sharing and remote input")
    arguments = parser.parse_args()
    logging.basicConfig(format=f"{NAME}: %(message)s")
    try:
        asyncio.run(_stop() if arguments.stop else _serve())
    except (FailedError, plexy.Error) as error:
        sys.exit(f"{NAME}: {error}")
