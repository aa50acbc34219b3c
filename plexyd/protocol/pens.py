"""For a client that has enabled the feature PEN, but has no use for pens on some surface."""

from __future__ import annotations

import math

from .._wire import Message
from . import messages as m

PEN_EVENTS = (m.PenEnter, m.PenMotion, m.PenButton, m.PenLeave)


class PenAsPointer:
    """Turns PEN events into those that the server would have sent without the feature."""

    def __init__(self) -> None:
        self._entering = False
        self._pixel = (0, 0)

    def translate(self, event: Message) -> list[Message]:
        if isinstance(event, m.PenEnter):
            self._entering = True
            return []
        if isinstance(event, m.PenMotion):
            kind = m.PreciseEnter if self._entering else m.PreciseMotion
            self._entering, self._pixel = False, (math.floor(event.x), math.floor(event.y))
            return [kind(event.surface_id, event.x, event.y)]
        if isinstance(event, m.PenButton):
            return [m.PointerButton(event.surface_id, event.button, event.state, *self._pixel)]
        return [m.PointerLeave(event.surface_id)] if isinstance(event, m.PenLeave) else []
