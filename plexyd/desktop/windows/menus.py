"""A window's menu bar, which its client builds item by item and a task bar shows."""

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError

MAX_ENTRIES = 512

# is_menu, id, enabled, label
Entry = tuple[int, int, int, str]


class AppMenu:
    def __init__(self) -> None:
        self.app_title = ""
        self.entries: list[Entry] = []
        self.reset(supported=True, app_title="")

    def reset(self, supported: bool, app_title: str) -> None:
        self._supported = supported
        self._next_title = app_title
        self._menus: dict[int, str] = {}
        self._items: dict[int, list[Entry]] = {}
        self._count = 0

    def add_menu(self, menu_id: int, title: str) -> None:
        self._count_entry()
        self._menus[menu_id] = title

    def add_item(self, menu_id: int, item_id: int, enabled: bool, label: str) -> None:
        self._count_entry()
        self._items.setdefault(menu_id, []).append((False, item_id, enabled, label))

    def commit(self) -> None:
        self.app_title = self._next_title
        self.entries = []
        if self._supported:
            for menu_id, title in self._menus.items():
                self.entries += [(True, menu_id, True, title), *self._items.get(menu_id, ())]

    def offers(self, item_id: int) -> bool:
        return any(entry[:3] == (False, item_id, True) for entry in self.entries)

    def _count_entry(self) -> None:
        if self._count >= MAX_ENTRIES:
            raise RequestError(ErrorCode.LIMIT, f"a menu bar may have {MAX_ENTRIES} entries")
        self._count += 1
