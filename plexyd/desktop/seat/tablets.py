"""Tells the clients that take pens which tablets there are."""

from __future__ import annotations

import itertools

from ..._wire import Message
from ...protocol.constants import Feature
from ...protocol.messages import TabletAdded, TabletRemoved
from ..base.clients import Client, Clients


class Tablets:
    def __init__(self, clients: Clients) -> None:
        self._clients = clients
        self._ids = itertools.count(1)
        self._present: dict[int, TabletAdded] = {}
        clients.features_enabled.connect(self._features_enabled)

    def add(self, name: str, vendor: int, product: int) -> int:
        tablet_id = next(self._ids)
        self._present[tablet_id] = TabletAdded(tablet_id, vendor, product, name)
        self._tell_all(self._present[tablet_id])
        return tablet_id

    def remove(self, tablet_id: int) -> None:
        del self._present[tablet_id]
        self._tell_all(TabletRemoved(tablet_id))

    def _tell_all(self, event: Message) -> None:
        for client in self._clients:
            if client.wants(Feature.PEN):
                client.send(event)

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.PEN:
            for event in self._present.values():
                client.send(event)
