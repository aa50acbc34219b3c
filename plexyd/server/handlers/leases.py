"""Requests for DRM leases."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol import messages
from . import handles

if TYPE_CHECKING:
    from ...desktop.clients import Client
    from ...desktop.desktop import Desktop


@handles(messages.BindLeaseDevice)
def bind_device(desktop: Desktop, client: Client, request: messages.BindLeaseDevice) -> None:
    desktop.leases.lessee(client).bind(request.binding_id, request.device_id)


@handles(messages.ReleaseLeaseDevice)
def release_device(desktop: Desktop, client: Client, request: messages.ReleaseLeaseDevice) -> None:
    desktop.leases.lessee(client).release(request.binding_id)


@handles(messages.DestroyLeaseConnector)
def destroy_offer(
    desktop: Desktop, client: Client, request: messages.DestroyLeaseConnector
) -> None:
    desktop.leases.lessee(client).destroy_offer(request.offer_id)


@handles(messages.RequestLease)
def request_lease(desktop: Desktop, client: Client, request: messages.RequestLease) -> None:
    desktop.leases.lessee(client).request(request.lease_id, request.device_id, request.offer_ids)


@handles(messages.DestroyLease)
def destroy_lease(desktop: Desktop, client: Client, request: messages.DestroyLease) -> None:
    desktop.leases.lessee(client).destroy_lease(request.lease_id)
