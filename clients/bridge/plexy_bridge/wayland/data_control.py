"""wlr-data-control: the selections, for clipboard managers that never have the focus."""

from __future__ import annotations

from typing import ClassVar

from plexyd.protocol import messages as m
from plexyd.protocol.constants import SelectionKind

from ..session import Session
from .resource import Lazy, PrivilegedGlobal, Resource
from .sharing import DataExchange, Device, HostOffer, Offer, Selections, Source
from .tables import (
    ZwlrDataControlDeviceV1,
    ZwlrDataControlManagerV1,
    ZwlrDataControlOfferV1,
    ZwlrDataControlSourceV1,
)


class WatchedSelections(Selections):
    def __init__(self, session: Session, exchange: DataExchange) -> None:
        super().__init__(exchange)
        host = session.host
        host.on(m.WatchedSelection, self.update)
        host.send(m.WatchSelections())
        host.restored.append(lambda: host.send(m.WatchSelections()))


class ControlSource(Source, ZwlrDataControlSourceV1):
    used = False

    def on_offer(self, mime_type: str) -> None:
        if self.used:
            raise self.error(self.ERROR_INVALID_OFFER, "the source is already in use")
        super().on_offer(mime_type)


class ControlOffer(Offer, ZwlrDataControlOfferV1):
    pass


class ControlDevice(Device, ZwlrDataControlDeviceV1):
    offer_kind = ControlOffer
    announcements: ClassVar = {
        SelectionKind.CLIPBOARD: "selection",
        SelectionKind.PRIMARY: "primary_selection",
    }

    def announce(self, selection: int, offer: HostOffer | None) -> None:
        if selection == SelectionKind.CLIPBOARD or self.version >= 2:
            super().announce(selection, offer)

    def on_set_selection(self, source: ControlSource | None) -> None:
        self._select(SelectionKind.CLIPBOARD, source)

    def on_set_primary_selection(self, source: ControlSource | None) -> None:
        self._select(SelectionKind.PRIMARY, source)

    def _select(self, selection: int, source: ControlSource | None) -> None:
        if source is not None:
            if source.used:
                raise self.error(self.ERROR_USED_SOURCE, f"{source!r} has been used")
            source.used = True
        self.exchange.select(selection, source, force=True)


class ControlManager(PrivilegedGlobal, ZwlrDataControlManagerV1):
    def __init__(
        self,
        session: Session,
        id: int,
        version: int,
        exchange: DataExchange,
        selections: Lazy[WatchedSelections],
    ) -> None:
        super().__init__(session, id, version)
        self._exchange = exchange
        self._selections = selections

    def on_create_data_source(self, source_id: int) -> None:
        ControlSource(self.session, source_id, 1, self._exchange)

    def on_get_data_device(self, device_id: int, seat: Resource) -> None:
        ControlDevice(self.session, device_id, self.version, self._exchange, self._selections.get())
