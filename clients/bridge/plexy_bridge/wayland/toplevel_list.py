"""ext-foreign-toplevel-list: the desktop's windows, to look at and to capture."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .desktop_tables import ExtForeignToplevelHandleV1, ExtForeignToplevelListV1
from .foreign_toplevel import WindowList
from .resource import Lazy, PrivilegedGlobal, Resource


class ToplevelList(PrivilegedGlobal, ExtForeignToplevelListV1):
    def __init__(self, session: Session, id: int, version: int, windows: Lazy[WindowList]) -> None:
        super().__init__(session, id, version)
        self._windows = windows.get()
        self._handles: dict[int, ListedToplevel] = {}
        self._is_stopped = False
        self._windows.changed.append(self._update)
        self._windows.closed.append(self._close)
        for details in self._windows.windows.values():
            self._update(details)

    def _update(self, details: m.WindowDetails) -> None:
        if details.window_id not in self._handles and not self._is_stopped:
            self._handles[details.window_id] = ListedToplevel(self, details.window_id)
        if handle := self._handles.get(details.window_id):
            handle.describe(details)

    def _close(self, window_id: int) -> None:
        if handle := self._handles.pop(window_id, None):
            handle.window_id = None
            handle.send("closed")

    def on_stop(self) -> None:
        if not self._is_stopped:
            self._is_stopped = True
            self.send("finished")

    def destroyed(self) -> None:
        self._windows.changed.remove(self._update)
        self._windows.closed.remove(self._close)
        for handle in self._handles.values():
            handle.window_id = None


class ListedToplevel(Resource, ExtForeignToplevelHandleV1):
    def __init__(self, owner: ToplevelList, window_id: int) -> None:
        super().__init__(owner.session, None, owner.version)
        # None once the window has gone: a later host gives its id to another.
        self.window_id: int | None = window_id
        self._told: tuple[str, str] | None = None
        owner.send("toplevel", self)
        restarts = self.host.generation - 1
        self.send("identifier", f"{window_id}.{restarts}" if restarts else str(window_id))

    def describe(self, details: m.WindowDetails) -> None:
        if self._told != (details.title, details.app_id):
            self._told = details.title, details.app_id
            self.send("title", details.title)
            self.send("app_id", details.app_id)
            self.send("done")
