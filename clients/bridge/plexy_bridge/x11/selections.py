"""Keeps X11's CLIPBOARD and PRIMARY the same as the host's.

At any time one side has the data and the other a stand-in: a Source on the host, or an Offer in
X11. While an X11 program has the data, the host announces only our own source or an older one.
"""

from __future__ import annotations

from typing import Any

from xcffib import xfixes, xproto

from plexyd.protocol import messages as m
from plexyd.protocol.constants import SelectionKind

from ..session import Session
from ..wayland.xwayland import HostOffer, HostOffers
from .connection import CURRENT_TIME, NONE, XConnection
from .offer import Offer, answer
from .source import Source
from .transfers import TransferError, Transfers

OWNER_EVENTS = (
    xfixes.SelectionEventMask.SetSelectionOwner
    | xfixes.SelectionEventMask.SelectionWindowDestroy
    | xfixes.SelectionEventMask.SelectionClientClose
)


class Selections:
    def __init__(
        self, x: XConnection, session: Session, offers: HostOffers, transfers: Transfers
    ) -> None:
        self._x = x
        self._host = host = session.host
        self._offers = offers
        self._transfers = transfers
        self._selections = {
            kind: _Selection(x, session, transfers, kind, name)
            for kind, name in (
                (SelectionKind.CLIPBOARD, "CLIPBOARD"),
                (SelectionKind.PRIMARY, "PRIMARY"),
            )
        }
        host.on(m.Selection, self._announced)
        host.on(m.WatchedSelection, self._announced)
        host.restored.append(self._watch)
        x.on(xproto.SelectionRequestEvent, self._save_requested)
        x.own("CLIPBOARD_MANAGER")
        self._watch()

    def _watch(self) -> None:
        """Without trust, the selections cross only while an X11 window has the focus."""
        self._trusted = self._host.trust()
        for selection in self._selections.values():
            selection.host_connected(self._trusted)
        if self._trusted:
            self._host.send(m.WatchSelections())

    def _announced(self, event: m.Selection | m.WatchedSelection) -> None:
        offer = self._offers.take_offer(event.offer_id)
        if isinstance(event, m.WatchedSelection) == self._trusted:
            self._selections[event.selection].host_selection_changed(offer)
        elif offer is not None:
            offer.end()

    def _save_requested(self, request: Any) -> None:
        """Toolkits ask this before they exit, and wait for the answer."""
        x = self._x
        if request.selection != x.atom("CLIPBOARD_MANAGER"):
            return

        async def save() -> None:
            await self._selections[SelectionKind.CLIPBOARD].save()
            name = request.property or request.target
            x.set(request.requestor, name, "NULL", b"")
            answer(x, request, name)

        if request.target != x.atom("SAVE_TARGETS") or not self._transfers.start(save()):
            answer(x, request, NONE)


class _Selection:
    def __init__(
        self, x: XConnection, session: Session, transfers: Transfers, kind: int, name: str
    ) -> None:
        self._x = x
        self._host = session.host
        self._transfers = transfers
        self._kind = kind
        self._name = name
        self._atom = x.atom(name)
        self._set: type[m.SetSelection | m.ForceSelection] = m.SetSelection
        # The X11 owner as we last knew it.
        self._owner = NONE
        self._source: Source | None = None
        self._offer: Offer | None = None
        self._saved = False
        x.xfixes.SelectSelectionInput(x.window, self._atom, OWNER_EVENTS)
        x.on(xfixes.SelectionNotifyEvent, self._owner_changed)
        x.on(xproto.SelectionRequestEvent, self._requested)
        self._host.on(m.SourceSend, self._send)
        self._host.on(m.SourceCancelled, self._cancelled)

    def host_connected(self, trusted: bool) -> None:
        self._set = m.ForceSelection if trusted else m.SetSelection
        if self._source is not None and self._source.types:
            self._publish(self._source)

    def host_selection_changed(self, offer: HostOffer | None) -> None:
        # An X11 owner whose XFixes event is still on its way is newer than the host's offer.
        if self._source is not None or self._present_owner() not in (self._owner, NONE):
            if offer is not None:
                offer.end()
            return
        self._end_offer()
        if offer is not None:
            self._offer = Offer(self._x, self._host, self._transfers, self._name, offer)
            self._owner = self._x.window
        elif self._owner != NONE:
            self._x.core.SetSelectionOwner(NONE, self._atom, CURRENT_TIME)
            self._owner = NONE

    async def save(self) -> None:
        """The host fetches its copy unasked; this only waits for that."""
        if (source := self._source) is not None:
            # Once for the targets, and once for the data that the host then asks for.
            await source.caught_up()
            await source.caught_up()
            self._saved = source is self._source

    def _present_owner(self) -> int:
        return int(self._x.core.GetSelectionOwner(self._atom).reply().owner)

    def _owner_changed(self, event: Any) -> None:
        if event.selection != self._atom or event.owner == self._x.window:
            return
        if event.owner != self._present_owner():
            # A later event, or our own claim, has overtaken this one.
            self._end_source(owner_is_gone=event.owner == NONE)
            return
        was_owned, self._owner = self._owner != NONE, event.owner
        self._end_offer()
        cleared = event.owner == NONE and event.subtype == xfixes.SelectionEvent.SetSelectionOwner
        if cleared and was_owned and not self._saved:
            self._host.send(self._set(self._kind, 0))
        self._end_source(owner_is_gone=event.owner == NONE)
        self._saved = False
        if event.owner != NONE:
            time = event.selection_timestamp
            self._source = Source(self._x, self._host, self._transfers, self._atom, time)
            self._transfers.start_uncounted(self._introduce(self._source))

    async def _introduce(self, source: Source) -> None:
        try:
            await source.ask_for_targets()
        except (TransferError, OSError):
            # Owners from before ICCCM answer no TARGETS, and have text.
            source.set_targets([xproto.Atom.STRING])
        if source is self._source:
            self._publish(source)

    def _publish(self, source: Source) -> None:
        source.register()
        self._host.send(self._set(self._kind, source.id))

    def _end_source(self, owner_is_gone: bool = False) -> None:
        if self._source is not None:
            self._source.end(owner_is_gone)
            self._source = None

    def _end_offer(self) -> None:
        if self._offer is not None:
            self._offer.end()
            self._offer = None

    def _requested(self, request: Any) -> None:
        if request.selection == self._atom and self._offer is not None:
            self._offer.serve(request)
        elif request.selection == self._atom:
            answer(self._x, request, NONE)

    def _send(self, request: m.SourceSend) -> None:
        if self._source is not None and self._source.id == request.source_id:
            self._source.send(request)

    def _cancelled(self, event: m.SourceCancelled) -> None:
        if self._source is not None and self._source.id == event.source_id:
            self._end_source()
