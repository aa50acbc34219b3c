"""primary-selection: what was last selected, for pasting with the middle button."""

from __future__ import annotations

from typing import ClassVar

from plexyd.protocol.constants import SelectionKind

from ..session import Session
from .resource import Resource
from .sharing import DataExchange, Device, FocusedSelections, Offer, Source
from .tables import (
    ZwpPrimarySelectionDeviceManagerV1,
    ZwpPrimarySelectionDeviceV1,
    ZwpPrimarySelectionOfferV1,
    ZwpPrimarySelectionSourceV1,
)


class PrimarySource(Source, ZwpPrimarySelectionSourceV1):
    pass


class PrimaryOffer(Offer, ZwpPrimarySelectionOfferV1):
    pass


class PrimaryDevice(Device, ZwpPrimarySelectionDeviceV1):
    offer_kind = PrimaryOffer
    announcements: ClassVar = {SelectionKind.PRIMARY: "selection"}

    def on_set_selection(self, source: PrimarySource | None, serial: int) -> None:
        self.exchange.select(SelectionKind.PRIMARY, source, force=False)


class PrimaryManager(Resource, ZwpPrimarySelectionDeviceManagerV1):
    def __init__(
        self,
        session: Session,
        id: int,
        version: int,
        exchange: DataExchange,
        selections: FocusedSelections,
    ) -> None:
        super().__init__(session, id, version)
        self._exchange = exchange
        self._selections = selections

    def on_create_source(self, source_id: int) -> None:
        PrimarySource(self.session, source_id, self.version, self._exchange)

    def on_get_device(self, device_id: int, seat: Resource) -> None:
        PrimaryDevice(self.session, device_id, self.version, self._exchange, self._selections)
