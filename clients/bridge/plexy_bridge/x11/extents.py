"""_NET_FRAME_EXTENTS: the size of the decorations that the host draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from xcffib.xproto import Atom

from plexyd.protocol import messages as m

from ..session import Session
from . import hints
from .connection import XConnection
from .gravity import Extents
from .managed import ManagedWindow


class FrameExtents:
    def __init__(
        self, x: XConnection, session: Session, window_of: Callable[[int], ManagedWindow | None]
    ) -> None:
        self._x = x
        self._session = session
        self._window_of = window_of
        self._usual = Extents()
        x.on_message("_NET_REQUEST_FRAME_EXTENTS", self._tell_estimate)
        session.host.on(m.FrameExtents, self._changed)
        session.host.restored.append(self._watch)
        session.rescaled.append(self._watch)
        self._watch()

    def estimate(self, window: int) -> Extents:
        """For a window that the host has not seen. One of its rules may yet decide otherwise."""
        x = self._x
        is_ordinary = hints.window_type(x, window) in hints.ORDINARY_TYPES
        return self._usual if is_ordinary and hints.wants_decorations(x, window) else Extents()

    def _watch(self) -> None:
        self._session.host.send(m.WatchFrameExtents())

    def _changed(self, event: m.FrameExtents) -> None:
        sides = event.left, event.right, event.top, event.bottom
        extents = Extents(*map(self._session.to_client, sides))
        if not event.window_id:
            self._usual = extents
        elif window := self._window_of(event.window_id):
            window.set_extents(extents)

    def _tell_estimate(self, window: int, _: Sequence[int]) -> None:
        self._x.set(window, "_NET_FRAME_EXTENTS", Atom.CARDINAL, self.estimate(window))
