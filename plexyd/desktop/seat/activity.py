"""Lets other parts follow input without slowing the pointer while none does."""

from __future__ import annotations

import time
from collections.abc import Callable

from ...render.pointer import Pointer
from ..base.signals import Signal


class Activity:
    def __init__(self, pointer: Pointer) -> None:
        self._pointer = pointer
        self._last_ns = time.monotonic_ns()
        self._noted: Signal[[]] = Signal()
        self._motion_watchers: list[Callable[[], object]] = []

    @property
    def last_input_ns(self) -> int:
        return max(self._last_ns, self._pointer.last_motion_ns)

    def note(self) -> None:
        """There has been input other than motion of the pointer, which notes its own."""
        self._last_ns = time.monotonic_ns()
        self._noted.emit()

    def watch(self, watcher: Callable[[], object], watching: bool) -> None:
        """Starts or stops calling `watcher` at input of any kind."""
        self.watch_motion(watcher, watching)
        if watching:
            self._noted.connect(watcher)
        else:
            self._noted.disconnect(watcher)

    def watch_motion(self, watcher: Callable[[], object], watching: bool = True) -> None:
        """Motion calls into Python only while something watches it."""
        if watching and watcher not in self._motion_watchers:
            self._motion_watchers.append(watcher)
        elif not watching and watcher in self._motion_watchers:
            self._motion_watchers.remove(watcher)
        self._pointer.on_motion = self._report_motion if self._motion_watchers else None

    def _report_motion(self) -> None:
        for watcher in tuple(self._motion_watchers):
            watcher()
