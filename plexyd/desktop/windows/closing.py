"""Closing windows, by asking and by force.

A window that is still there a while after it was asked to close is offered for force-closing: its
title says so, and the next request ends its program. The offer lapses, and is not made to a
program that answers a PING or opens another window, for that one is asking the user something.
"""

from __future__ import annotations

import itertools
import logging
from typing import TYPE_CHECKING

from ...protocol.constants import ErrorCode, Feature
from ...protocol.messages import ErrorMsg, ForceClose, Ping, WindowClosed
from ..base.context import Context
from ..shell.layer_surface import LayerSurface
from ..shell.shell_surface import ShellSurface

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from ..base.clients import Client
    from .window import Window

log = logging.getLogger(__name__)

PATIENCE_SECONDS = 3.0
OFFER_SECONDS = 10.0


class Closing:
    def __init__(self, context: Context) -> None:
        self._loop = context.loop
        self._serials = itertools.count(1)
        self._asked: dict[Window, tuple[int, TimerHandle]] = {}
        context.clients.ping_answered.connect(self.answered)

    def ask(self, window: Window) -> None:
        if window.unresponsive:
            self.force(window)
            return
        window.client.send(WindowClosed(window.surface.id))
        if window not in self._asked:
            serial = next(self._serials)
            timer = self._loop.call_later(PATIENCE_SECONDS, self._offer, window)
            self._asked[window] = (serial, timer)
            if window.client.wants(Feature.PING):
                window.client.send(Ping(serial))

    def force(self, target: ShellSurface) -> None:
        client = target.client
        log.info("force-closing a %s of %s", target.kind, client)
        # The X11 bridge, which stands for many programs, has no layer surfaces.
        if client.wants(Feature.FORCE_CLOSE) and not isinstance(target, LayerSurface):
            client.send(ForceClose(target.surface.id))
            target.end()
        else:
            # Without an ERROR the client would take this for a crash, and come back.
            client.send(ErrorMsg(ErrorCode.DENIED, "the user force-closed a window"))
            client.disconnect("the user force-closed its window")

    def answered(self, client: Client, serial: int | None = None) -> None:
        """The client has answered this PING, or shown by other means that it responds."""
        for window, (asked_serial, _) in tuple(self._asked.items()):
            if window.client is client and serial in (None, asked_serial):
                self._withdraw(window)

    def forget(self, window: Window) -> None:
        if window in self._asked:
            self._asked.pop(window)[1].cancel()

    def _offer(self, window: Window) -> None:
        timer = self._loop.call_later(OFFER_SECONDS, self._withdraw, window)
        self._asked[window] = (self._asked[window][0], timer)
        window.set_unresponsive(True)

    def _withdraw(self, window: Window) -> None:
        self.forget(window)
        window.set_unresponsive(False)
