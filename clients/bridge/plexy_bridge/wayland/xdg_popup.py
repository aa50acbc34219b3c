"""xdg_popup. The bridge solves the positioner, and the host puts the popup exactly there."""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.protocol.constants import PopupFlag, State

from ..host.outputs import Rect
from ..session import Session
from .configures import PendingConfigures
from .positioner import Positioner, Rules
from .resource import Resource
from .roles import Popup, Window
from .surface import Surface
from .tables import XdgPopup, XdgWmBase
from .xdg_surface import ShellSurface


class Popups:
    """The session's popups, oldest first."""

    def __init__(self, session: Session) -> None:
        self.all: list[XdgPopupRole] = []
        session.host.on(m.SurfacePosition, lambda _: self._react())
        session.outputs.changed.append(self._react)

    def children(self, surface: Surface) -> list[XdgPopupRole]:
        return [popup for popup in self.all if popup.parent is surface]

    def _react(self) -> None:
        for popup in self.all:
            popup.react()


class XdgPopupRole(Resource, XdgPopup):
    def __init__(
        self,
        shell_surface: ShellSurface,
        id: int,
        parent: ShellSurface | None,
        positioner: Positioner,
        popups: Popups,
    ) -> None:
        super().__init__(shell_surface.session, id, shell_surface.version)
        self._shell_surface = shell_surface
        self._surface = shell_surface.surface
        self._popups = popups
        self._popup: Popup | None = None
        self._placed: Rect | None = None
        # Places that take effect once their configure is acknowledged and committed.
        self._moves: PendingConfigures[Rect] = PendingConfigures()
        self._accepted: Rect = (0, 0, 0, 0)
        self._grabs = self._dismissed = self._mapped = False
        self.parent = parent.surface if parent else None
        self._rules = self._take_rules(positioner)
        self._popups.all.append(self)
        self._surface.commit_hooks.append(self._committing)

    def on_grab(self, seat: Resource, serial: int) -> None:
        if self._surface.buffer is not None:
            raise self.error(self.ERROR_INVALID_GRAB, "it is already mapped")
        self._grabs = True

    def on_reposition(self, positioner: Positioner, token: int) -> None:
        self._rules = self._take_rules(positioner)
        self.send("repositioned", token)
        self._configure(self._solve())

    def on_destroy(self) -> None:
        if any(child._grabs for child in self._popups.children(self._surface)):
            raise self._shell_error(XdgWmBase.ERROR_NOT_THE_TOPMOST_POPUP, "it has a child popup")

    def acknowledged(self, serial: int) -> None:
        if place := self._moves.settle(serial):
            self._accepted = place
            self._surface.at_next_commit(self._move)

    def react(self) -> None:
        if self._rules.reactive and self._popup and (place := self._solve()) != self._placed:
            self._configure(place)

    def moved(self, x: int, y: int) -> None:
        pass

    def close(self) -> None:
        if not self._dismissed:
            self._dismissed = True
            self._hide()
            self.send("popup_done")

    def destroyed(self) -> None:
        if self in self._popups.all:
            self._popups.all.remove(self)
            self._surface.commit_hooks.remove(self._committing)
        self._hide()
        self._shell_surface.role_ended()

    def _hide(self) -> None:
        # Close the children now. While we waited for the host to dismiss them, the program
        # could make this surface a popup of its own child, and so a loop.
        for child in reversed(self._popups.children(self._surface)):
            child.close()
        if self._popup is not None:
            self._popup.destroy()
            self._popup = self._placed = None

    def _shell_error(self, code: int, message: str) -> Exception:
        return self._shell_surface.shell.error(code, f"{self!r}: {message}")

    def _take_rules(self, positioner: Positioner) -> Rules:
        if not positioner.complete:
            raise self._shell_error(
                XdgWmBase.ERROR_INVALID_POSITIONER, "its positioner lacks a size or an anchor"
            )
        return positioner.rules

    def _committing(self) -> None:
        was_mapped, self._mapped = self._mapped, self._surface.buffer is not None
        if was_mapped and not self._mapped:
            self._hide()
        elif self._popup is None and not self._dismissed:
            self._start()

    def _start(self) -> None:
        if self.parent is None:
            raise self._shell_error(XdgWmBase.ERROR_INVALID_POPUP_PARENT, "it has no parent")
        if self.parent.role is None:
            self.close()
            return
        place = self._solve()
        # PERSISTENT: the program, not the host, decides whether a click on its own surfaces
        # dismisses the popup.
        flags = PopupFlag.EXACT | PopupFlag.PERSISTENT | (PopupFlag.GRAB if self._grabs else 0)
        self._popup = Popup(self._surface, self, self.parent, place[0], place[1], flags)
        self._configure(place)

    def _configure(self, place: Rect) -> None:
        serial = self.session.next_serial()
        if self._placed is not None:
            self._moves.add(serial, place)
        self._placed = place
        self.send("configure", *place)
        self._shell_surface.configure(serial)

    def _move(self) -> None:
        if self._popup is not None:
            self._popup.move(*self._accepted[:2])

    def _solve(self) -> Rect:
        session = self.session
        role = self.parent.role if self.parent else None
        if role is None or role.host_position is None:
            return self._rules.place(None)
        left, top = role.host_position
        x, y, width, height = self._rules.anchor_rect
        output = session.outputs.nearest(
            left + session.to_host(x + width / 2), top + session.to_host(y + height / 2)
        )
        if output is None:
            return self._rules.place(None)
        # A window's menus keep clear of panels. A panel's own menus start on the panel.
        while isinstance(role, Popup) and role.parent is not None:
            role = role.parent.role
        beside_panels = isinstance(role, Window) and not role.state & State.FULLSCREEN
        x, y, width, height = output.usable if beside_panels else output.rect
        scaled = session.to_client
        return self._rules.place((scaled(x - left), scaled(y - top), scaled(width), scaled(height)))
