"""A window's _NET_WM_STATE: the states that the host decides, and those that the program does."""

from __future__ import annotations

from xcffib.xproto import Atom

from plexyd.protocol.constants import State, WindowFlag

from .connection import XConnection

HOST_STATES = {
    "_NET_WM_STATE_MAXIMIZED_VERT": State.MAXIMIZED,
    "_NET_WM_STATE_MAXIMIZED_HORZ": State.MAXIMIZED,
    "_NET_WM_STATE_FULLSCREEN": State.FULLSCREEN,
    "_NET_WM_STATE_HIDDEN": State.MINIMIZED,
    "_NET_WM_STATE_FOCUSED": State.ACTIVATED,
}
# With the flag that each means to the host. The last two are for X11 panels to read.
NAMED_STATES = {
    "_NET_WM_STATE_ABOVE": WindowFlag.ABOVE,
    "_NET_WM_STATE_BELOW": WindowFlag.BELOW,
    "_NET_WM_STATE_STICKY": WindowFlag.STICKY,
    "_NET_WM_STATE_SKIP_TASKBAR": WindowFlag.SKIP_TASKBAR,
    "_NET_WM_STATE_MODAL": 0,
    "_NET_WM_STATE_SKIP_PAGER": 0,
    "_NET_WM_STATE_DEMANDS_ATTENTION": 0,
}
# The user may change these at the host too.
CHOSEN_STATES = ("_NET_WM_STATE_ABOVE", "_NET_WM_STATE_BELOW", "_NET_WM_STATE_STICKY")
_OPPOSITES = {"_NET_WM_STATE_ABOVE", "_NET_WM_STATE_BELOW"}


class States:
    """Starts from what the program set before it mapped the window."""

    def __init__(self, x: XConnection, window: int) -> None:
        self._x = x
        self._window = window
        asked = x.get(window, "_NET_WM_STATE").numbers
        self.first = sum({bit for name, bit in HOST_STATES.items() if x.atom(name) in asked})
        self.named = {name for name in NAMED_STATES if x.atom(name) in asked}
        known = set(map(x.atom, (*HOST_STATES, *NAMED_STATES)))
        self._unknown = [atom for atom in asked if atom not in known]

    @property
    def flags(self) -> int:
        return sum(NAMED_STATES[name] for name in self.named)

    def set(self, name: str, on: bool) -> None:
        if on and name in _OPPOSITES:
            self.named -= _OPPOSITES
        self.named = self.named | {name} if on else self.named - {name}

    def publish(self, host_state: int) -> None:
        x = self._x
        names = [name for name, bit in HOST_STATES.items() if host_state & bit]
        atoms = [*map(x.atom, names + sorted(self.named)), *self._unknown]
        x.set(self._window, "_NET_WM_STATE", Atom.ATOM, atoms)
