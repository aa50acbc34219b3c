"""Drag-and-drop: the drags that this client starts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from plexyd.protocol import constants
from plexyd.protocol import messages as m

from ._checks import choose
from ._errors import RefusedError
from ._events import DragAction
from ._icon import Icon, IconSurface
from ._link import Link
from ._transfers import Transfers, as_payload

_ACTIONS: dict[DragAction, int] = {
    "copy": constants.DragAction.COPY,
    "move": constants.DragAction.MOVE,
}


def action_bits(actions: Sequence[DragAction]) -> list[int]:
    return [choose(_ACTIONS, action, "an action") for action in actions]


def action_name(bit: int) -> DragAction:
    return "move" if bit == constants.DragAction.MOVE else "copy"


@dataclass
class _Outgoing:
    icon: IconSurface | None
    on_end: Callable[[DragAction | None], object] | None
    action: DragAction = "copy"


class DragSources:
    def __init__(self, link: Link, transfers: Transfers) -> None:
        self._link = link
        self._transfers = transfers
        self._drags: dict[int, _Outgoing] = {}
        link.on(m.SourceAction, self._action_changed)
        link.on(m.SourceFinished, lambda event: self._end(event.source_id, dropped=True))
        link.on(m.SourceCancelled, lambda event: self._end(event.source_id, dropped=False))
        link.lost.append(self._lost)

    def start(
        self,
        origin_id: int | None,
        data: str | Mapping[str, bytes],
        actions: Sequence[DragAction],
        icon: Icon | None,
        on_end: Callable[[DragAction | None], object] | None,
    ) -> None:
        """`origin_id` is None for a closed surface, whose drag ends at once."""
        payload = as_payload(data)
        bits = sum(set(action_bits(actions)))
        if not bits:
            raise ValueError("a drag needs at least one action")
        if origin_id is None or not self._link.ready:
            self._link.loop.post(on_end, None)
            return
        picture = None if icon is None else IconSurface(self._link, icon)
        source_id = self._transfers.create_source(payload, bits)
        self._drags[source_id] = _Outgoing(picture, on_end)
        icon_id, hotspot = (0, (0, 0)) if picture is None else (picture.id, picture.hotspot)

        # The user may have let go of the button already, so a refusal is no error.
        def answered(error: RefusedError | None) -> None:
            if error is not None:
                self._end(source_id, dropped=False)

        request = m.StartDrag(origin_id, source_id, icon_id, *hotspot)
        self._link.attempt(lambda: self._link.send(request), answered)

    def _action_changed(self, event: m.SourceAction) -> None:
        if drag := self._drags.get(event.source_id):
            drag.action = action_name(event.action)

    def _end(self, source_id: int, dropped: bool) -> None:
        if drag := self._drags.pop(source_id, None):
            self._transfers.destroy_source(source_id)
            if drag.icon is not None:
                drag.icon.close()
            self._link.loop.post(drag.on_end, drag.action if dropped else None)

    def _lost(self) -> None:
        for source_id in list(self._drags):
            self._end(source_id, dropped=False)
