"""The host decides who has the keyboard; this tells X11, by each program's ICCCM focus model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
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
        self._is_provisional = False
        self.on_click: Callable[[ManagedWindow], object] | None = None
        x.on(xproto.FocusInEvent, self._focus_arrived)
        x.on(xproto.ButtonPressEvent, self._clicked)
        self._set(None)

    def give(self, window: ManagedWindow | None) -> None:
        self._is_provisional = False
        # An override-redirect window may have taken the focus meanwhile.
        if window is not self.window or (window and self.focused_toplevel() not in self._by_frame):
            self._set(window)

    def show(self, window: ManagedWindow) -> None:
        """Maps a new window, with the focus if no X11 window has it.

        The host decides only at the first frame, and scripts type as soon as they find the window.
        """
        if self.window is None and window.expects_focus:
            self._is_provisional = True
            self._set(window, show=True)
        else:
            window.frame.watch_clicks(True)
            window.frame.show()

    def take_back(self) -> None:
        """The host's keyboard has left X11. Of a new window it has not decided yet."""
        if not self._is_provisional:
            self.give(None)

    def end_provisional_focus(self, window: ManagedWindow) -> None:
        """Takes back the focus that `show` gave, unless the host has confirmed it."""
        if self._is_provisional and window is self.window:
            self.give(None)

    def _set(self, window: ManagedWindow | None, show: bool = False) -> None:
        x = self._x
        x.drain_input()
        if self.window is not None:
            self.window.frame.watch_clicks(True)
        self.window = window
        now = x.now()
        target, is_told = NONE, False
        if window is not None:
            # The frame keeps the keys from the last window while this one has not taken them.
            target = window.id if hints.takes_input(x, window.id) else window.frame.id
            is_told = hints.supports_protocol(x, window.id, "WM_TAKE_FOCUS")
            window.frame.watch_clicks(False)
            if show:
                window.frame.show()
        x.core.SetInputFocus(InputFocus.Parent, target, now)
        x.set(x.root, "_NET_ACTIVE_WINDOW", Atom.WINDOW, [window.id if window else NONE])
        if window is not None and is_told:
            x.send_message(window.id, "WM_PROTOCOLS", x.atom("WM_TAKE_FOCUS"), now)
        x.sync()

    def click(self, frame: int) -> None:
        """Acts at once, because keys may follow before the host has answered."""
        window = self._by_frame.get(frame)
        if window is None or not window.takes_focus_by_click:
            return
        if window is not self.window:
            self.give(window)
            window.activate()
        if self.on_click is not None:
            self.on_click(window)

    def _clicked(self, event: Any) -> None:
        self.click(event.event)
        self._x.core.AllowEvents(Allow.ReplayPointer, CURRENT_TIME)

    def _focus_arrived(self, event: Any) -> None:
        """A program, or xdotool, may move the focus without asking.

        The event may be the echo of a focus that we gave and have taken back since.
        """
        is_move = event.mode in (NotifyMode.Normal, NotifyMode.WhileGrabbed)
        if not is_move or event.detail == NotifyDetail.Pointer:
            return
        window = self._by_frame.get(event.event)
        if window is None:
            # It has fallen to the root or to nothing, as when a launcher that took it closes.
            if event.event == self._x.root and self.window and not self.focused_toplevel():
                self._set(self.window)
        elif window is not self.window and self.focused_toplevel() == window.frame.id:
            if window.accepts_focus:
                window.activate()
            else:
                self._set(self.window)

    def focused_toplevel(self) -> int:
        """The child of the root that has the focus in it, or NONE."""
        x = self._x
        window: int = x.core.GetInputFocus().reply().focus
        while window > _POINTER_ROOT and window not in self._by_frame:
            tree = x.reply(x.core.QueryTree(window))
            if tree is not None and tree.parent == x.root:
                break
            window = tree.parent if tree else NONE
        return window if window > _POINTER_ROOT else NONE
