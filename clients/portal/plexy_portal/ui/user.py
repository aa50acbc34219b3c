"""The user, as the interfaces see them: someone to ask, and to keep informed."""

import asyncio

from dbus_fast.aio import MessageBus

from plexyd.protocol.constants import GrantedDevice

from ..bus import Session
from ..errors import DeniedError, FailedError
from ..host import Host
from ..pictures.feed import Source
from ..programs import plain, program_name
from .dialog import Dialog
from .indicator import Indicator, Sign
from .question import Choice, Group, Question

MAX_DIALOGS = 8
OUTPUTS, WINDOWS = 1, 2
# The portals number these as GRANT_EIS does.
_DEVICES = {
    GrantedDevice.KEYBOARD: "Keyboard",
    GrantedDevice.POINTER: "Pointer",
    GrantedDevice.TOUCHSCREEN: "Touchscreen",
}
ALL_DEVICES = sum(_DEVICES)


def device_group(wanted: int) -> Group[int]:
    choices = [Choice(label, bit, True) for bit, label in _DEVICES.items() if wanted & bit]
    return Group("Devices", choices)


class User:
    def __init__(self, bus: MessageBus, host: Host, indicator: Indicator) -> None:
        self._bus = bus
        self._host = host
        self._indicator = indicator
        self._dialogs = 0

    async def program(self, handle: str, app_id: str) -> str:
        return await program_name(self._bus, handle, app_id)

    def source_group(self, kinds: int, multiple: bool) -> Group[Source]:
        display, sources = self._host.display, []
        for output in display.outputs if kinds & OUTPUTS else ():
            width, height = output._pixel_size
            sources.append(Source(f"Screen {plain(output.name)} ({width}×{height})", output.name))
        for task in display.tasks() if kinds & WINDOWS else ():
            sources.append(Source(f"Window: {plain(task.title or task.app_id)}", "", task.id))
        choices = [Choice(source.label, source, source is sources[0]) for source in sources]
        return Group("What it may see", choices, single=not multiple)

    async def ask(self, question: Question, parent: str) -> None:
        """Returns if the user allows it, and its dialog has left the screen."""
        if self._host.locked is not False:
            raise FailedError("nobody can be asked: the screen is locked, or plexyd is away")
        if self._dialogs >= MAX_DIALOGS:
            raise FailedError(f"{MAX_DIALOGS} dialogs are open already")
        generation = self._host.link.generation
        dialog = Dialog(self._host, question, parent)
        self._dialogs += 1
        try:
            if not await dialog.allowed:
                raise DeniedError
        finally:
            self._dialogs -= 1
            dialog.close()
        await self.settled()
        chosen = [value for group in question.groups for value in group.chosen]
        has_window = any(isinstance(value, Source) and value.window_id for value in chosen)
        if has_window and generation != self._host.link.generation:
            raise FailedError("plexyd has restarted, and knows the chosen window by another id")

    async def settled(self) -> None:
        """Waits until the server has seen all that was opened or closed."""
        done = asyncio.Event()
        self._host.link.after_sync(done.set)
        await done.wait()

    def show_running(self, session: Session, program: str, doing: str) -> None:
        sign = Sign(program, doing, session.end)
        self._indicator.add(sign)
        session.at_end.callback(self._indicator.remove, sign)
