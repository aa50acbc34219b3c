"""Chooses X11's one scale for all outputs.

That of the densest loses nothing on any of them. But most programs read the scale only as they
start, so while any of them runs, an output that comes or goes changes nothing.
"""

from __future__ import annotations

from typing import Any

from xcffib import xproto

from ..host.outputs import Output
from ..loop import Timer
from ..session import Session
from .connection import XConnection

# A program may outlive its last window by a moment, and X11 has no event for its end.
_EXIT_SECONDS = 1.0


class Density:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._x: XConnection | None = None
        # The output whose scale X11 has. It follows when the user changes that.
        self._model: Output | None = None
        # The programs that have shown a window. Some may have left since.
        self._programs: set[int] = set()
        self._recheck: Timer | None = None
        session.outputs.changed.append(self._update)
        self._update()

    def watch_programs(self, x: XConnection) -> None:
        self._x = x

        def note(event: Any) -> None:
            self._programs.add(x.program_of(event.window))

        def note_unmanaged(event: Any) -> None:
            if event.override_redirect and not x.same_program(event.window, x.window):
                note(event)

        x.on(xproto.MapRequestEvent, note)
        x.on(xproto.MapNotifyEvent, note_unmanaged)
        x.on(xproto.DestroyNotifyEvent, self._window_destroyed)

    def _densest(self) -> Output | None:
        """Among equals, the present model."""
        outputs = self._session.outputs
        return max(outputs, key=lambda each: (each.scale, each is self._model), default=None)

    def _window_destroyed(self, _: Any) -> None:
        if self._densest() is not self._model:
            self._update()
            if self._recheck is not None:
                self._recheck.cancel()
            self._recheck = self._session.loop.call_later(_EXIT_SECONDS, self._update)

    def _update(self) -> None:
        session, densest = self._session, self._densest()
        if densest is not None and densest is not self._model:
            if self._x is not None and self._programs:
                self._programs &= self._x.programs()
            is_same = self._model is not None and self._model.scale == densest.scale
            if is_same or not self._programs:
                self._model = densest
        if self._model is not None:
            session.set_scale(session.options.scale * self._model.scale)
