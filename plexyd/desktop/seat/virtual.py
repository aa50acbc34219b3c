"""The devices that trusted clients have made. They end with their client."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ..base.clients import Clients

if TYPE_CHECKING:
    from ..base.clients import Client
    from .device import InputDevice

MAX_DEVICES = 16


class VirtualDevices:
    def __init__(self, clients: Clients, add_device: Callable[[str], InputDevice]) -> None:
        self._add_device = add_device
        self._by_client: dict[Client, dict[int, InputDevice]] = {}
        self._barred: set[Client] = set()
        clients.left.connect(self._client_left)

    def get(self, client: Client, device_id: int) -> InputDevice:
        if client in self._barred:
            raise RequestError(ErrorCode.DENIED, "the screen is locked")
        devices = self._by_client.setdefault(client, {})
        if device_id not in devices:
            if len(devices) >= MAX_DEVICES:
                raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_DEVICES} devices")
            devices[device_id] = self._add_device(f"device {device_id} of {client}")
            devices[device_id].owner = client
        return devices[device_id]

    def has_any(self, client: Client) -> bool:
        return bool(self._by_client.get(client))

    def release_keys(self, client: Client) -> None:
        for device in self._by_client.get(client, {}).values():
            device.release_keys()

    def remove(self, client: Client, device_id: int) -> None:
        if device := self._by_client.get(client, {}).pop(device_id, None):
            device.remove()

    def bar(self, client: Client, barred: bool) -> None:
        """A barred client loses its devices, and can make none."""
        if barred:
            self._client_left(client)
            self._barred.add(client)
        else:
            self._barred.discard(client)

    def _client_left(self, client: Client) -> None:
        self._barred.discard(client)
        for device in self._by_client.pop(client, {}).values():
            device.remove()
