"""The clients on the EIS socket, and the changes of the desktop that all of them hear about."""

from __future__ import annotations

import logging
import os
from typing import TYPE_CHECKING

from .client import EisClient

if TYPE_CHECKING:
    from ...desktop.desktop import Desktop

log = logging.getLogger(__name__)


class EisServer:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self._clients: list[EisClient] = []
        desktop.lock.changed.connect(self._update_devices)
        desktop.seat.paused_changed.connect(self._update_devices)
        desktop.outputs.layout_changed.connect(self._update_devices)
        desktop.seat.keyboard.keymap_changed.connect(self._update_devices)
        desktop.seat.keyboard.modifiers_changed.connect(self._send_modifiers)

    def serve(self, fd: int, pid: int) -> None:
        limit = self._desktop.config.limits.clients
        if len(self._clients) >= limit:
            log.warning("refused an EIS client (pid %d): there are %d already", pid, limit)
            os.close(fd)
        else:
            self._clients.append(EisClient(self._desktop, fd, pid, self._clients.remove))

    def close(self) -> None:
        for client in tuple(self._clients):
            client.disconnect()

    def _update_devices(self) -> None:
        for client in tuple(self._clients):
            if client.seat is not None:
                client.seat.update_devices()

    def _send_modifiers(self) -> None:
        for client in self._clients:
            if client.seat is not None:
                client.seat.send_modifiers()
