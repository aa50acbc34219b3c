"""Borrows connectors from the server, to drive them through DRM."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature

from ._checks import HasCallbacks, check_type
from ._errors import Error, LeaseError
from ._link import Link

if TYPE_CHECKING:
    from ._leased_screen import LeasedScreen


class LeaseDevice:
    """A card that can lease connectors."""

    def __init__(self, device_id: int, binding_id: int, path: str) -> None:
        self._id = device_id
        self._binding_id = binding_id
        self._card: Descriptor | None = None
        self.path = path

    @property
    def fd(self) -> int | None:
        """The card, for queries only. None until the session is active, and once it is gone."""
        return None if self._card is None else self._card.fileno()

    def _close(self) -> None:
        """While a card is open, the kernel gives it another name when it is plugged in again."""
        if self._card is not None:
            self._card.close()
            self._card = None


class LeaseOffer:
    """A connector on offer. Once `withdrawn` it stays so; the connector may be offered anew."""

    def __init__(self, device: LeaseDevice, event: m.LeaseConnector) -> None:
        self._id = event.offer_id
        self.device = device
        self.name = event.name
        self.description = event.description
        self.connector_id = event.connector_id
        self.withdrawn = False

    def __repr__(self) -> str:
        return f"<LeaseOffer {self.name!r} of {self.device.path}>"


class Lease(HasCallbacks):
    """From `Leases.request`. `fileno()` is a DRM master of the leased objects."""

    on_finished: Callable[[], object] | None = None
    """The server took the lease back, or went away; `reason` says why."""

    def __init__(self, leases: Leases, offers: Sequence[LeaseOffer]) -> None:
        self._leases = leases
        self._id = leases._link.new_id()
        self._fd: Descriptor | None = None
        self._screens: dict[LeaseOffer, LeasedScreen] = {}
        self.offers = tuple(offers)
        self.finished = False
        self.reason = ""

    def fileno(self) -> int:
        if self._fd is None:
            raise LeaseError(f"the lease has ended: {self.reason}")
        return self._fd.fileno()

    def screen(self, offer: LeaseOffer | None = None) -> LeasedScreen:
        """Draws on one of the connectors (by default the first) with the CPU."""
        from ._leased_screen import LeasedScreen

        offer = offer or self.offers[0]
        if offer not in self.offers:
            raise ValueError(f"{offer.name} is not part of this lease")
        if offer not in self._screens:
            self._screens[offer] = LeasedScreen(self, offer)
        return self._screens[offer]

    def close(self) -> None:
        """Gives the connectors back."""
        if self._leases._held.pop(self._id, None):
            self._leases._link.send(m.DestroyLease(self._id))
            self.finished, self.reason = True, "it was closed"
        while self._screens:
            self._screens.popitem()[1]._close()
        if self._fd is not None:
            self._fd.close()
            self._fd = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Leases(HasCallbacks):
    """From `Display.leases`: the connectors on offer, kept up to date."""

    on_change: Callable[[], object] | None = None
    """`offers` or `devices` changed."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._bound: dict[int, LeaseDevice] = {}
        self._arriving: dict[int, LeaseOffer] = {}
        self._offers: dict[int, LeaseOffer] = {}
        self._held: dict[int, Lease] = {}
        link.on(m.LeaseDevice, self._device_added)
        link.on(m.LeaseDeviceRemoved, self._device_removed)
        link.on(m.LeaseDrmFd, self._card_opened)
        link.on(m.LeaseConnector, self._offered)
        link.on(m.LeaseConnectorWithdrawn, self._withdrawn)
        link.on(m.LeaseDeviceDone, lambda _: self._publish())
        link.on(m.LeaseFd, self._granted)
        link.on(m.LeaseFinished, lambda event: self._finish(event.lease_id, event.reason))
        link.lost.append(self._lost)
        link.restored.append(lambda: link.send(*map(self._bind, self._bound.values())))
        link.enable(Feature.LEASES)
        # The first answer names the devices, and the second has their offers.
        link.checked()
        link.checked()

    @property
    def devices(self) -> Sequence[LeaseDevice]:
        return tuple(self._bound.values())

    @property
    def offers(self) -> Sequence[LeaseOffer]:
        return tuple(self._offers.values())

    def request(self, *offers: LeaseOffer) -> Lease:
        """Leases connectors of one card, or raises LeaseError with the server's reason."""
        if not offers:
            raise ValueError("a lease needs at least one offer")
        self._link.require_open()
        for offer in offers:
            check_type(offer, LeaseOffer, "each offer")
            # After a restart its number may mean another connector.
            if offer.withdrawn:
                raise LeaseError(f"the offer of {offer.name} has been withdrawn")
        lease = Lease(self, offers)
        self._held[lease._id] = lease
        request = m.RequestLease(lease._id, offers[0].device._id, [each._id for each in offers])
        try:
            self._link.checked(lambda: self._link.send(request))
        except Error as error:
            self._held.pop(lease._id, None)
            raise LeaseError(str(error)) from None
        if lease._fd is None:
            raise LeaseError(lease.reason)
        return lease

    @staticmethod
    def _bind(device: LeaseDevice) -> m.BindLeaseDevice:
        return m.BindLeaseDevice(device._binding_id, device._id)

    def _device_added(self, event: m.LeaseDevice) -> None:
        device = LeaseDevice(event.device_id, self._link.new_id(), event.path)
        self._bound[device._binding_id] = device
        # Before a new connection is ready nothing is sent; `restored` then does it.
        self._link.send(self._bind(device))

    def _device_removed(self, event: m.LeaseDeviceRemoved) -> None:
        for device in self.devices:
            if device._id == event.device_id:
                self._bound.pop(device._binding_id)._close()
                self._link.send(m.ReleaseLeaseDevice(device._binding_id))
        self._publish()

    def _card_opened(self, event: m.LeaseDrmFd) -> None:
        if device := self._bound.get(event.binding_id):
            device._card = event.fd

    def _offered(self, event: m.LeaseConnector) -> None:
        if known := self._arriving.get(event.offer_id):
            known.description = event.description
        elif device := self._bound.get(event.binding_id):
            self._arriving[event.offer_id] = LeaseOffer(device, event)

    def _withdrawn(self, event: m.LeaseConnectorWithdrawn) -> None:
        if offer := self._arriving.pop(event.offer_id, None):
            offer.withdrawn = True
        self._link.send(m.DestroyLeaseConnector(event.offer_id))

    def _publish(self) -> None:
        self._offers = dict(self._arriving)
        self._link.loop.post(self.on_change)

    def _granted(self, event: m.LeaseFd) -> None:
        if lease := self._held.get(event.lease_id):
            lease._fd = event.fd

    def _finish(self, lease_id: int, reason: str) -> None:
        if lease := self._held.pop(lease_id, None):
            lease.finished, lease.reason = True, reason
            self._link.loop.post(lambda: self._link.loop.call(lease.on_finished))

    def _lost(self) -> None:
        for lease_id in list(self._held):
            self._finish(lease_id, "the server went away")
        for offer in self._arriving.values():
            offer.withdrawn = True
        self._arriving.clear()
        while self._bound:
            self._bound.popitem()[1]._close()
        self._publish()
