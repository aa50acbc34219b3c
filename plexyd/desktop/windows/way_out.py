"""Finds what stands between the user and the desktop, so that one key can end it."""

from __future__ import annotations

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ...render.scene import Scene
from ..base.scene_groups import SceneGroups
from ..lock import Lock
from ..seat.seat import Seat
from ..shell.shell_surface import ShellSurface, shell_surface_of
from .closing import Closing


class WayOut:
    def __init__(
        self, scene: Scene, groups: SceneGroups, lock: Lock, seat: Seat, closing: Closing
    ) -> None:
        self._scene = scene
        self._groups = groups
        self._lock = lock
        self._seat = seat
        self._closing = closing

    def force_close(self, target: ShellSurface | None = None) -> None:
        """By default, whatever holds the user's input."""
        target = target or self._in_the_way()
        if target is None:
            raise RequestError(ErrorCode.INVALID_WINDOW, "nothing has the keyboard")
        if target.client is self._lock.holder:
            raise RequestError(ErrorCode.DENIED, "the screen locker cannot be force-closed")
        self._closing.force(target)

    def _in_the_way(self) -> ShellSurface | None:
        """An overlay that takes every click comes first: what has the keys lies behind it."""
        typed_into = shell_surface_of(self._seat.keyboard.focus)
        pointed_at = shell_surface_of(self._seat.pointer.focus)
        if pointed_at is not None and self._covers_windows(pointed_at):
            middle = None
            if typed_into is not None:
                x, y, width, height = typed_into.rect
                middle = self._scene.surface_at(x + width / 2, y + height / 2)
            if typed_into is None or shell_surface_of(middle) is pointed_at:
                return pointed_at.root
        return typed_into.root if typed_into else None

    def _covers_windows(self, surface: ShellSurface) -> bool:
        groups, output = self._groups, surface.output
        above = (groups.dock_windows, groups.top, groups.overlay, groups.popup_windows)
        if output is None or surface.root.frame.parent not in (*above, groups.unmanaged):
            return False
        return surface.rect.overlap(output.usable) == output.usable.width * output.usable.height
