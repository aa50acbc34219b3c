"""wp_drm_lease_v1: one global for each card of the host's that can lease connectors."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .registry import Globals
from .resource import Resource
from .tables import WpDrmLeaseConnectorV1, WpDrmLeaseDeviceV1, WpDrmLeaseRequestV1, WpDrmLeaseV1


class Card:
    """A DRM device. One that is removed and added again gets a new Card and a new global."""

    def __init__(self, device_id: int) -> None:
        self.device_id = device_id
        self.present = True
        self.global_name = 0


class LeaseManager:
    def __init__(self, session: Session, known: Globals) -> None:
        self._globals = known
        self._session = session
        self._cards: dict[int, Card] = {}
        self.devices: dict[int, LeaseDevice] = {}
        self.connectors: dict[int, Connector] = {}
        self.leases: dict[int, Lease] = {}
        host = session.host
        host.on(m.LeaseDevice, self._add_card)
        host.on(m.LeaseDeviceRemoved, lambda event: self._remove_card(event.device_id))
        host.on(m.LeaseDrmFd, lambda event: self._tell(event.binding_id, "drm_fd", event.fd))
        host.on(m.LeaseDeviceDone, lambda event: self._tell(event.binding_id, "done"))
        host.on(m.LeaseConnector, self._offer)
        host.on(m.LeaseConnectorWithdrawn, self._withdraw)
        host.on(m.LeaseFd, self._grant)
        host.on(m.LeaseFinished, self._finish)
        host.lost.append(self._end_all)

    def release(self, connector: Connector) -> None:
        """Frees the host's offer once neither the program nor an open request has it."""
        unused = not connector.alive and not connector.open_requests
        if unused and self.connectors.get(connector.offer_id) is connector:
            del self.connectors[connector.offer_id]
            self._session.host.send(m.DestroyLeaseConnector(connector.offer_id))

    def _add_card(self, event: m.LeaseDevice) -> None:
        if event.device_id not in self._cards:
            card = self._cards[event.device_id] = Card(event.device_id)
            card.global_name = self._globals.offer(LeaseDevice, self, card)

    def _remove_card(self, device_id: int) -> None:
        if card := self._cards.pop(device_id, None):
            card.present = False
            self._globals.withdraw(card.global_name)

    def _tell(self, binding_id: int, name: str, *arguments: object) -> None:
        if device := self.devices.get(binding_id):
            device.send(name, *arguments)

    def _offer(self, offer: m.LeaseConnector) -> None:
        if known := self.connectors.get(offer.offer_id):
            known.send("description", offer.description)
            known.send("done")
        elif device := self.devices.get(offer.binding_id):
            self.connectors[offer.offer_id] = Connector(device, offer)
        else:
            self._session.host.send(m.DestroyLeaseConnector(offer.offer_id))

    def _withdraw(self, event: m.LeaseConnectorWithdrawn) -> None:
        if connector := self.connectors.get(event.offer_id):
            connector.withdraw()

    def _grant(self, event: m.LeaseFd) -> None:
        if lease := self.leases.get(event.lease_id):
            lease.send("lease_fd", event.fd)

    def _finish(self, event: m.LeaseFinished) -> None:
        if lease := self.leases.get(event.lease_id):
            lease.finish()

    def _end_all(self) -> None:
        """The kernel has revoked the leases of a host that is gone."""
        for lease in self.leases.values():
            lease.finish()
        for connector in self.connectors.values():
            connector.withdraw()
        for device in self.devices.values():
            device.send("done")
        for table in (self.leases, self.connectors, self.devices):
            table.clear()
        for device_id in list(self._cards):
            self._remove_card(device_id)


class LeaseDevice(Resource, WpDrmLeaseDeviceV1):
    def __init__(
        self, session: Session, id: int, version: int, manager: LeaseManager, card: Card
    ) -> None:
        super().__init__(session, id, version)
        self.manager = manager
        self.card = card
        self._binding_id = self.host.new_id()
        if card.present:
            manager.devices[self._binding_id] = self
            self.host.send(m.BindLeaseDevice(self._binding_id, card.device_id))

    def on_create_lease_request(self, request_id: int) -> None:
        LeaseRequest(self.session, request_id, self.manager, self.card)

    def on_release(self) -> None:
        self.send("released")

    def destroyed(self) -> None:
        if self.manager.devices.pop(self._binding_id, None):
            self.host.send(m.ReleaseLeaseDevice(self._binding_id))


class Connector(Resource, WpDrmLeaseConnectorV1):
    def __init__(self, device: LeaseDevice, offer: m.LeaseConnector) -> None:
        super().__init__(device.session, None)
        self._manager = device.manager
        self.card = device.card
        self.offer_id = offer.offer_id
        self.connector_id = offer.connector_id
        self.withdrawn = False
        self.open_requests = 0
        device.send("connector", self)
        self.send("name", offer.name)
        self.send("description", offer.description)
        self.send("connector_id", offer.connector_id)
        self.send("done")

    def withdraw(self) -> None:
        if not self.withdrawn:
            self.withdrawn = True
            self.send("withdrawn")

    def destroyed(self) -> None:
        self._manager.release(self)


class LeaseRequest(Resource, WpDrmLeaseRequestV1):
    def __init__(self, session: Session, id: int, manager: LeaseManager, card: Card) -> None:
        super().__init__(session, id)
        self._manager = manager
        self._card = card
        self._connectors: dict[int, Connector] = {}

    def on_request_connector(self, connector: Connector) -> None:
        if connector.card is not self._card:
            raise self.error(self.ERROR_WRONG_DEVICE, f"{connector!r} is another card's")
        if connector.connector_id in self._connectors:
            raise self.error(self.ERROR_DUPLICATE_CONNECTOR, f"{connector!r} is already requested")
        self._connectors[connector.connector_id] = connector
        connector.open_requests += 1

    def on_submit(self, lease_id: int) -> None:
        if not self._connectors:
            raise self.error(self.ERROR_EMPTY_LEASE, "no connector is requested")
        lease = Lease(self.session, lease_id, self._manager)
        connectors = self._connectors.values()
        if not self._card.present or any(connector.withdrawn for connector in connectors):
            lease.finish()
            return
        self._manager.leases[lease.host_id] = lease
        offer_ids = [connector.offer_id for connector in connectors]
        self.host.send(m.RequestLease(lease.host_id, self._card.device_id, offer_ids))

    def destroyed(self) -> None:
        for connector in self._connectors.values():
            connector.open_requests -= 1
            self._manager.release(connector)


class Lease(Resource, WpDrmLeaseV1):
    def __init__(self, session: Session, id: int, manager: LeaseManager) -> None:
        super().__init__(session, id)
        self._manager = manager
        self.host_id = self.host.new_id()
        self._finished = False

    def finish(self) -> None:
        if not self._finished:
            self._finished = True
            self.send("finished")

    def destroyed(self) -> None:
        if self._manager.leases.pop(self.host_id, None):
            self.host.send(m.DestroyLease(self.host_id))
