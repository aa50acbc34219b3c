"""keyboard-shortcuts-inhibit."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .desktop_tables import ZwpKeyboardShortcutsInhibitManagerV1, ZwpKeyboardShortcutsInhibitorV1
from .resource import Lazy, Resource
from .surface import Surface


class ShortcutInhibitors:
    def __init__(self, session: Session) -> None:
        self.by_surface: dict[int, ShortcutInhibitor] = {}
        session.host.on(m.ShortcutsInhibited, self._changed)
        session.host.restored.append(self._declare_all)

    def _changed(self, event: m.ShortcutsInhibited) -> None:
        if inhibitor := self.by_surface.get(event.surface_id):
            inhibitor.send("active" if event.active else "inactive")

    def _declare_all(self) -> None:
        for inhibitor in self.by_surface.values():
            inhibitor.declare(True)


class ShortcutsManager(Resource, ZwpKeyboardShortcutsInhibitManagerV1):
    def __init__(
        self, session: Session, id: int, version: int, inhibitors: Lazy[ShortcutInhibitors]
    ) -> None:
        super().__init__(session, id, version)
        self._inhibitors = inhibitors

    def on_inhibit_shortcuts(self, new_id: int, surface: Surface, seat: Resource) -> None:
        if surface.host_id in self._inhibitors.get().by_surface:
            raise self.error(self.ERROR_ALREADY_INHIBITED, f"{surface!r} has an inhibitor")
        ShortcutInhibitor(self.session, new_id, surface, self._inhibitors.get())


class ShortcutInhibitor(Resource, ZwpKeyboardShortcutsInhibitorV1):
    def __init__(
        self, session: Session, id: int, surface: Surface, inhibitors: ShortcutInhibitors
    ) -> None:
        super().__init__(session, id)
        self._surface = surface
        self._inhibitors = inhibitors
        inhibitors.by_surface[surface.host_id] = self
        self.declare(True)

    def declare(self, on: bool) -> None:
        if self._surface.alive:
            self.host.send(m.InhibitShortcuts(self._surface.host_id, on))

    def destroyed(self) -> None:
        del self._inhibitors.by_surface[self._surface.host_id]
        self.declare(False)
