"""wl_data_device: the clipboard and drag-and-drop."""

from __future__ import annotations

from typing import ClassVar

from plexyd.protocol import messages as m
from plexyd.protocol.constants import DragAction, SelectionKind

from ..session import Session
from .resource import Resource, now_ms
from .sharing import DataExchange, Device, FocusedSelections, HostOffer, Offer, Source
from .surface import Surface, Surfaces
from .tables import WlDataDevice, WlDataDeviceManager, WlDataOffer, WlDataSource

# The host has no "ask"; a drop that prefers it copies or moves.
HOST_ACTIONS = DragAction.COPY | DragAction.MOVE
ALL_ACTIONS = HOST_ACTIONS | WlDataDeviceManager.DND_ACTION_ASK


class DataSource(Source, WlDataSource):
    has_actions = False

    def on_set_actions(self, actions: int) -> None:
        if actions & ~ALL_ACTIONS or self.has_actions:
            raise self.error(self.ERROR_INVALID_ACTION_MASK, f"{actions:#x} cannot be set")
        if self.registered:
            raise self.error(self.ERROR_INVALID_SOURCE, "the source is already in use")
        self.has_actions, self.actions = True, actions & HOST_ACTIONS

    def cancel(self) -> None:
        if self.dragging and self.version < 3:
            # Before version 3 only a replaced source is cancelled.
            self.dragging = False
        else:
            super().cancel()


class DataOffer(Offer, WlDataOffer):
    """`drags` is set if it belongs to a drag and not to the clipboard."""

    drags: Drags | None = None
    dropped = finished = False
    _mime_type: str | None = None
    _actions: tuple[int, int] = (DragAction.COPY, DragAction.COPY)

    def on_accept(self, serial: int, mime_type: str | None) -> None:
        self._mime_type = mime_type
        self._answer()

    def on_set_actions(self, actions: int, preferred: int) -> None:
        if actions & ~ALL_ACTIONS:
            raise self.error(self.ERROR_INVALID_ACTION_MASK, f"{actions:#x} is no set of actions")
        if preferred & ~actions or preferred.bit_count() > 1:
            raise self.error(self.ERROR_INVALID_ACTION, f"{preferred:#x} is not one of the actions")
        if self.drags is None:
            raise self.error(self.ERROR_INVALID_OFFER, "only a drag has actions")
        self._actions = (actions & HOST_ACTIONS, preferred & HOST_ACTIONS)
        self._answer()

    def on_finish(self) -> None:
        if not self.dropped or self.finished:
            raise self.error(self.ERROR_INVALID_FINISH, "there is no drop to finish")
        self._finish()

    def destroyed(self) -> None:
        if self.dropped and self.drags is not None:
            if self.version < 3:
                self._finish()
            self.drags.release(self)

    def _answer(self) -> None:
        if self.drags is not None and self.offer.alive and not self.dropped:
            mime_type = self._mime_type if self._mime_type in self.offer.mime_types else None
            self.host.send(m.AcceptOffer(self.offer.id, *self._actions, mime_type or ""))

    def _finish(self) -> None:
        self.finished = True
        if self.offer.alive:
            self.host.send(m.FinishOffer(self.offer.id))


class DataDevice(Device, WlDataDevice):
    offer_kind = DataOffer
    announcements: ClassVar = {SelectionKind.CLIPBOARD: "selection"}

    def __init__(self, manager: DataDeviceManager, id: int) -> None:
        super().__init__(manager.session, id, manager.version, manager.exchange, manager.selections)
        self._drags = manager.drags

    def on_set_selection(self, source: DataSource | None, serial: int) -> None:
        if source is not None and source.has_actions:
            raise source.error(source.ERROR_INVALID_SOURCE, "a drag's source is no selection")
        self.exchange.select(SelectionKind.CLIPBOARD, source, force=False)

    def on_start_drag(
        self, source: DataSource | None, origin: Surface, icon: Surface | None, serial: int
    ) -> None:
        if icon is not None:
            icon.claim_role("drag icon", self, self.ERROR_ROLE)
        self._drags.start(source, origin, icon)


class DataDeviceManager(Resource, WlDataDeviceManager):
    def __init__(
        self,
        session: Session,
        id: int,
        version: int,
        exchange: DataExchange,
        selections: FocusedSelections,
        drags: Drags,
    ) -> None:
        super().__init__(session, id, version)
        self.exchange = exchange
        self.selections = selections
        self.drags = drags

    def on_create_data_source(self, source_id: int) -> None:
        DataSource(self.session, source_id, self.version, self.exchange)

    def on_get_data_device(self, device_id: int, seat: Resource) -> None:
        DataDevice(self, device_id)


class Drags:
    """The drag that the program has started, and the one that is over it."""

    def __init__(
        self,
        session: Session,
        surfaces: Surfaces,
        exchange: DataExchange,
        selections: FocusedSelections,
    ) -> None:
        self._session = session
        self._exchange = exchange
        self._surfaces = surfaces
        self._selections = selections
        self._icon: Surface | None = None
        self._hotspot = (0, 0)
        self._entered = False
        self._offer: HostOffer | None = None
        self._offers: list[DataOffer] = []
        self._dropped: set[DataOffer] = set()
        host = session.host
        host.on(m.DragEnter, self._enter)
        host.on(m.DragMotion, self._motion)
        host.on(m.DragLeave, lambda _: self._leave())
        host.on(m.DragDrop, self._drop)
        host.on(m.OfferAction, self._offer_action)
        host.on(m.SourceTarget, lambda e: self._tell(e.source_id, "target", e.mime_type or None))
        host.on(m.SourceAction, lambda e: self._tell(e.source_id, "action", e.action))
        host.on(m.SourceDropped, lambda e: self._tell(e.source_id, "dnd_drop_performed"))
        host.on(m.SourceFinished, lambda e: self._tell(e.source_id, "dnd_finished"))
        host.lost.append(self._leave)

    def start(self, source: DataSource | None, origin: Surface, icon: Surface | None) -> None:
        if source is not None:
            if not source.has_actions:
                source.actions = DragAction.COPY
            source.register()
            source.dragging = True
        if self._icon is not None:
            self._icon.commit_hooks.remove(self._follow_offset)
        if icon is not None:
            icon.commit_hooks.append(self._follow_offset)
        self._icon, self._hotspot = icon, (0, 0)
        ids = (source.host_id if source else 0, icon.host_id if icon else 0)
        self._session.host.send(m.StartDrag(origin.host_id, *ids, 0, 0))

    def release(self, offer: DataOffer) -> None:
        """The host's offer ends with the last of the program's objects for it."""
        self._dropped.discard(offer)
        if all(other.offer is not offer.offer for other in self._dropped):
            offer.offer.end()

    def _follow_offset(self) -> None:
        if self._icon is not None and self._icon.offset != (0, 0):
            (x, y), (dx, dy) = self._hotspot, self._icon.offset
            self._hotspot = (x - dx, y - dy)
            self._session.host.send(m.SetDragHotspot(*map(self._session.to_host, self._hotspot)))

    def _devices(self) -> list[DataDevice]:
        devices = self._selections.devices
        return [device for device in devices if isinstance(device, DataDevice)]

    def _broadcast(self, name: str, *arguments: object) -> None:
        if self._entered:
            for device in self._devices():
                device.send(name, *arguments)

    def _tell(self, source_id: int, name: str, *arguments: object) -> None:
        if isinstance(source := self._exchange.sources.get(source_id), DataSource):
            source.send(name, *arguments)
            if name == "dnd_finished":
                source.dragging = False

    def _enter(self, event: m.DragEnter) -> None:
        session = self._session
        self._offer = self._exchange.take_offer(event.offer_id)
        surface = self._surfaces.get(event.surface_id)
        if surface is None:
            return
        self._entered = True
        place = (event.x * session.scale, event.y * session.scale)
        for device in self._devices():
            offer = DataOffer(device, self._offer) if self._offer else None
            if offer is not None:
                offer.drags = self
                offer.send("source_actions", offer.offer.actions)
                self._offers.append(offer)
            device.send("enter", session.next_serial(), surface, *place, offer)

    def _motion(self, event: m.DragMotion) -> None:
        scale = self._session.scale
        self._broadcast("motion", now_ms(), event.x * scale, event.y * scale)

    def _offer_action(self, event: m.OfferAction) -> None:
        for offer in self._offers:
            if offer.offer.id == event.offer_id:
                offer.send("action", event.action)

    def _drop(self, event: m.DragDrop) -> None:
        for offer in self._offers:
            if offer.alive:
                offer.dropped = True
                self._dropped.add(offer)
                self._offer = None
        self._broadcast("drop")
        self._leave()

    def _leave(self) -> None:
        self._broadcast("leave")
        if self._offer is not None:
            self._offer.end()
        self._entered, self._offer, self._offers = False, None, []
