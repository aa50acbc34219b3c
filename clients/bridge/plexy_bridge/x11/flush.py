"""Makes Xwayland commit what X11 programs have drawn, before a screenshot."""

from __future__ import annotations

import time
from collections.abc import Iterable

from ..session import Session
from ..wayland.xwayland import Surface
from .connection import XConnection


def commit_before_flush(x: XConnection, session: Session, surfaces: Iterable[Surface]) -> None:
    def commit(hurry: bool) -> None:
        if hurry:
            # It holds a window's damage back until the last commit's frame is done.
            for surface in surfaces:
                surface.finish_callbacks(int(time.monotonic() * 1000) & 0xFFFFFFFF)
            session.channel.flush()
            x.drain_input()
        # It commits when it has nothing more to do, which is after its first answer.
        x.sync()
        x.sync()

    session.before_flush.append(commit)
