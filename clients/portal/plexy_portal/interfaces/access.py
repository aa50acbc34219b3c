"""The frontend's own questions, as about a camera. Without this it offers no Screenshot."""

from typing import Any

from dbus_fast import Variant
from dbus_fast.annotations import DBusObjectPath, DBusStr
from dbus_fast.service import ServiceInterface, dbus_method

from ..bus import PREFIX, Answer, Calls, Options, Results, option
from ..programs import plain
from ..ui.question import Choice, Group, Question
from ..ui.user import User

_LONGEST_TEXT = 500


def _group(label: str, values: list[tuple[str, str]], initial: str) -> Group[str]:
    """One with no values is a switch."""
    if not values:
        return Group("", [Choice(plain(label), "true", initial == "true")])
    choices = [Choice(plain(text), value, value == initial) for value, text in values]
    return Group(plain(label), choices, single=True)


class Access(ServiceInterface):
    def __init__(self, calls: Calls, user: User) -> None:
        super().__init__(PREFIX + "Access")
        self._calls = calls
        self._user = user

    @dbus_method(name="AccessDialog")
    async def access_dialog(
        self,
        handle: DBusObjectPath,
        app_id: DBusStr,
        parent: DBusStr,
        title: DBusStr,
        subtitle: DBusStr,
        body: DBusStr,
        options: Options,
    ) -> Answer:
        async def ask() -> Results:
            offered: list[Any] = option(options, "choices", "a(ssa(ss)s)", [])
            groups = {name: _group(*rest) for name, *rest in offered}
            question = Question(
                plain(title),
                await self._user.program(handle, app_id),
                plain(f"{subtitle} {body}", _LONGEST_TEXT),
                list(groups.values()),
                plain(option(options, "grant_label", "s", "Allow")),
                plain(option(options, "deny_label", "s", "Deny")),
            )
            await self._user.ask(question, parent)
            answers = [(name, (group.chosen or ["false"])[0]) for name, group in groups.items()]
            return {"choices": Variant("a(ss)", answers)}

        return await self._calls.answer(handle, ask())
