"""Menu bars, which windows publish and task bars show."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ._checks import check_function, check_type


@dataclass(frozen=True)
class MenuItem:
    """Without an `action` the item is greyed out. The label "-" makes a separator."""

    label: str
    action: Callable[[], object] | None = None

    def __post_init__(self) -> None:
        check_type(self.label, str, "a menu item's label")
        check_function(self.action, "a menu item's action", optional=True)


@dataclass(frozen=True)
class Menu:
    title: str
    items: Sequence[MenuItem]

    def __post_init__(self) -> None:
        check_type(self.title, str, "a menu's title")
        check_type(self.items, Sequence, "a menu's items")
        for item in self.items:
            check_type(item, MenuItem, "each of a menu's items")
