"""A widget as users see it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from .layout import Placed

# Other fields say these, and better.
_COVERED_STATES = {"enabled", "sensitive", "showing", "visible"}
_LONGEST_SHOWN = 60


@dataclass(frozen=True)
class Widget:
    """As it was when it was read. The box is its visible part, and None if it is not `showing`."""

    role: str
    name: str
    text: str
    value: float | None
    window: int
    popup: int | None
    x: int | None
    y: int | None
    width: int | None
    height: int | None
    showing: bool
    enabled: bool
    states: tuple[str, ...]
    depth: int

    @classmethod
    def _from(cls, placed: Placed) -> Self:
        node, surface, box = placed.node, placed.place.surface, placed.shown
        x = y = width = height = None
        if box:
            x, y = round(box.x), round(box.y)
            width, height = max(round(box.right) - x, 1), max(round(box.bottom) - y, 1)
        return cls(
            node.role,
            node.name,
            text_of(placed),
            node.value,
            placed.window.surface.window,
            surface.id if surface.is_popup else None,
            x,
            y,
            width,
            height,
            box is not None,
            placed.enabled,
            tuple(sorted(node.states - _COVERED_STATES)),
            node.depth,
        )

    def __str__(self) -> str:
        """One line, whatever its name holds."""
        words = [self.role]
        words += [_quoted(self.name)] if self.name else []
        words += [f"with the text {_quoted(self.text)}"] if self.text not in ("", self.name) else []
        words.append(f"in window {self.window}")
        words += [] if self.enabled else ["(disabled)"]
        words += [] if self.showing else ["(out of view)"]
        return " ".join(words)


def text_of(placed: Placed) -> str:
    """Toolkits differ in whether a button or label has a text besides its name."""
    node = placed.node
    is_field = "editable" in node.states or node.role in ("text", "entry", "password text")
    return node.text if node.text or is_field or node.depth == 0 else node.name


def _quoted(text: str) -> str:
    return repr(text[:_LONGEST_SHOWN]) + ("..." if len(text) > _LONGEST_SHOWN else "")
