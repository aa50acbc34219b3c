"""Windows and popups as the server described them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self


class _Listed:
    x: int
    y: int
    width: int
    height: int
    _described: Mapping[str, Any]

    @classmethod
    def _from_json(cls, described: Mapping[str, Any]) -> Self:
        *names, _ = cls.__annotations__
        return cls(**{name: described[name] for name in names} | {"_described": described})

    def __getitem__(self, key: str) -> Any:
        return self._described[key]

    @property
    def pid(self) -> int:
        """The program's, also if it runs behind a bridge."""
        return int(self["pid"])

    @property
    def center(self) -> tuple[int, int]:
        return self.at(self.width // 2, self.height // 2)

    def at(self, x: int, y: int) -> tuple[int, int]:
        """Where its own point x, y lies on the desktop."""
        return self.x + x, self.y + y


@dataclass(frozen=True)
class Window(_Listed):
    """The content area when it was asked for. `window["key"]` gives all that plexyctl lists."""

    id: int
    title: str
    app_id: str
    x: int
    y: int
    width: int
    height: int
    focused: bool
    _described: Mapping[str, Any] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Popup(_Listed):
    """A menu or tooltip, without its shadow. `window` is the id of the one it belongs to."""

    id: int
    window: int | None
    x: int
    y: int
    width: int
    height: int
    _described: Mapping[str, Any] = field(repr=False, compare=False)


def id_of(window: Window | int | None) -> int | None:
    return window.id if isinstance(window, Window) else window
