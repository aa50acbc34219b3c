"""Starts and ends the one move or resize that the user can be making."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import Button, Edge, Mod, State
from ...render.scene import Scene
from ..base.role import toplevel_of
from ..base.scene_groups import SceneGroups
from ..lock import Lock
from ..outputs.outputs import Outputs
from ..seat.seat import Seat

if TYPE_CHECKING:
    from .move_resize import WindowGrab
    from .window import Window


class WindowGrabs:
    def __init__(
        self, scene: Scene, outputs: Outputs, groups: SceneGroups, lock: Lock, seat: Seat
    ) -> None:
        self._scene = scene
        self._outputs = outputs
        self._groups = groups
        self._lock = lock
        self._keyboard = seat.keyboard
        self._holds = seat.holds
        self.running: WindowGrab | None = None

    def is_held(self, window: Window) -> bool:
        """Whether a button or finger is down on it, or on one of its popups."""
        held = self._holds.held_surface()
        return held is not None and toplevel_of(held) is window.surface and window.shown

    def start_move(self, window: Window) -> None:
        from .move_resize import Move

        start = self._holds.held_position()
        if start is not None and not window.fullscreen:
            previews = self._groups.unmanaged
            self._begin(Move(window, start, self._ended, self._outputs, self._scene, previews))

    def start_if_super(self, window: Window) -> None:
        """The right button resizes, by the corner that is nearest. Any other moves."""
        button, start = self._holds.held_button(), self._holds.held_position()
        if not (button and start and self._keyboard.modifiers & Mod.SUPER) or self._lock.locked:
            return
        if button != Button.RIGHT:
            self.start_move(window)
            return
        x, y, width, height = window.rect
        across = Edge.LEFT if start[0] < x + width / 2 else Edge.RIGHT
        down = Edge.TOP if start[1] < y + height / 2 else Edge.BOTTOM
        self.start_resize(window, across | down)

    def start_resize(self, window: Window, edges: int) -> None:
        from .move_resize import Resize

        start = self._holds.held_position()
        is_free = window.sizing not in (State.FULLSCREEN, State.MAXIMIZED)
        if start is not None and is_free and window.resizable:
            self._begin(Resize(window, start, self._ended, edges))

    def abandon(self, window: Window) -> None:
        """Something else has taken charge of the window, which stays where it is."""
        grab = self.running
        if grab is not None and grab.window is window:
            grab.end()
            self._holds.cancel_grab(grab)

    def _begin(self, grab: WindowGrab) -> None:
        if self._holds.start_grab(grab, grab.cursor):
            self.running = grab
            grab.window.begin_drag()

    def _ended(self) -> None:
        self.running = None
