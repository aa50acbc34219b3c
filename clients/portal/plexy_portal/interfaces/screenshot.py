"""Screenshots, and the colour of one pixel."""

import asyncio
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from dbus_fast import Variant
from dbus_fast.annotations import DBusObjectPath, DBusStr, DBusUInt32
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property
from PIL import Image

import plexy

from ..bus import PREFIX, READ, Answer, Calls, Options, Results, option
from ..errors import FailedError
from ..host import Host
from ..pictures.feed import Source, still
from ..ui.picker import pick_place
from ..ui.question import Choice, Group, Question
from ..ui.user import OUTPUTS, WINDOWS, User

_EVERYTHING = Source("All screens")


async def _whole_layout(outputs: Sequence[plexy.Output]) -> Image.Image:
    """At the scale of the densest output."""
    if not outputs:
        raise FailedError("there is no screen")
    scale = max(output.scale for output in outputs)
    left, top = min(each.x for each in outputs), min(each.y for each in outputs)
    parts = []
    for output in outputs:
        picture, zoom = await still(Source("", output.name)), scale / output.scale
        picture = picture.resize((round(picture.width * zoom), round(picture.height * zoom)))
        parts.append((picture, round((output.x - left) * scale), round((output.y - top) * scale)))
    width = max(x + picture.width for picture, x, _ in parts)
    whole = Image.new("RGB", (width, max(y + picture.height for picture, _, y in parts)))
    for picture, x, y in parts:
        whole.paste(picture, (x, y))
    return whole


def _save(picture: Image.Image) -> str:
    """In a file that only the user can read."""
    fd, path = tempfile.mkstemp(".png", "Screenshot-", os.environ.get("XDG_RUNTIME_DIR"))
    with open(fd, "wb") as file:
        picture.save(file, "PNG", compress_level=3)
    return Path(path).as_uri()


class Screenshot(ServiceInterface):
    def __init__(self, calls: Calls, user: User, host: Host) -> None:
        super().__init__(PREFIX + "Screenshot")
        self._calls = calls
        self._user = user
        self._display = host.display

    @dbus_property(READ)
    def version(self) -> DBusUInt32:
        # From version 2 the frontend asks instead: once, for all programs outside a sandbox.
        return 1

    @dbus_method(name="Screenshot")
    async def screenshot(
        self, handle: DBusObjectPath, app_id: DBusStr, parent: DBusStr, options: Options
    ) -> Answer:
        async def take() -> Results:
            choices = [Choice(_EVERYTHING.label, _EVERYTHING, True)]
            if option(options, "interactive", "b", False):
                others = self._user.source_group(OUTPUTS | WINDOWS, False).choices
                choices += [Choice(each.label, each.value) for each in others]
            group = Group("", choices, single=True)
            program = await self._user.program(handle, app_id)
            question = Question("Screenshot", program, "wants to take a picture of:", [group])
            await self._user.ask(question, parent)
            [source] = group.chosen
            outputs = self._display.outputs
            picture = await (_whole_layout(outputs) if source is _EVERYTHING else still(source))
            return {"uri": Variant("s", await asyncio.to_thread(_save, picture))}

        return await self._calls.answer(handle, take())

    @dbus_method(name="PickColor")
    async def pick_color(
        self, handle: DBusObjectPath, app_id: DBusStr, parent: DBusStr, options: Options
    ) -> Answer:
        async def pick() -> Results:
            program = await self._user.program(handle, app_id)
            text = "wants to know a colour on your screen. Allow it, and then click the place."
            await self._user.ask(Question("Pick a colour", program, text), parent)
            output, x, y = await pick_place(self._display)
            await self._user.settled()
            picture = await still(Source("", output.name))
            left, top = int(x * output.scale), int(y * output.scale)
            color = picture.crop((left, top, left + 1, top + 1)).tobytes()
            return {"color": Variant("(ddd)", tuple(part / 255 for part in color))}

        return await self._calls.answer(handle, pick())
