"""The config's window rules. They set how a window starts; the user may change it afterwards."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import State, WindowType
from .placement import send_to_output

if TYPE_CHECKING:
    from ...config import Rule
    from .window import Window


def _matches(pattern: str | None, text: str) -> bool:
    from fnmatch import fnmatchcase

    return pattern is None or fnmatchcase(text, pattern)


class Ruling:
    """What the rules say about one window. Later rules win."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._applied: list[Rule] = []
        self._size_before = window.geometry.size
        self.decorations: bool | None = None

    def apply(self) -> None:
        """Applies the rules that match for the first time."""
        window = self._window
        geometry = window.geometry
        # A kiosk's dialogs should not fill the screen.
        is_main = window.parent is None and window.type == WindowType.NORMAL
        if not self._applied:
            self._size_before = geometry.size
        elif not is_main and not window.mapped:
            self._applied.clear()
            geometry.set_layout(0, False)
            geometry.size = self._size_before
        for rule in self._matching():
            if is_main and rule not in self._applied:
                self._applied.append(rule)
                self._apply(rule)
        self.find_decorations()

    def find_decorations(self) -> None:
        choices = [rule.decorations for rule in self._matching() if rule.decorations is not None]
        self.decorations = choices[-1] if choices else None

    def _matching(self) -> list[Rule]:
        window = self._window
        return [
            rule
            for rule in window.desktop.config.rules
            if _matches(rule.app_id, window.app_id) and _matches(rule.title, window.title)
        ]

    def _apply(self, rule: Rule) -> None:
        window = self._window
        geometry, outputs = window.geometry, window.desktop.outputs
        output = outputs.named(rule.output) if rule.output else None
        if output is not None:
            send_to_output(window, output)
        if rule.size is not None:
            geometry.impose_size(*rule.size)
        if rule.position is not None:
            x, y = rule.position
            if output is not None:
                x, y = x + output.rect.x, y + output.rect.y
            geometry.move(x, y)
            window.output = outputs.at(x, y) or window.output
        if rule.maximized is not None:
            geometry.set_layout(State.MAXIMIZED if rule.maximized else 0, geometry.fullscreen)
        if rule.fullscreen is not None:
            geometry.set_layout(geometry.tiling, rule.fullscreen)
        if rule.workspace is not None:
            window.workspace = min(rule.workspace, window.desktop.config.workspaces)
