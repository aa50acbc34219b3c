"""Sources and offers, as the three selection protocols and drag-and-drop all have them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m

from ..session import Session
from .pipes import Pipes
from .resource import Resource, over_limit

MAX_TYPES = 128
LONGEST_TYPE = 255


class HostOffer:
    """Data that the host can fetch, until `end`."""

    def __init__(self, session: Session, introduction: m.DataOffer) -> None:
        self._host = session.host
        self._generation = session.host.generation
        self._ended = False
        self.id = introduction.offer_id
        self.actions = introduction.actions
        self.mime_types: Sequence[str] = [t for t in introduction.mime_types if _fits(t)]

    @property
    def alive(self) -> bool:
        return not self._ended and self._generation == self._host.generation

    def end(self) -> None:
        if self.alive:
            self._host.send(m.DestroyOffer(self.id))
        self._ended = True


def _fits(mime_type: str) -> bool:
    return len(mime_type.encode()) <= LONGEST_TYPE


class DataExchange:
    """The program's data sources, and the offers that the host introduces."""

    def __init__(self, session: Session, pipes: Pipes) -> None:
        self._pipes = pipes
        self._session = session
        self._announced: m.DataOffer | None = None
        self.sources: dict[int, Source] = {}
        host = session.host
        host.on(m.DataOffer, self._introduce)
        host.on(m.SourceSend, self._send)
        host.on(m.SourceCancelled, self._cancelled)
        host.restored.append(self._rebuild)
        host.on(m.FocusIn, lambda _: self._reclaim())

    def take_offer(self, offer_id: int) -> HostOffer | None:
        """The offer that the host has just introduced."""
        introduction, self._announced = self._announced, None
        if introduction is None or introduction.offer_id != offer_id:
            return None
        return HostOffer(self._session, introduction)

    def select(self, selection: int, source: Source | None, force: bool) -> None:
        if source is not None:
            source.register()
            source.selection = selection
        kind = m.ForceSelection if force else m.SetSelection
        self._session.host.send(kind(selection, source.host_id if source else 0))

    def receive(self, offer: HostOffer, mime_type: str, fd: Descriptor) -> None:
        if offer.alive and _fits(mime_type):
            target = self._pipes.through_driver(fd)
            self._session.host.send(m.Receive(offer.id, mime_type, target))

    def _introduce(self, introduction: m.DataOffer) -> None:
        self._announced = introduction

    def _send(self, request: m.SourceSend) -> None:
        if source := self.sources.get(request.source_id):
            target = self._pipes.through_driver(request.fd)
            source.send("send", request.mime_type, target)

    def _cancelled(self, event: m.SourceCancelled) -> None:
        if source := self.sources.get(event.source_id):
            source.cancel()

    def _rebuild(self) -> None:
        for source in self.sources.values():
            source.registered = False
            if source.dragging:
                source.cancel()
        holding = any(source.selection is not None for source in self.sources.values())
        if holding and self._session.host.trust():
            self._reclaim(force=True)

    def _reclaim(self, force: bool = False) -> None:
        """Gives a new host what the selections held. Without trust that waits for the focus."""
        for source in self.sources.values():
            if source.selection is not None and not source.registered:
                self.select(source.selection, source, force)


class Source(Resource):
    def __init__(self, session: Session, id: int, version: int, exchange: DataExchange) -> None:
        super().__init__(session, id, version)
        self._exchange = exchange
        self.host_id = self.host.new_id()
        self.mime_types: list[str] = []
        self.actions = 0
        self.registered = self.dragging = False
        self.selection: int | None = None
        exchange.sources[self.host_id] = self

    def on_offer(self, mime_type: str) -> None:
        if mime_type in self.mime_types:
            return
        if len(self.mime_types) >= MAX_TYPES or not _fits(mime_type):
            raise over_limit(f"a source may have {MAX_TYPES} types of {LONGEST_TYPE} bytes")
        self.mime_types.append(mime_type)

    def register(self) -> None:
        if not self.registered:
            self.registered = True
            self.host.send(m.CreateSource(self.host_id, self.actions, self.mime_types))

    def cancel(self) -> None:
        self.selection, self.dragging = None, False
        self.send("cancelled")

    def destroyed(self) -> None:
        del self._exchange.sources[self.host_id]
        if self.registered:
            self.host.send(m.DestroySource(self.host_id))


class Offer(Resource):
    def __init__(self, device: Device, offer: HostOffer) -> None:
        super().__init__(device.session, None, device.version)
        self._exchange = device.exchange
        self.offer = offer
        device.send("data_offer", self)
        for mime_type in offer.mime_types:
            self.send("offer", mime_type)

    def on_receive(self, mime_type: str, fd: Descriptor) -> None:
        self._exchange.receive(self.offer, mime_type, fd)


class Device(Resource):
    """It tells the program about selections. `announcements` names its event for each."""

    offer_kind: ClassVar[type[Offer]]
    announcements: ClassVar[dict[int, str]]

    def __init__(
        self,
        session: Session,
        id: int,
        version: int,
        exchange: DataExchange,
        selections: Selections,
    ) -> None:
        super().__init__(session, id, version)
        self.exchange = exchange
        self._selections = selections
        selections.devices.append(self)
        for selection, offer in selections.current.items():
            self.announce(selection, offer)

    def announce(self, selection: int, offer: HostOffer | None) -> None:
        if event := self.announcements.get(selection):
            self.send(event, self.offer_kind(self, offer) if offer else None)

    def destroyed(self) -> None:
        self._selections.devices.remove(self)


class Selections:
    """What the selections hold, as far as one group of devices may know."""

    def __init__(self, exchange: DataExchange) -> None:
        self._exchange = exchange
        self.current: dict[int, HostOffer | None] = {}
        self.devices: list[Device] = []

    def update(self, event: m.Selection | m.WatchedSelection) -> None:
        if replaced := self.current.get(event.selection):
            replaced.end()
        offer = self.current[event.selection] = self._exchange.take_offer(event.offer_id)
        for device in self.devices:
            device.announce(event.selection, offer)


class FocusedSelections(Selections):
    def __init__(self, session: Session, exchange: DataExchange) -> None:
        super().__init__(exchange)
        session.host.on(m.Selection, self.update)
