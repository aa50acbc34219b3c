"""Finds the name and icon that go with a window's app id."""

from __future__ import annotations

from PIL import Image

import plexy
from plexyd.system.desktop_entries import Entry

from .entries import find_entries
from .icons import icon


class Programs:
    def __init__(self) -> None:
        self._by_app_id: dict[str, Entry] = {}
        self.scan()

    def scan(self) -> list[Entry]:
        entries = find_entries()
        # Later keys are better matches, and replace earlier ones.
        self._by_app_id = {entry.id.rpartition(".")[2].casefold(): entry for entry in entries}
        self._by_app_id |= {entry.window_class.casefold(): entry for entry in entries}
        self._by_app_id |= {entry.id.casefold(): entry for entry in entries}
        self._by_app_id.pop("", None)
        return entries

    def name_of(self, task: plexy.Task) -> str:
        if entry := self._by_app_id.get(task.app_id.casefold()):
            return entry.name
        name = task.app_id.rpartition(".")[2] or task.title
        return name[:1].upper() + name[1:]

    def icon_of(self, task: plexy.Task, side: int) -> Image.Image:
        entry = self._by_app_id.get(task.app_id.casefold())
        return icon(entry.icon if entry else "", self.name_of(task), side)
