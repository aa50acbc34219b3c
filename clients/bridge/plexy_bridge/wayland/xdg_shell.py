"""xdg_wm_base, which makes xdg_surfaces and gives them their roles."""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature

from ..session import Session
from .positioner import Positioner
from .resource import Lazy, Resource
from .surface import Surface
from .tables import XdgWmBase
from .xdg_popup import Popups, XdgPopupRole
from .xdg_surface import ShellSurface
from .xdg_toplevel import Toplevel


class Pings:
    """The host's question whether the program still responds goes to the program itself."""

    def __init__(self, session: Session) -> None:
        self.shells: list[WmBase] = []
        self._host = session.host
        self._host.on(m.Ping, self._ping)
        self._host.enable(Feature.PING)

    def _ping(self, ping: m.Ping) -> None:
        if self.shells:
            self.shells[0].send("ping", ping.serial)
        else:
            self._host.send(m.Pong(ping.serial))


class WmBase(Resource, XdgWmBase):
    def __init__(
        self, session: Session, id: int, version: int, pings: Lazy[Pings], popups: Lazy[Popups]
    ) -> None:
        super().__init__(session, id, version)
        self.popups = popups
        self._pings = pings.get()
        self.surfaces: set[ShellSurface] = set()
        self._pings.shells.append(self)

    def on_destroy(self) -> None:
        if self.surfaces:
            raise self.error(self.ERROR_DEFUNCT_SURFACES, "its xdg_surfaces must go first")

    def on_create_positioner(self, positioner_id: int) -> None:
        Positioner(self.session, positioner_id, self.version)

    def on_get_xdg_surface(self, shell_surface_id: int, surface: Surface) -> None:
        if surface.role_object or surface.role_name not in ("", "xdg_toplevel", "xdg_popup"):
            raise self.error(self.ERROR_ROLE, f"{surface!r} already has a role")
        if surface.buffer or surface.attached:
            raise self.error(self.ERROR_INVALID_SURFACE_STATE, f"{surface!r} already has a buffer")
        XdgSurfaceResource(self, shell_surface_id, surface)

    def on_pong(self, serial: int) -> None:
        self.host.send(m.Pong(serial))

    def destroyed(self) -> None:
        self._pings.shells.remove(self)


class XdgSurfaceResource(ShellSurface):
    shell: WmBase

    def __init__(self, shell: WmBase, id: int, surface: Surface) -> None:
        super().__init__(shell, id, surface)
        shell.surfaces.add(self)

    def on_get_toplevel(self, toplevel_id: int) -> None:
        self._take_role("xdg_toplevel")
        self.role = Toplevel(self, toplevel_id)

    def on_get_popup(
        self, popup_id: int, parent: ShellSurface | None, positioner: Positioner
    ) -> None:
        if parent is not None and parent.role is None:
            raise self.shell.error(XdgWmBase.ERROR_INVALID_POPUP_PARENT, f"{parent!r} has no role")
        self._take_role("xdg_popup")
        self.role = XdgPopupRole(self, popup_id, parent, positioner, self.shell.popups.get())

    def destroyed(self) -> None:
        self.shell.surfaces.discard(self)
        super().destroyed()
