"""Drag-and-drop: the drags that pass over this client, and their drops."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from plexyd.protocol import messages as m

from ._drag import action_bits, action_name
from ._events import DragAction, DragEvent, DropEvent
from ._link import Link
from ._surface import Surface
from ._transfers import Offer, Reading, Transfers, best_type


@dataclass
class _Incoming:
    surface: Surface
    offer: Offer
    x: float
    y: float
    answer: m.AcceptOffer | None = None
    action: DragAction = "copy"
    over: bool = True


class DropTargets:
    def __init__(self, link: Link, transfers: Transfers, surfaces: Mapping[int, Surface]) -> None:
        self._link = link
        self._transfers = transfers
        self._surfaces = surfaces
        self._drag: _Incoming | None = None
        link.on(m.DragEnter, self._entered)
        link.on(m.DragMotion, self._moved)
        link.on(m.DragLeave, lambda _: self._left())
        link.on(m.OfferAction, self._action_changed)
        link.on(m.DragDrop, lambda _: self._dropped())
        link.lost.append(self._left)

    def _entered(self, event: m.DragEnter) -> None:
        self._left()
        offer = self._transfers.take_offer(event.offer_id)
        surface = self._surfaces.get(event.surface_id)
        if offer is not None and surface is not None:
            self._drag = _Incoming(surface, offer, event.x, event.y)
            self._link.loop.post(self._consider, self._drag, event.x, event.y)

    def _moved(self, event: m.DragMotion) -> None:
        if (drag := self._drag) is not None:
            drag.x, drag.y = event.x, event.y
            self._link.loop.post(self._consider, drag, event.x, event.y)

    def _consider(self, drag: _Incoming, x: float, y: float) -> None:
        surface, offer = drag.surface, drag.offer
        if surface.closed or surface.on_drop is None:
            return
        mime_type = best_type(surface.drop_types, offer.mime_types)
        actions = [bit for bit in action_bits(surface.drop_actions) if bit & offer.actions]
        answer = m.AcceptOffer(offer.id, 0, 0, "")
        if mime_type is not None and actions:
            event = DragEvent(x=x, y=y, mime_types=offer.mime_types)
            if self._link.loop.call(surface.on_drag_over, event) is not False:
                answer = m.AcceptOffer(offer.id, sum(set(actions)), actions[0], mime_type)
        if drag.over and (drag.answer is None or drag.answer.mime_type != answer.mime_type):
            drag.answer = answer
            self._link.send(answer)

    def _action_changed(self, event: m.OfferAction) -> None:
        if self._drag is not None and self._drag.offer.id == event.offer_id:
            self._drag.action = action_name(event.action)

    def _leave(self) -> _Incoming | None:
        drag, self._drag = self._drag, None
        if drag is not None:
            drag.over = False
            drag.surface._notify("on_drag_leave")
        return drag

    def _left(self) -> None:
        if drag := self._leave():
            self._link.send(m.DestroyOffer(drag.offer.id))

    def _dropped(self) -> None:
        if self._drag is None or self._drag.answer is None or not self._drag.answer.mime_type:
            self._left()
            return
        drag, mime_type, generation = self._drag, self._drag.answer.mime_type, self._link.generation
        self._leave()

        def settle(taken: bool) -> None:
            if generation == self._link.generation:
                finish = [m.FinishOffer(drag.offer.id)] if taken else []
                self._link.send(*finish, m.DestroyOffer(drag.offer.id))

        def deliver(reading: Reading) -> None:
            # The source deletes what it moved only if `on_drop` has taken it without an exception.
            if drag.surface.closed or drag.surface.on_drop is None or reading.failed:
                settle(False)
                return
            drop = DropEvent(
                x=drag.x, y=drag.y, mime_type=mime_type, data=reading.result(), action=drag.action
            )
            try:
                result = self._link.loop.call(drag.surface.on_drop, drop)
            except BaseException:
                settle(False)
                raise
            if when_done := getattr(result, "add_done_callback", None):
                when_done(lambda task: settle(not task.cancelled() and not task.exception()))
            else:
                settle(True)

        self._transfers.receive(
            drag.offer, mime_type, lambda reading: self._link.loop.post(deliver, reading)
        )
