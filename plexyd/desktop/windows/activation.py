"""Tokens with which the program that the user is dealing with passes the focus to another."""

from __future__ import annotations

import os
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..desktop import Desktop
    from .window import Window

_LIFETIME_SECONDS = 30.0
_MAX_TOKENS = 64


class Activation:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self._deadlines: dict[str, float] = {}

    def issue(self, client: Client) -> str:
        """Any other asker gets a token too, which does nothing."""
        token = os.urandom(16).hex()
        if self._desktop.focus.is_with(client):
            if len(self._deadlines) >= _MAX_TOKENS:
                del self._deadlines[next(iter(self._deadlines))]
            self._deadlines[token] = time.monotonic() + _LIFETIME_SECONDS
        return token

    def spend(self, token: str, window: Window) -> None:
        if self._deadlines.pop(token, 0.0) > time.monotonic():
            window.activate()
