"""The tree that a window forms with its dialogs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Self

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError

MAX_DIALOG_DEPTH = 32


class FamilyMember:
    def __init__(self) -> None:
        self.parent: Self | None = None
        # An ordered set, bottom first.
        self.dialogs: dict[Self, None] = {}

    def lineage(self) -> Iterator[Self]:
        """Itself, its parent, and so on."""
        window: Self | None = self
        while window is not None:
            yield window
            window = window.parent

    def with_dialogs(self) -> Iterator[Self]:
        """Itself and all its dialogs, bottom first."""
        yield self
        for dialog in self.dialogs:
            yield from dialog.with_dialogs()

    def family(self) -> list[Self]:
        *_, oldest = self.lineage()
        return list(oldest.with_dialogs())

    def raise_among_dialogs(self) -> None:
        """It and its ancestors each become the top dialog of their parents."""
        for each in self.lineage():
            if each.parent is not None:
                each.parent.dialogs[each] = each.parent.dialogs.pop(each)

    def _move_under(self, parent: Self | None) -> None:
        if parent is not None:
            self._check_parent(parent)
            parent.dialogs[self] = None
        if self.parent is not None:
            del self.parent.dialogs[self]
        self.parent = parent

    def _check_parent(self, parent: Self) -> None:
        ancestors = list(parent.lineage())
        if self in ancestors:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, "a window cannot be its own ancestor")
        deepest = max(len(list(each.lineage())) for each in self.with_dialogs())
        if len(ancestors) + deepest - len(list(self.lineage())) > MAX_DIALOG_DEPTH:
            raise RequestError(ErrorCode.LIMIT, f"dialogs may nest {MAX_DIALOG_DEPTH} deep")
