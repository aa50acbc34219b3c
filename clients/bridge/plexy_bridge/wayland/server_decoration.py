"""KDE's server-decoration, which is the only one that GTK speaks."""

from __future__ import annotations

from ..session import Session
from .desktop_tables import OrgKdeKwinServerDecoration, OrgKdeKwinServerDecorationManager
from .resource import Resource
from .roles import Window
from .surface import Surface


class ServerDecorationManager(Resource, OrgKdeKwinServerDecorationManager):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        self.send("default_mode", self.MODE_SERVER)

    def on_create(self, new_id: int, surface: Surface) -> None:
        ServerDecoration(self.session, new_id, surface)


class ServerDecoration(Resource, OrgKdeKwinServerDecoration):
    """It belongs to the surface, which may become a window only later."""

    def __init__(self, session: Session, id: int, surface: Surface) -> None:
        super().__init__(session, id)
        self._surface = surface
        self._mode: int | None = None
        self.on_request_mode(self.MODE_SERVER)

    def on_request_mode(self, mode: int) -> None:
        # GTK answers a mode that it does not want by asking again, so each is said only once.
        if mode != self._mode and mode <= self.MODE_SERVER:
            self._mode = mode
            self._decorate(mode == self.MODE_SERVER)
            self.send("mode", mode)

    def destroyed(self) -> None:
        self._decorate(False)

    def _decorate(self, on: bool) -> None:
        self._surface.wants_frame = on
        if isinstance(self._surface.role, Window):
            self._surface.role.set_decorated(on)
