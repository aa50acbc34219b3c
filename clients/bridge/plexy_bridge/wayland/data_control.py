"""wlr-data-control and ext-data-control: the selections, for programs without the focus."""

from __future__ import annotations

from typing import ClassVar

from plexyd.protocol import messages as m
from plexyd.protocol.constants import SelectionKind

from ..session import Session
from . import desktop_tables as ext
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


class _Source(Source):
    used = False

    def on_offer(self, mime_type: str) -> None:
        if self.used:
            raise self.error(
                ZwlrDataControlSourceV1.ERROR_INVALID_OFFER, "the source is already in use"
            )
        super().on_offer(mime_type)


class _Device(Device):
    announcements: ClassVar = {
        SelectionKind.CLIPBOARD: "selection",
        SelectionKind.PRIMARY: "primary_selection",
    }

    def on_set_selection(self, source: _Source | None) -> None:
        self._select(SelectionKind.CLIPBOARD, source)

    def on_set_primary_selection(self, source: _Source | None) -> None:
        self._select(SelectionKind.PRIMARY, source)

    def _select(self, selection: int, source: _Source | None) -> None:
        if source is not None:
            if source.used:
                raise self.error(
                    ZwlrDataControlDeviceV1.ERROR_USED_SOURCE, f"{source!r} has been used"
                )
            source.used = True
        self.exchange.select(selection, source, force=True)


class _Manager(PrivilegedGlobal):
    source_kind: ClassVar[type[_Source]]
    device_kind: ClassVar[type[_Device]]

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
        self.source_kind(self.session, source_id, 1, self._exchange)

    def on_get_data_device(self, device_id: int, seat: Resource) -> None:
        self.device_kind(
            self.session, device_id, self.version, self._exchange, self._selections.get()
        )


class ControlSource(_Source, ZwlrDataControlSourceV1):
    pass


class ControlOffer(Offer, ZwlrDataControlOfferV1):
    pass


class ControlDevice(_Device, ZwlrDataControlDeviceV1):
    offer_kind = ControlOffer

    def announce(self, selection: int, offer: HostOffer | None) -> None:
        if selection == SelectionKind.CLIPBOARD or self.version >= 2:
            super().announce(selection, offer)


class ControlManager(_Manager, ZwlrDataControlManagerV1):
    source_kind, device_kind = ControlSource, ControlDevice


class ExtControlSource(_Source, ext.ExtDataControlSourceV1):
    pass


class ExtControlOffer(Offer, ext.ExtDataControlOfferV1):
    pass


class ExtControlDevice(_Device, ext.ExtDataControlDeviceV1):
    offer_kind = ExtControlOffer


class ExtControlManager(_Manager, ext.ExtDataControlManagerV1):
    source_kind, device_kind = ExtControlSource, ExtControlDevice
