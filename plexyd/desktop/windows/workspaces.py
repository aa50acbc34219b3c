"""Numbered sets of windows, of which one shows, on all outputs at once."""

from __future__ import annotations

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ..base.context import Context
from ..base.signals import Signal


class Workspaces:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.current = 1
        # With the number of the one that showed before.
        self.switched: Signal[[int]] = Signal()

    def number(self, text: str) -> int:
        """What a key binding's argument stands for."""
        step = {"next": 1, "previous": -1}.get(text)
        if step is not None:
            return (self.current - 1 + step) % self._context.config.workspaces + 1
        if not (text.isascii() and text.isdigit()):
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"there is no workspace {text!r}")
        return int(text)

    def clamp(self, number: int) -> int:
        return min(number, self._context.config.workspaces)

    def switch(self, number: int) -> None:
        self.check(number)
        if number != self.current:
            previous, self.current = self.current, number
            self.switched.emit(previous)
            self._context.publish({"event": "workspace-changed", "workspace": number})

    def check(self, number: int) -> None:
        count = self._context.config.workspaces
        if not 1 <= number <= count:
            raise RequestError(
                ErrorCode.INVALID_ARGUMENT, f"there is no workspace {number}, only 1 to {count}"
            )
