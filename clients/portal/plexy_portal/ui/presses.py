"""Turns a surface's clicks and taps into presses of what lies under them."""

from collections.abc import Callable
from typing import Generic, TypeVar

import plexy
from plexy_apps.canvas import Rect

_T = TypeVar("_T")


class Presses(Generic[_T]):
    """A press counts when it ends where it began. Whoever draws keeps `targets` current."""

    def __init__(self, surface: plexy.Surface, pressed: Callable[[_T], object]) -> None:
        self.targets: list[tuple[Rect, _T]] = []
        self._pressed = pressed
        self._held: _T | None = None
        surface.on_button = self._clicked
        surface.on_button_release = lambda event: self._up(event.x, event.y)
        surface.on_touch = self._touched

    def _at(self, x: float, y: float) -> _T | None:
        return next((target for rect, target in self.targets if rect.contains(x, y)), None)

    def _down(self, x: float, y: float) -> None:
        self._held = self._at(x, y)

    def _up(self, x: float, y: float) -> None:
        held, self._held = self._held, None
        if held is not None and held == self._at(x, y):
            self._pressed(held)

    def _clicked(self, event: plexy.ButtonEvent) -> None:
        if event.button == "left":
            self._down(event.x, event.y)

    def _touched(self, event: plexy.TouchEvent) -> None:
        if event.phase == "down":
            self._down(event.x, event.y)
        elif event.phase == "up":
            self._up(event.x, event.y)
