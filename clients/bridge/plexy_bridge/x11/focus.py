"""The host decides who has the keyboard; this tells X11, by each program's ICCCM focus model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from xcffib import xproto
from xcffib.xproto import Allow, Atom, InputFocus, NotifyDetail, NotifyMode

from . import hints
from .connection import CURRENT_TIME, NONE, XConnection
from .managed import ManagedWindow

_POINTER_ROOT = 1


class Focus:
    def __init__(self, x: XConnection, by_frame: Mapping[int, ManagedWindow]) -> None:
        self._x = x
        self._by_frame = by_frame
        self.window: ManagedWindow | None = None
        x.on(xproto.FocusInEvent, self._focus_arrived)
        x.on(xproto.ButtonPressEvent, self._clicked)
        self.give(None)

    def give(self, window: ManagedWindow | None) -> None:
        x = self._x
        x.drain_input()
        if self.window is not None:
            self.window.frame.watch_clicks(True)
        self.window = window
        now = x.now()
        if window is None:
            x.core.SetInputFocus(InputFocus._None, NONE, now)
        else:
            window.frame.watch_clicks(False)
            # The frame keeps the keys from the last window while this one has not taken them.
            target = window.id if hints.takes_input(x, window.id) else window.frame.id
            x.core.SetInputFocus(InputFocus.Parent, target, now)
            if hints.speaks(x, window.id, "WM_TAKE_FOCUS"):
                x.send_message(window.id, "WM_PROTOCOLS", x.atom("WM_TAKE_FOCUS"), now)
        x.set(x.root, "_NET_ACTIVE_WINDOW", Atom.WINDOW, [window.id if window else NONE])
        x.sync()

    def _clicked(self, event: Any) -> None:
        window = self._by_frame.get(event.event)
        if window is not None and window is not self.window:
            # At once, because XTEST keys may follow before the host has answered.
            self.give(window)
            window.activate()
        self._x.core.AllowEvents(Allow.ReplayPointer, CURRENT_TIME)

    def _focus_arrived(self, event: Any) -> None:
        """A program, or xdotool, may move the focus without asking."""
        window = self._by_frame.get(event.event)
        if (
            window is not None
            and window is not self.window
            and event.mode in (NotifyMode.Normal, NotifyMode.WhileGrabbed)
            and event.detail != NotifyDetail.Pointer
            and self._focused_frame() == window.frame.id
        ):
            window.activate()

    def _focused_frame(self) -> int:
        """The event may be the echo of a focus that we gave and have taken back since."""
        x = self._x
        window: int = x.core.GetInputFocus().reply().focus
        while window > _POINTER_ROOT and window not in self._by_frame:
            tree = x.reply(x.core.QueryTree(window))
            window = tree.parent if tree else NONE
        return window
