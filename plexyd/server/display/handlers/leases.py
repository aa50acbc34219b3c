"""Requests for DRM leases."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....protocol import messages as m
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop


@handles(m.BindLeaseDevice)
def bind_device(desktop: Desktop, client: Client, request: m.BindLeaseDevice) -> None:
    desktop.leases.lessee(client).bind(request.binding_id, request.device_id)


@handles(m.ReleaseLeaseDevice)
def release_device(desktop: Desktop, client: Client, request: m.ReleaseLeaseDevice) -> None:
    desktop.leases.lessee(client).release(request.binding_id)


@handles(m.DestroyLeaseConnector)
def destroy_offer(desktop: Desktop, client: Client, request: m.DestroyLeaseConnector) -> None:
    desktop.leases.lessee(client).destroy_offer(request.offer_id)


@handles(m.RequestLease)
def request_lease(desktop: Desktop, client: Client, request: m.RequestLease) -> None:
    desktop.leases.lessee(client).request(request.lease_id, request.device_id, request.offer_ids)


@handles(m.DestroyLease)
def destroy_lease(desktop: Desktop, client: Client, request: m.DestroyLease) -> None:
    desktop.leases.lessee(client).destroy_lease(request.lease_id)
