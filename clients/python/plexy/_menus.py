"""Menu bars, which windows publish and task bars show."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class MenuItem:
    """Without an `action` the item is greyed out. The label "-" makes a separator."""

    label: str
    action: Callable[[], object] | None = None


@dataclass(frozen=True)
class Menu:
    title: str
    items: Sequence[MenuItem]
