"""Numbered sets of windows, of which one shows, on all outputs at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError

if TYPE_CHECKING:
    from ..desktop import Desktop
    from .window import Window


class Workspaces:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self.current = 1
        desktop.config_changed.connect(self._follow_config)

    def number(self, text: str) -> int:
        """What a key binding's argument stands for."""
        step = {"next": 1, "previous": -1}.get(text)
        if step is not None:
            return (self.current - 1 + step) % self._desktop.config.workspaces + 1
        if not (text.isascii() and text.isdigit()):
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"there is no workspace {text!r}")
        return int(text)

    def switch(self, number: int) -> None:
        self._check(number)
        if number == self.current:
            return
        desktop = self._desktop
        previous, self.current = self.current, number
        desktop.windows.refresh_all(
            each for each in desktop.windows.by_id.values() if each.workspace in (previous, number)
        )
        desktop.events.emit({"event": "workspace-changed", "workspace": number})
        desktop.places.changed.emit()

    def send(self, window: Window, number: int) -> None:
        """Its relatives go along."""
        self._check(number)
        family = window.family()
        for each in family:
            each.workspace = number
        self._desktop.windows.refresh_all(family)

    def _check(self, number: int) -> None:
        count = self._desktop.config.workspaces
        if not 1 <= number <= count:
            raise RequestError(
                ErrorCode.INVALID_ARGUMENT, f"there is no workspace {number}, only 1 to {count}"
            )

    def _follow_config(self) -> None:
        last = self._desktop.config.workspaces
        for window in self._desktop.windows.by_id.values():
            window.workspace = min(window.workspace, last)
        self.switch(min(self.current, last))
