"""Requests for DRM leases."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.leases import Leases
from ....protocol import messages as m
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client


@handles(m.BindLeaseDevice)
def bind_device(client: Client, request: m.BindLeaseDevice, *, leases: Leases) -> None:
    leases.lessee(client).bind(request.binding_id, request.device_id)


@handles(m.ReleaseLeaseDevice)
def release_device(client: Client, request: m.ReleaseLeaseDevice, *, leases: Leases) -> None:
    leases.lessee(client).release(request.binding_id)


@handles(m.DestroyLeaseConnector)
def destroy_offer(client: Client, request: m.DestroyLeaseConnector, *, leases: Leases) -> None:
    leases.lessee(client).destroy_offer(request.offer_id)


@handles(m.RequestLease)
def request_lease(client: Client, request: m.RequestLease, *, leases: Leases) -> None:
    leases.lessee(client).request(request.lease_id, request.device_id, request.offer_ids)


@handles(m.DestroyLease)
def destroy_lease(client: Client, request: m.DestroyLease, *, leases: Leases) -> None:
    leases.lessee(client).destroy_lease(request.lease_id)
