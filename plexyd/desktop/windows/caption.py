"""Keeps the picture of a window's title up to date.

Text is the slowest thing that a client can make the server draw: fifty emoji take many refreshes.
So it is drawn as a task, between turns, and the old picture stands in until then.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...theme import TITLE_HEIGHT, decorations

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from ..base.tasks import TaskQueue


class Caption:
    def __init__(self, tasks: TaskQueue, on_drawn: Callable[[], None]) -> None:
        self._tasks, self._on_drawn = tasks, on_drawn
        self._task: Generator[None] | None = None
        self._drawn: decorations.Lettering | None = None
        self.picture: decorations.Title | None = None

    def want(self, lettering: decorations.Lettering) -> None:
        self._wanted = lettering
        if self._task is None and not self._is_current():
            self._task = self._draw()
            self._tasks.add(self._task)

    def end(self) -> None:
        if self._task is not None:
            self._task.close()

    def _is_current(self) -> bool:
        drawn, room = self._drawn, self._wanted.room
        if drawn is None or self.picture is None or drawn._replace(room=room) != self._wanted:
            return False
        # A title that nearly filled its room may have been cut, and other room may cut it anew.
        return room == drawn.room or self.picture.width <= min(room, drawn.room - TITLE_HEIGHT)

    def _draw(self) -> Generator[None]:
        lettering = self._wanted
        try:
            self.picture = yield from decorations.title(lettering)
        finally:
            self._task = None
        self._drawn = lettering
        self._on_drawn()
