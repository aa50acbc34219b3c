"""The frame of a full-screen window, which is smaller than its output in an emulated RandR mode.

Xwayland only pretends to change the mode, for the program that asks. It stretches that program's
window over the output once the window has the output's corner and the mode's size.
"""

from __future__ import annotations

from ..wayland.xwayland import Window
from . import hints
from .connection import XConnection
from .frame import Frame
from .gravity import Pair


class Fullscreen:
    def __init__(self, x: XConnection, window: int, frame: Frame) -> None:
        self._x = x
        self._window = window
        self._frame = frame
        self._modes = hints.emulated_modes(x, window)
        self._output_size: Pair | None = None
        self._floating_position = frame.position

    @property
    def is_emulating(self) -> bool:
        return self._output_size is not None and bool(self._modes)

    @property
    def is_stretched(self) -> bool:
        return (*self._frame.position, *self._frame.size) in self._modes

    def enter(self, role: Window, output_size: Pair) -> None:
        if self._output_size is None:
            self._floating_position = self._frame.position
        self._output_size = output_size
        self.fill(role)

    def leave(self) -> None:
        """The host moves the window only after it has been drawn, and unstretched."""
        if self.is_emulating:
            self._move(self._floating_position)
        self._output_size = None

    def modes_changed(self, role: Window) -> None:
        self._modes = hints.emulated_modes(self._x, self._window)
        self.fill(role)

    def fill(self, role: Window) -> None:
        if self._output_size is None:
            return
        frame, session = self._frame, role.session
        position = role.position or frame.position
        output = session.outputs.nearest(*session.point_to_host(*position))
        corner = output and session.point_to_client(*output.rect[:2])
        mode = next((mode for mode in self._modes if mode[:2] == corner), None)
        if mode is not None:
            position = mode[0], mode[1]
        if self._modes and position != frame.position:
            self._move(position)
        frame.resize(*(mode[2:] if mode else self._output_size))

    def _move(self, position: Pair) -> None:
        self._frame.move(*position)
        # Xwayland begins or ends the stretching only with the next picture.
        self._x.core.ClearArea(True, self._window, 0, 0, 1, 1)
