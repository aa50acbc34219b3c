"""xdg_surface: what toplevels and popups share. xdg_shell.py adds the requests that make them."""

from __future__ import annotations

from typing import Protocol

from .configures import SentSerials
from .resource import Resource
from .surface import Surface
from .tables import XdgSurface, XdgWmBase


class ShellRole(Protocol):
    def acknowledged(self, serial: int) -> None:
        """The program has accepted the configures up to this one."""


class ShellSurface(Resource, XdgSurface):
    def __init__(self, shell: Resource, id: int, surface: Surface) -> None:
        super().__init__(shell.session, id, shell.version)
        self.shell = shell
        self.surface = surface
        self.role: ShellRole | None = None
        self._serials = SentSerials()
        surface.role_object = self
        surface.refuse_buffer = self._refuse_buffer

    def configure(self, serial: int) -> None:
        self._serials.add(serial)
        self.send("configure", serial)

    def on_destroy(self) -> None:
        if self.role is not None:
            raise self.error(self.ERROR_DEFUNCT_ROLE_OBJECT, f"{self.role!r} must go first")

    def on_set_window_geometry(self, x: int, y: int, width: int, height: int) -> None:
        self._require_role()
        if width <= 0 or height <= 0:
            raise self.error(self.ERROR_INVALID_SIZE, f"a window cannot be {width}x{height}")
        self.surface.pending["geometry"] = (x, y, width, height)

    def on_ack_configure(self, serial: int) -> None:
        self._require_role()
        if not self._serials.settle(serial):
            raise self.error(self.ERROR_INVALID_SERIAL, f"no configure has the serial {serial}")
        if self.role is not None:
            self.role.acknowledged(serial)

    def role_ended(self) -> None:
        self.role = None
        self.surface.pending["geometry"] = None

    def destroyed(self) -> None:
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
