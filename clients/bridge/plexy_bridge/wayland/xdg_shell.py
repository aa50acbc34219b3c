"""xdg_wm_base and xdg_surface."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature

from .configures import SentSerials
from .positioner import Positioner
from .resource import Resource
from .surface import Surface
from .tables import XdgSurface, XdgWmBase
from .xdg_popup import XdgPopupRole
from .xdg_toplevel import Toplevel

if TYPE_CHECKING:
    from ..session import Session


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
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        self.surfaces: set[ShellSurface] = set()
        session.part(Pings).shells.append(self)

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
        ShellSurface(self, shell_surface_id, surface)

    def on_pong(self, serial: int) -> None:
        self.host.send(m.Pong(serial))

    def destroyed(self) -> None:
        self.session.part(Pings).shells.remove(self)


class ShellSurface(Resource, XdgSurface):
    def __init__(self, shell: WmBase, id: int, surface: Surface) -> None:
        super().__init__(shell.session, id, shell.version)
        self.shell = shell
        self.surface = surface
        self.role: Toplevel | XdgPopupRole | None = None
        self._serials = SentSerials()
        shell.surfaces.add(self)
        surface.role_object = self
        surface.refuse_buffer = self._refuse_buffer

    def configure(self, serial: int) -> None:
        self._serials.add(serial)
        self.send("configure", serial)

    def on_destroy(self) -> None:
        if self.role is not None:
            raise self.error(self.ERROR_DEFUNCT_ROLE_OBJECT, f"{self.role!r} must go first")

    def on_get_toplevel(self, toplevel_id: int) -> None:
        self._take_role("xdg_toplevel")
        self.role = Toplevel(self, toplevel_id)

    def on_get_popup(
        self, popup_id: int, parent: ShellSurface | None, positioner: Positioner
    ) -> None:
        if parent is not None and parent.role is None:
            raise self.shell.error(XdgWmBase.ERROR_INVALID_POPUP_PARENT, f"{parent!r} has no role")
        self._take_role("xdg_popup")
        self.role = XdgPopupRole(self, popup_id, parent, positioner)

    def on_set_window_geometry(self, x: int, y: int, width: int, height: int) -> None:
        self._require_role()
        if width <= 0 or height <= 0:
            raise self.error(self.ERROR_INVALID_SIZE, f"a window cannot be {width}x{height}")
        self.surface.pending["geometry"] = (x, y, width, height)

    def on_ack_configure(self, serial: int) -> None:
        self._require_role()
        if not self._serials.settle(serial):
            raise self.error(self.ERROR_INVALID_SERIAL, f"no configure has the serial {serial}")
        if isinstance(self.role, Toplevel):
            self.role.window.ack(serial)
        elif self.role is not None:
            self.role.acknowledged(serial)

    def role_ended(self) -> None:
        self.role = None
        self.surface.pending["geometry"] = None

    def destroyed(self) -> None:
        self.shell.surfaces.discard(self)
        self.surface.role_object = None
        self.surface.refuse_buffer = None

    def _take_role(self, name: str) -> None:
        if self.role is not None:
            raise self.error(self.ERROR_ALREADY_CONSTRUCTED, f"it already is {self.role!r}")
        if self.surface.role_name not in ("", name):
            raise self.shell.error(
                XdgWmBase.ERROR_ROLE, f"{self.surface!r} has the role {self.surface.role_name}"
            )
        self.surface.role_name = name
        self.surface.refuse_buffer = None

    def _require_role(self) -> None:
        if not self.surface.role_name:
            raise self.error(self.ERROR_NOT_CONSTRUCTED, "it is not yet a toplevel or a popup")

    def _refuse_buffer(self) -> Exception:
        """Only until there is a role: real programs attach before the first configure."""
        return self.error(self.ERROR_UNCONFIGURED_BUFFER, "a buffer came before the role")
