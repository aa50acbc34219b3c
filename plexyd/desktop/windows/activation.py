"""Tokens with which the program that the user is dealing with passes the focus to another."""

from __future__ import annotations

import os
import time
from typing import TYPE_CHECKING

from ..shell.focus import Focus
from .manager import WindowManager

if TYPE_CHECKING:
    from ..base.clients import Client
    from .window import Window

_LIFETIME_SECONDS = 30.0
_MAX_TOKENS = 64


class Activation:
    def __init__(self, focus: Focus, windows: WindowManager) -> None:
        self._focus = focus
        self._windows = windows
        self._deadlines: dict[str, float] = {}

    def issue(self, client: Client) -> str:
        """Any other asker gets a token too, which does nothing."""
        token = os.urandom(16).hex()
        if self._focus.is_with(client):
            if len(self._deadlines) >= _MAX_TOKENS:
                del self._deadlines[next(iter(self._deadlines))]
            self._deadlines[token] = time.monotonic() + _LIFETIME_SECONDS
        return token

    def spend(self, token: str, window: Window) -> None:
        if self._deadlines.pop(token, 0.0) > time.monotonic():
            self._windows.activate(window)
