"""A window as the server described it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self


@dataclass(frozen=True)
class Window:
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

    @classmethod
    def _from_json(cls, described: Mapping[str, Any]) -> Self:
        names = ("id", "title", "app_id", "x", "y", "width", "height", "focused")
        return cls(**{name: described[name] for name in names}, _described=described)

    def __getitem__(self, key: str) -> Any:
        return self._described[key]

    @property
    def center(self) -> tuple[int, int]:
        return self.at(self.width // 2, self.height // 2)

    def at(self, x: int, y: int) -> tuple[int, int]:
        """Where the window's own point x, y lies on the desktop."""
        return self.x + x, self.y + y
