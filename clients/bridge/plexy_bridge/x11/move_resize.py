"""Moves or resizes a window with the pointer, for a program that draws its own title bar.

This is for a real root window, where the host never hears of the button going down on a window.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from xcffib import xproto
from xcffib.xproto import EventMask, GrabMode, GrabStatus, Gravity, KeyButMask

from plexyd.protocol.constants import Edge

from .connection import CURRENT_TIME, NONE, XConnection
from .gravity import Pair
from .managed import ManagedWindow

_BUTTONS = KeyButMask.Button1 | KeyButMask.Button2 | KeyButMask.Button3


class _Drag(NamedTuple):
    window: ManagedWindow
    edges: int
    pointer: Pair
    position: Pair
    size: Pair


class MoveResize:
    def __init__(self, x: XConnection) -> None:
        self._x = x
        self._drag: _Drag | None = None
        x.on(xproto.MotionNotifyEvent, self._follow)
        x.on(xproto.ButtonReleaseEvent, self._released)

    def start(self, window: ManagedWindow, edges: int, pointer: Pair) -> None:
        """With no `edges` it moves. `pointer` is where the button went down."""
        x = self._x
        events = EventMask.PointerMotion | EventMask.ButtonRelease
        modes = GrabMode.Async, GrabMode.Async
        grab = x.core.GrabPointer(False, x.root, events, *modes, NONE, NONE, CURRENT_TIME)
        if grab.reply().status != GrabStatus.Success:
            return
        self._drag = _Drag(window, edges, pointer, window.frame.position, window.frame.size)
        # A script may have finished its drag before the program had asked for it.
        now = x.core.QueryPointer(x.root).reply()
        if now.mask & _BUTTONS:
            self._follow(now)
        else:
            self._released(now)

    def _follow(self, pointer: Any) -> None:
        drag = self._drag
        if drag is None or drag.window.role is None or not drag.window.role.alive:
            return
        travel = pointer.root_x - drag.pointer[0], pointer.root_y - drag.pointer[1]
        fields = {}
        axes = (("x", "width", Edge.LEFT, Edge.RIGHT), ("y", "height", Edge.TOP, Edge.BOTTOM))
        for axis, (place, length, near, far) in enumerate(axes):
            sign = bool(drag.edges & far) - bool(drag.edges & near)
            if sign:
                fields[length] = max(1, drag.size[axis] + sign * travel[axis])
            if sign < 0 or not drag.edges:
                fields[place] = drag.position[axis] + travel[axis]
        drag.window.ask_for_geometry(fields, Gravity.Static)

    def _released(self, pointer: Any) -> None:
        if self._drag is not None:
            self._follow(pointer)
            self._drag = None
            self._x.core.UngrabPointer(CURRENT_TIME)
