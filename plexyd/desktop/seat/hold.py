"""Held buttons and fingers, and the grabs that take them over.

A hold is what Wayland calls an implicit grab: while a button or finger is down, its events stay
with the surface where it went down.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Protocol

from ...protocol.constants import Button
from ...render.surface import Surface
from ..base.role import Role
from .key_chain import KeyHandler, KeyPress

_ESCAPE = 0xFF1B


class Grab(Protocol):
    """A move, resize or drag. It ends with exactly one call of finish() or cancel()."""

    def motion(self, x: float, y: float) -> None:
        """The button or finger is now at this place in the layout."""

    def finish(self) -> None: ...

    def cancel(self) -> None: ...


class Hold(ABC):
    """Has a surface, a grab, or neither: then its events go nowhere until it is let go."""

    is_pointer = False
    # The button that began it, or 0 if a binding took that. A finger counts as the left one.
    button: int = Button.LEFT
    surface: Surface | None = None
    grab: Grab | None = None

    @property
    @abstractmethod
    def position(self) -> tuple[float, float]: ...

    @abstractmethod
    def start_grab(self, grab: Grab, shape: int | None) -> None: ...

    @abstractmethod
    def cancel(self) -> None: ...


class Holds(KeyHandler):
    """All that is down. In the chain of keys, it lets Escape cancel a grab."""

    def __init__(self) -> None:
        self._holds: list[Hold] = []

    def add(self, hold: Hold) -> None:
        self._holds.append(hold)

    def remove(self, hold: Hold) -> None:
        self._holds.remove(hold)

    @property
    def grabbed(self) -> bool:
        return any(hold.grab is not None for hold in self._holds)

    def held_surface(self) -> Surface | None:
        """Where the latest button or finger went down, if it is still down and free to grab."""
        hold = self._leading_hold()
        return hold.surface if hold else None

    def held_button(self) -> int:
        hold = self._leading_hold()
        return hold.button if hold else 0

    def held_position(self) -> tuple[float, float] | None:
        hold = self._leading_hold()
        return hold.position if hold else None

    def start_grab(self, grab: Grab, shape: int | None = None) -> bool:
        """Takes the held button or finger from its surface. `shape` is the cursor meanwhile."""
        hold = self._leading_hold()
        if hold is None or hold.surface is None:
            return False
        hold.start_grab(grab, shape)
        return True

    def _leading_hold(self) -> Hold | None:
        """The one with the grab, or the latest. On one surface, a button comes before a finger."""
        for hold in self._holds:
            if hold.grab is not None:
                return hold
        if not self._holds:
            return None
        latest = self._holds[-1]
        for hold in self._holds:
            if hold.is_pointer and hold.surface is not None and hold.surface is latest.surface:
                return hold
        return latest

    def cancel_grab(self, grab: Grab | None = None) -> None:
        """Cancels the running grab; if one is named, only that one."""
        for hold in tuple(self._holds):
            if hold.grab is not None and grab in (None, hold.grab):
                hold.cancel()

    def cancel_all(self) -> None:
        """What is down now reaches nobody any more."""
        for hold in tuple(self._holds):
            hold.cancel()

    def surface_destroyed(self, surface: Surface) -> None:
        for hold in tuple(self._holds):
            if hold.surface is surface:
                hold.cancel()

    def key_pressed(self, press: KeyPress) -> bool:
        if press.typed or press.keysym != _ESCAPE or not self.grabbed:
            return False
        press.afterwards = self.cancel_grab
        return True


def place_in(surface: Surface, x: float, y: float) -> tuple[float, float]:
    left, top = surface.layout_position()
    return x - left, y - top


def press_own_surface(surface: Surface, button: int, x: float, y: float) -> None:
    """Hands a press on one of the server's own surfaces to its role."""
    if isinstance(surface.role, Role):
        surface.role.press(button, *place_in(surface, x, y))
