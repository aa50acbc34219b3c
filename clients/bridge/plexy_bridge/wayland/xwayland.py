"""All that the X11 window manager may use of the Wayland side.

It finds the surface that Xwayland made for an X11 window and gives it a `Window` or `Popup` role,
takes the host's data offers, and steers the pointer during a drag. Calls come back only through
the listeners that it registers, so the Wayland side knows nothing of X11.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from .buffers import LONGEST_SIDE
from .roles import Popup, Struts, Window
from .root_surface import RootSurface, StandIn
from .sharing import LONGEST_TYPE, MAX_TYPES, HostOffer
from .surface import Surface

__all__ = [
    "LONGEST_SIDE",
    "LONGEST_TYPE",
    "MAX_TYPES",
    "DragPointer",
    "HostOffer",
    "HostOffers",
    "KeymapSender",
    "Popup",
    "RootSurface",
    "StandIn",
    "Struts",
    "Surface",
    "SurfaceLookup",
    "Window",
]


class SurfaceLookup(Protocol):
    created: list[Callable[[Surface], object]]

    def get(self, host_id: int) -> Surface | None:
        """By the id in the host's events."""

    def by_object_id(self, object_id: int) -> Surface | None:
        """By the id in Xwayland's WL_SURFACE_ID message."""


class HostOffers(Protocol):
    def take_offer(self, offer_id: int) -> HostOffer | None:
        """The offer that the host has just introduced."""


class KeymapSender(Protocol):
    keymap_sent: list[Callable[[], object]]


class DragPointer(Protocol):
    """The pointer as Xwayland knows it."""

    focus: Surface | None
    position: tuple[float, float]
    buttons: set[int]

    def detach(self) -> bool:
        """Stops passing the host's pointer events on. False if no button is held."""

    def send_motion(self, x: float, y: float) -> None:
        """Moves it for Xwayland alone."""

    def reattach(self) -> None:
        """Releases the buttons, and follows the host's pointer again."""
