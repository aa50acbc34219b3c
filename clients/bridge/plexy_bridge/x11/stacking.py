"""Keeps X11's stacking order like the host's.

Xwayland finds the window under the pointer by its own order, whatever surface the host names, so
a wrong order sends clicks to a window that is covered. The host does not tell its order, but it
follows from activation, and each pointer entry is a chance to put it right.
"""

from __future__ import annotations

from xcffib.xproto import Atom, StackMode

from plexyd.protocol.constants import State

from .connection import XConnection
from .managed import ManagedWindow


class Stacking:
    def __init__(self, x: XConnection) -> None:
        self._x = x
        # Frames stay below this, and so below every override-redirect window.
        self._ceiling = x.create_window()
        self._order: list[ManagedWindow] = []
        self._applied: list[ManagedWindow] = []
        self._publish()

    def remove(self, window: ManagedWindow) -> None:
        for windows in (self._order, self._applied):
            if window in windows:
                windows.remove(window)
        self._publish()

    def raise_(self, window: ManagedWindow) -> None:
        self._lift(window)
        self.follow_change()

    def place(self, window: ManagedWindow, sibling: ManagedWindow | None, above: bool) -> None:
        """Next to `sibling`, or at the bottom. The host can only raise, so it raises the rest."""
        order = [other for other in self._order if other is not window]
        index = order.index(sibling) + above if sibling is not None and sibling in order else 0
        rising = order[index:]
        if index:
            rising.insert(0, window)
        for each in rising:
            self._lift(each)
            if each.role is not None:
                each.role.raise_(activate=False)
        self.follow_change()

    def follow_change(self) -> None:
        """A window was hidden or shown, or has changed its band."""
        self._publish()
        self.apply()

    def apply(self, entered: ManagedWindow | None = None) -> None:
        """Hidden windows go to the bottom, and the one that input is bound for to the top."""
        order = sorted(self._in_bands(), key=lambda w: (w is entered, not w.is_hidden))
        if order == self._applied:
            return
        self._x.drain_input()
        in_place = 0
        for window in self._applied:
            if in_place < len(order) and window is order[in_place]:
                in_place += 1
        for window in order[in_place:]:
            self._x.configure(window.frame.id, sibling=self._ceiling, stack_mode=StackMode.Below)
        self._applied = order
        self._x.sync()

    def _lift(self, window: ManagedWindow) -> None:
        """Its dialogs stay above it."""
        family = [window]
        for member in family:
            family += [w for w in self._order if w.transient_for == member.id and w not in family]
        self._order = [other for other in self._order if other not in family] + family

    def _in_bands(self) -> list[ManagedWindow]:
        """As at the host, a full-screen window in front covers panels, and its dialog covers it."""
        ordinary = (each for each in reversed(self._order) if not each.band and not each.is_hidden)
        front = next(ordinary, None)
        family = [w for w in self._order if front and w.id in (front.id, front.transient_for)]
        covering = family if any(each.state & State.FULLSCREEN for each in family) else []
        return sorted(self._order, key=lambda each: (each in covering, each.band))

    def _publish(self) -> None:
        ids = [window.id for window in self._in_bands()]
        self._x.set(self._x.root, "_NET_CLIENT_LIST_STACKING", Atom.WINDOW, ids)
