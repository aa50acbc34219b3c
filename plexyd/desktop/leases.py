"""Who is offered which connector, and who holds it. The backend does the leasing itself.

Each binding gets its own offer of a connector. An offer is withdrawn for good: a connector that
comes back is a new offer, so a request can never be granted on stale knowledge.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from .._wire import Descriptor
from ..protocol import messages
from ..protocol.constants import ErrorCode, Feature
from ..protocol.errors import RequestError
from .base.clients import Client, Clients, check_new_id
from .lock import Lock

log = logging.getLogger(__name__)

MAX_BINDINGS = 64
MAX_OFFERS = 1024
MAX_UNREAD_DESCRIPTORS = 64


class LeaseError(Exception):
    """A lease cannot be granted; the text tells the client why."""


class Leasable(NamedTuple):
    connector_id: int
    name: str
    description: str


class Lessor(Protocol):
    """One card."""

    path: str

    def open_for_queries(self) -> Descriptor | None:
        """The card, neither master nor authenticated; None while that cannot be had."""

    def leasable(self) -> Sequence[Leasable]:
        """The connectors that could be leased now."""

    def grant(
        self, connector_ids: Sequence[int], ended: Callable[[str], None]
    ) -> tuple[Descriptor, Callable[[], None]]:
        """Returns the lease and a function that revokes it, or raises LeaseError.

        `ended` gets the reason if the lease ends in any other way.
        """


class _Binding:
    def __init__(self, binding_id: int, device_id: int) -> None:
        self.id = binding_id
        self.device_id = device_id
        self.has_card = False
        # Connectors offered and not withdrawn, also if the client has destroyed the offer.
        self.announced: set[int] = set()


class _Offer:
    def __init__(self, binding: _Binding, connector: Leasable) -> None:
        self.binding = binding
        self.connector = connector
        self.withdrawn = False


class _Lease(NamedTuple):
    device_id: int
    connectors: list[Leasable]
    revoke: Callable[[], None]


class Lessee:
    """One client's bindings, offers and leases."""

    def __init__(self, leases: Leases, client: Client) -> None:
        self._leases = leases
        self.client = client
        self.held: dict[int, _Lease] = {}
        self._bindings: dict[int, _Binding] = {}
        self._offers: dict[int, _Offer] = {}
        self._last_offer_id = 0

    def bind(self, binding_id: int, device_id: int) -> None:
        check_new_id(binding_id, binding_id in self._bindings, "binding")
        self._leases.check_device(device_id)
        if len(self._bindings) >= MAX_BINDINGS:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_BINDINGS} lease bindings")
        if self.client.connection.queued_descriptors >= MAX_UNREAD_DESCRIPTORS:
            raise RequestError(ErrorCode.LIMIT, "read the earlier answers before binding again")
        if sum(not offer.withdrawn for offer in self._offers.values()) >= MAX_OFFERS:
            raise RequestError(ErrorCode.LIMIT, f"a client may keep {MAX_OFFERS} lease offers")
        self._bindings[binding_id] = _Binding(binding_id, device_id)
        self.update(device_id)

    def release(self, binding_id: int) -> None:
        if binding_id not in self._bindings:
            raise RequestError(ErrorCode.INVALID_OBJECT, f"no lease binding {binding_id}")
        del self._bindings[binding_id]
        self.client.send(messages.LeaseDeviceReleased(binding_id))

    def destroy_offer(self, offer_id: int) -> None:
        self._offer(offer_id)
        self._offers.pop(offer_id, None)

    def request(self, lease_id: int, device_id: int, offer_ids: Sequence[int]) -> None:
        check_new_id(lease_id, lease_id in self.held, "lease")
        self._leases.check_device(device_id)
        offers = self._checked_offers(device_id, offer_ids)
        try:
            if len(offers) < len(offer_ids) or any(offer.withdrawn for offer in offers):
                raise LeaseError("the offer has been withdrawn")
            connectors = [offer.connector for offer in offers]
            fd, revoke = self._leases.lessor_for_grant(device_id).grant(
                [connector.connector_id for connector in connectors],
                lambda reason: self._ended(lease_id, reason),
            )
        except LeaseError as error:
            self.client.send(messages.LeaseFinished(lease_id, str(error)))
            return
        self.held[lease_id] = _Lease(device_id, connectors, revoke)
        log.info("leased %s to %s", ", ".join(each.name for each in connectors), self.client)
        self.client.send(messages.LeaseFd(lease_id, fd))
        # The kernel ends a lease when its last descriptor closes, so the server keeps none.
        fd.close()
        self._leases.update(device_id)

    def destroy_lease(self, lease_id: int) -> None:
        # An unknown id is a lease that has finished; the client may not have heard yet.
        if lease := self.held.pop(lease_id, None):
            lease.revoke()

    def update(self, device_id: int) -> None:
        """Tells the client how the card's connectors differ from what it has been offered."""
        lessor = self._leases.devices.get(device_id)
        available = {each.connector_id: each for each in lessor.leasable()} if lessor else {}
        changed = self._revise_offers(device_id, available)
        for binding in self._bindings.values():
            if binding.device_id != device_id:
                continue
            if not binding.has_card:
                if not lessor or (card := lessor.open_for_queries()) is None:
                    continue
                self.client.send(messages.LeaseDrmFd(binding.id, card))
                binding.has_card = True
                changed.add(binding)
            for connector_id, connector in available.items():
                if connector_id not in binding.announced:
                    self._add_offer(binding, connector)
                    changed.add(binding)
            binding.announced = set(available)
            if binding in changed:
                self.client.send(messages.LeaseDeviceDone(binding.id))

    def _revise_offers(self, device_id: int, available: dict[int, Leasable]) -> set[_Binding]:
        changed = set()
        for offer_id, offer in self._offers.items():
            if offer.withdrawn or offer.binding.device_id != device_id:
                continue
            connector = available.get(offer.connector.connector_id)
            if connector == offer.connector:
                continue
            changed.add(offer.binding)
            if connector is None:
                offer.withdrawn = True
                self.client.send(messages.LeaseConnectorWithdrawn(offer.binding.id, offer_id))
            else:
                offer.connector = connector
                self.client.send(messages.LeaseConnector(offer.binding.id, offer_id, *connector))
        return changed

    def _add_offer(self, binding: _Binding, connector: Leasable) -> None:
        if len(self._offers) >= MAX_OFFERS:
            self._offers = {key: each for key, each in self._offers.items() if not each.withdrawn}
        self._last_offer_id += 1
        self._offers[self._last_offer_id] = _Offer(binding, connector)
        self.client.send(messages.LeaseConnector(binding.id, self._last_offer_id, *connector))

    def _offer(self, offer_id: int) -> _Offer | None:
        """None for an offer that was made and has been forgotten."""
        if not 0 < offer_id <= self._last_offer_id:
            raise RequestError(ErrorCode.INVALID_OBJECT, f"no lease offer {offer_id}")
        return self._offers.get(offer_id)

    def _checked_offers(self, device_id: int, offer_ids: Sequence[int]) -> list[_Offer]:
        if not offer_ids:
            raise RequestError(ErrorCode.EMPTY_LEASE, "a lease needs at least one connector")
        offers: dict[int, _Offer] = {}
        for offer in filter(None, map(self._offer, offer_ids)):
            connector_id, name, _ = offer.connector
            if offer.binding.device_id != device_id:
                raise RequestError(ErrorCode.WRONG_DEVICE, f"{name} belongs to another card")
            if connector_id in offers:
                raise RequestError(ErrorCode.DUPLICATE_CONNECTOR, f"{name} is requested twice")
            offers[connector_id] = offer
        return list(offers.values())

    def _ended(self, lease_id: int, reason: str) -> None:
        if self.held.pop(lease_id, None):
            log.info("the lease of %s ended: %s", self.client, reason)
            self.client.send(messages.LeaseFinished(lease_id, reason))


class Leases:
    def __init__(self, clients: Clients, lock: Lock) -> None:
        self._clients = clients
        self._lock = lock
        self.devices: dict[int, Lessor] = {}
        self._last_device_id = 0
        self._lessees: dict[Client, Lessee] = {}
        clients.features_enabled.connect(self._features_enabled)
        clients.left.connect(self._client_left)

    def add_device(self, lessor: Lessor) -> int:
        device_id = self._last_device_id = self._last_device_id + 1
        self.devices[device_id] = lessor
        self._broadcast(messages.LeaseDevice(device_id, lessor.path))
        return device_id

    def remove_device(self, device_id: int) -> None:
        del self.devices[device_id]
        self.update(device_id)
        self._broadcast(messages.LeaseDeviceRemoved(device_id))

    def update(self, device_id: int) -> None:
        """The backend calls this whenever what is leasable may have changed."""
        for lessee in self._lessees.values():
            lessee.update(device_id)

    def lessee(self, client: Client) -> Lessee:
        if client not in self._lessees:
            self._lessees[client] = Lessee(self, client)
        return self._lessees[client]

    def check_device(self, device_id: int) -> None:
        """A card that has gone is no mistake: the client may not have heard yet."""
        if not 0 < device_id <= self._last_device_id:
            raise RequestError(ErrorCode.INVALID_OBJECT, f"no lease device {device_id}")

    def lessor_for_grant(self, device_id: int) -> Lessor:
        if self._lock.locked:
            raise LeaseError("the screen is locked")
        if device_id not in self.devices:
            raise LeaseError("the card is gone")
        return self.devices[device_id]

    def describe(self) -> list[dict[str, object]]:
        """Each connector that is on offer or leased."""
        entries: list[tuple[int, Leasable, int | None]] = [
            (device_id, connector, None)
            for device_id, lessor in self.devices.items()
            for connector in lessor.leasable()
        ]
        entries += [
            (lease.device_id, connector, client.id)
            for client, lessee in self._lessees.items()
            for lease in lessee.held.values()
            for connector in lease.connectors
        ]
        return [
            {
                "name": connector.name,
                "description": connector.description,
                "device": self.devices[device_id].path,
                "connector_id": connector.connector_id,
                "state": "offered" if client_id is None else "leased",
                "client": client_id,
            }
            for device_id, connector, client_id in entries
        ]

    def _broadcast(self, message: messages.LeaseDevice | messages.LeaseDeviceRemoved) -> None:
        for client in self._clients:
            if client.wants(Feature.LEASES):
                client.send(message)

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.LEASES:
            for device_id, lessor in self.devices.items():
                client.send(messages.LeaseDevice(device_id, lessor.path))

    def _client_left(self, client: Client) -> None:
        if lessee := self._lessees.pop(client, None):
            for lease_id in list(lessee.held):
                lessee.destroy_lease(lease_id)
