"""The desktop's workspaces, for panels."""

from __future__ import annotations

from collections.abc import Callable

from plexyd.protocol import messages as m

from ._checks import HasCallbacks, check_type
from ._link import Link


class Workspaces(HasCallbacks):
    """From `Display.workspaces`. They count from 1, and one shows at a time, on all outputs."""

    on_change: Callable[[], object] | None = None

    def __init__(self, link: Link) -> None:
        self._link = link
        self._count = self._current = 1
        link.on(m.Workspaces, self._changed)
        link.restored.append(self._watch)
        link.checked(self._watch)

    @property
    def count(self) -> int:
        return self._count

    @property
    def current(self) -> int:
        return self._current

    def switch(self, number: int) -> None:
        """Shows a workspace. The server grants this to programs with a layer surface."""
        check_type(number, int, "the workspace")
        if not 1 <= number <= self._count:
            raise ValueError(f"there is no workspace {number}, only 1 to {self._count}")
        self._link.checked(lambda: self._link.send(m.SwitchWorkspace(number)))

    def _watch(self) -> None:
        self._link.send(m.WatchWorkspaces())

    def _changed(self, event: m.Workspaces) -> None:
        self._count, self._current = event.count, event.current
        self._link.loop.post(lambda: self._link.loop.call(self.on_change))
