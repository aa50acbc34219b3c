"""Keeps the picture of a window's title up to date.

Text is the slowest thing that a client can make the server draw: fifty emoji take many refreshes.
So it is drawn as a chore, and the old picture stands in until then.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...theme import decorations as art
from .chrome import TITLE_HEIGHT

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from ..base.tasks import Chores


class Caption:
    def __init__(self, chores: Chores, on_drawn: Callable[[], None]) -> None:
        self._chores, self._on_drawn = chores, on_drawn
        self._chore: Generator[None] | None = None
        self._drawn: art.Lettering | None = None
        self.picture: art.Title | None = None

    def want(self, lettering: art.Lettering) -> None:
        self._wanted = lettering
        if self._chore is None and not self._is_current():
            self._chore = self._draw()
            self._chores.add(self._chore)

    def end(self) -> None:
        if self._chore is not None:
            self._chore.close()

    def _is_current(self) -> bool:
        drawn, room = self._drawn, self._wanted.room
        if drawn is None or self.picture is None or drawn._replace(room=room) != self._wanted:
            return False
        # A title that nearly filled its room may have been cut, and other room may cut it anew.
        return room == drawn.room or self.picture.width <= min(room, drawn.room - TITLE_HEIGHT)

    def _draw(self) -> Generator[None]:
        lettering = self._wanted
        try:
            self.picture = yield from art.title(lettering)
        finally:
            self._chore = None
        self._drawn = lettering
        self._on_drawn()
