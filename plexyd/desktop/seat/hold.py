"""What buttons and fingers share: while down they belong to one surface, or to a grab."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Protocol

from ...render.surface import Surface


class Grab(Protocol):
    """A move, resize or drag. It ends with exactly one call of finish() or cancel()."""

    def motion(self, x: float, y: float) -> None:
        """The button or finger is now at this place in the layout."""

    def finish(self) -> None: ...

    def cancel(self) -> None: ...


class Hold(ABC):
    """Has a surface, a grab, or neither: then its events go nowhere until it is let go."""

    surface: Surface | None = None
    grab: Grab | None = None

    @property
    @abstractmethod
    def position(self) -> tuple[float, float]: ...

    @abstractmethod
    def start_grab(self, grab: Grab, shape: int | None) -> None: ...

    @abstractmethod
    def cancel(self) -> None: ...


def place_in(surface: Surface, x: float, y: float) -> tuple[float, float]:
    left, top = surface.layout_position()
    return x - left, y - top


def press_own_surface(surface: Surface, button: int, x: float, y: float) -> None:
    """Hands a press on one of the server's own surfaces to its role."""
    if press := getattr(surface.role, "press", None):
        press(button, *place_in(surface, x, y))
