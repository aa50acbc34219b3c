"""Asks a client by which keymap it reads keys: an X11 program may have loaded another."""

from __future__ import annotations

import asyncio
import contextlib
import itertools
from typing import TYPE_CHECKING

from ...protocol.constants import Feature
from ...protocol.messages import KeymapQuery
from .strokes import Strokes

if TYPE_CHECKING:
    from ...system.xkb import Keymap
    from ..base.clients import Client, Clients
    from .keyboard import Keyboard

_PATIENCE_SECONDS = 10.0


class OwnKeymaps:
    def __init__(self, keyboard: Keyboard, clients: Clients) -> None:
        self._keyboard = keyboard
        self._serials = itertools.count(1)
        self._asked: dict[tuple[Client, int], asyncio.Event] = {}
        self._last: tuple[tuple[Keymap, Keymap, int], Strokes] | None = None
        clients.left.connect(self._client_left)

    async def refresh(self, client: Client | None) -> None:
        if client is None or not (client.trusted and client.wants(Feature.OWN_KEYMAP)):
            return
        query = KeymapQuery(next(self._serials) & 0xFFFFFFFF)
        answered = self._asked[client, query.serial] = asyncio.Event()
        try:
            client.send(query)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    await answered.wait()
        finally:
            del self._asked[client, query.serial]

    def answer(self, client: Client, serial: int) -> None:
        if answered := self._asked.get((client, serial)):
            answered.set()

    def keymap_of(self, client: Client | None) -> Keymap:
        own = self._keyboard.own_keymaps.get(client) if client else None
        return own or self._keyboard.keys.keymap

    def strokes_of(self, client: Client | None) -> Strokes:
        keys, keymap = self._keyboard.keys, self.keymap_of(client)
        if keymap is keys.keymap:
            return keys.strokes
        sources = keymap, keys.keymap, keys.masks[3]
        if self._last is None or self._last[0] != sources:
            self._last = sources, Strokes(keymap, keys.masks[3], pressed_on=keys.keymap)
        return self._last[1]

    def _client_left(self, client: Client) -> None:
        for (asked, _), answered in self._asked.items():
            if asked is client:
                answered.set()
