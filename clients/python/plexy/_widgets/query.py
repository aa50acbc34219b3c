"""What a search asks for, and which widgets answer it."""

from __future__ import annotations

import re

from .layout import Placed
from .names import roles_called
from .widget import text_of

Words = str | re.Pattern[str]
_LABELS = ("label", "static")


class Query:
    def __init__(self, role: str | None, name: Words | None, text: Words | None) -> None:
        if role is None and name is None and text is None:
            raise TypeError("give at least one of role, name and text")
        if not isinstance(role, str | None):
            raise TypeError(f"role must be a string, not {role!r:.80}")
        for key, words in (("name", name), ("text", text)):
            if not isinstance(words, str | re.Pattern | None):
                raise TypeError(f"{key} must be a string or a compiled pattern, not {words!r:.80}")
        self._role, self._name, self._text = role, name, text
        self._roles = None if role is None else roles_called(role)

    def __str__(self) -> str:
        given = {"role": self._role, "name": self._name, "text": self._text}
        return ", ".join(f"{key}={value!r}" for key, value in given.items() if value is not None)

    def select(self, candidates: list[Placed]) -> list[Placed]:
        found = [each for each in candidates if self._matches(each)]
        exact = [each for each in found if text_of(each) == self._text]
        return _without_repeats(exact or found)

    def closeness(self, placed: Placed) -> float:
        """For putting near misses first."""
        from difflib import SequenceMatcher

        pairs = ((self._name, placed.node.name), (self._text, text_of(placed)))
        return self._has_role(placed) / 2 + sum(
            SequenceMatcher(None, wanted[:80].lower(), found[:80].lower()).ratio()
            for wanted, found in pairs
            if isinstance(wanted, str)
        )

    def _matches(self, placed: Placed) -> bool:
        name, text = self._name, self._text
        if isinstance(text, str) and text not in text_of(placed):
            return False
        return (
            self._has_role(placed)
            and (name is None or is_exactly(name, placed.node.name))
            and (not isinstance(text, re.Pattern) or is_exactly(text, text_of(placed)))
        )

    def _has_role(self, placed: Placed) -> bool:
        role, parent = placed.node.role, placed.parent
        # GTK 3 calls an item that opens a submenu a menu.
        opens_menu = role == "menu" and parent and parent.node.role in ("menu", "menu bar")
        return (
            self._roles is None
            or role in self._roles
            or bool(opens_menu and "menu item" in self._roles)
        )


def is_exactly(wanted: Words, found: str) -> bool:
    """A pattern need only be found in it."""
    return wanted == found if isinstance(wanted, str) else bool(wanted.search(found))


def _without_repeats(found: list[Placed]) -> list[Placed]:
    """A button and the label in it are one match, as are a button and a wrapper around it."""
    members = set(found)

    def is_its_label(label: Placed) -> bool:
        holders = (each for each in label.lineage() if each is not label and each in members)
        return label.node.role in _LABELS and any(each.parent for each in holders)

    kept = [each for each in found if not is_its_label(each)]
    wrappers = {outer for each in kept for outer in each.lineage() if outer is not each}
    return [each for each in kept if each not in wrappers]
