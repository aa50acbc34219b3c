"""The clients on the EIS socket, and the changes of the desktop that all of them hear about."""

from __future__ import annotations

import functools
import logging
import os
from collections.abc import Callable

from ...desktop.base.context import Context
from ...desktop.lock import Lock
from ...desktop.outputs.outputs import Outputs
from ...desktop.seat.seat import Seat
from .client import EisClient
from .grants import Grants
from .link import Rights

log = logging.getLogger(__name__)


class EisServer:
    def __init__(self, context: Context, outputs: Outputs, lock: Lock, seat: Seat) -> None:
        self._context = context
        self._client_parts = context, outputs, lock, seat
        self._grant_parts = context.clients, lock, seat
        self._clients: list[EisClient] = []
        lock.changed.connect(self._update_devices)
        seat.paused_changed.connect(self._update_devices)
        outputs.layout_changed.connect(self._update_devices)
        seat.keyboard.keymap_changed.connect(self._update_devices)
        seat.keyboard.modifiers_changed.connect(self._send_modifiers)

    @functools.cached_property
    def grants(self) -> Grants:
        return Grants(*self._grant_parts, self._serve_granted)

    def serve(self, fd: int, pid: int) -> None:
        limit = self._context.config.limits.clients
        if len(self._clients) >= limit:
            log.warning("refused an EIS client (pid %d): there are %d already", pid, limit)
            os.close(fd)
        else:
            self._clients.append(EisClient(*self._client_parts, fd, pid, self._clients.remove))

    def close(self) -> None:
        for client in tuple(self._clients):
            client.disconnect()

    def _serve_granted(
        self, fd: int, pid: int, rights: Rights, ended: Callable[[], object]
    ) -> EisClient:
        def gone(client: EisClient) -> None:
            self._clients.remove(client)
            ended()

        client = EisClient(*self._client_parts, fd, pid, gone, rights)
        self._clients.append(client)
        return client

    def _update_devices(self) -> None:
        for client in tuple(self._clients):
            if client.seat is not None:
                client.seat.update_devices()

    def _send_modifiers(self) -> None:
        for client in self._clients:
            if client.seat is not None:
                client.seat.send_modifiers()
