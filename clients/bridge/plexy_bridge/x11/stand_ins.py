"""With a real root window, Xwayland makes no surface for a window, so each gets a stand-in.

The host sees only those, and so decides as it would for any window. X11's own picture is the
screen, so what the host would do to a surface must be done to the frame as well.
"""

from __future__ import annotations

from ..wayland.xwayland import LONGEST_SIDE, RootSurface, StandIn
from .managed import ManagedWindow
from .unmanaged import UnmanagedWindow


class StandIns:
    def __init__(self, root: RootSurface) -> None:
        self._root = root
        self._surfaces: dict[ManagedWindow | UnmanagedWindow, StandIn] = {}

    def for_managed(self, window: ManagedWindow) -> StandIn:
        surface = self._surfaces[window] = self._root.stand_in()
        window.frame.on_resize = surface.resize
        window.frame.copy_shape()
        return surface

    def for_unmanaged(self, window: UnmanagedWindow) -> StandIn:
        surface = self._surfaces[window] = self._root.stand_in()
        return surface

    def resize(self, window: ManagedWindow | UnmanagedWindow, width: int, height: int) -> None:
        self._surfaces[window].resize((min(width, LONGEST_SIDE), min(height, LONGEST_SIDE)))

    def remove(self, window: ManagedWindow | UnmanagedWindow) -> None:
        self._surfaces.pop(window).destroy()
