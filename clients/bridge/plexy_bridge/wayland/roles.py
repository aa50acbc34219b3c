"""Windows and popups on the host: the one interface behind xdg-shell and X11.

Sizes and positions are in the program's own pixels. A role remembers what it has told the host,
so that it can tell a restarted one the same.
"""

from __future__ import annotations

import os
from typing import Protocol

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import PopupFlag, RaiseFlag, State

from ..host.outputs import Output
from .configures import PendingConfigures
from .surface import Listener, Role, Surface

# The left, top, right and bottom widths, in the host's pixels.
Struts = dict[Output, tuple[int, int, int, int]]


class WindowListener(Listener, Protocol):
    def configure(self, width: int, height: int, state: int, serial: int) -> None:
        """The host asks for a size (0 leaves it to the program). Answer with `ack(serial)`."""


class ConfiguredRole(Role):
    """A role whose size the host has a say in."""

    listener: WindowListener | None

    def __init__(self, surface: Surface, listener: WindowListener) -> None:
        super().__init__(surface, listener)
        self.state = 0
        self._generation = self.session.host.generation
        # For each serial sent to the program: the host connection, and the host's own serial.
        self._unacknowledged: PendingConfigures[tuple[int, int]] = PendingConfigures()

    def host_configured(self, configure: m.Configure) -> None:
        session = self.session
        serial = session.next_serial()
        self._unacknowledged.add(serial, (session.host.generation, configure.serial))
        if self._generation != session.host.generation and self._already_fits(configure):
            # A new host shows what the surface has, even while the program is busy or stopped.
            self.ack(serial)
        width, height = self._to_client(configure.width), self._to_client(configure.height)
        if self.listener is not None:
            self.listener.configure(width, height, self.state, serial)

    def ack(self, serial: int) -> None:
        """Accepts the configures up to this serial of the session's."""
        generation, host_serial = self._unacknowledged.settle(serial) or (0, 0)
        if generation == self.session.host.generation:
            self.send(m.ConfigureAck(self.id, host_serial))

    def _to_client(self, length: int) -> int:
        """0 stays 0, which leaves the size to the program; nothing else rounds to it."""
        return max(1, self.session.to_client(length)) if length else 0

    def _already_fits(self, configure: m.Configure) -> bool:
        content = self.surface.content()
        size = tuple(map(self.session.to_host, content[2:] if content else self.surface.size))
        return self.surface.buffer is not None and (configure.width, configure.height) == size


class Window(ConfiguredRole):
    def __init__(self, surface: Surface, listener: WindowListener) -> None:
        super().__init__(surface, listener)
        self.window_id = 0
        self.parent: Window | None = None
        self._settings: dict[type[Message], Message] = {}
        self._limits = (0, 0, 0, 0)
        self._struts: Struts = {}
        self._restore_key = os.urandom(16).hex()
        self.declare()

    def set_title(self, title: str) -> None:
        self._set(m.SetWindowTitle(self.id, title))

    def set_app_id(self, app_id: str) -> None:
        self._set(m.SetAppId(self.id, app_id))

    def set_type(self, window_type: int) -> None:
        self._set(m.SetWindowType(self.id, window_type))

    def set_decorated(self, decorated: bool) -> None:
        self._set(m.SetDecorations(self.id, decorated))

    def set_flags(self, flags: int) -> None:
        if flags or m.SetWindowFlags in self._settings:
            self._set(m.SetWindowFlags(self.id, flags))

    def choose_flag(self, flag: int, on: bool) -> None:
        self.send(m.ChooseWindowFlags(self.id, flag, flag * on))

    def show_menu(self, x: int, y: int) -> None:
        self.send(m.ShowWindowMenu(self.id, self.id, *map(self.session.to_host, (x, y))))

    def set_workspace(self, number: int) -> None:
        self.send(m.SetWorkspace(self.id, number))

    def set_struts(self, struts: Struts) -> None:
        if struts != self._struts:
            self._struts = struts
            self._send_struts()

    def set_size_limits(
        self, min_width: int, min_height: int, max_width: int, max_height: int
    ) -> None:
        self._limits = (min_width, min_height, max_width, max_height)
        self._set(m.SetWindowGeometry(self.id, *map(self.session.to_host, self._limits)))

    def set_parent(self, parent: Window | None) -> None:
        self.parent = parent
        self.send(m.SetParent(self.id, parent.id if parent and parent.alive else 0))

    def set_position(self, x: int, y: int) -> None:
        # Sent even if it is the same again, since the user may have moved the window.
        self._settings.pop(m.SetPosition, None)
        self._set(m.SetPosition(self.id, *self.session.point_to_host(x, y)))

    def set_maximized(self, on: bool) -> None:
        self.send(m.RequestMaximize(self.id, on))

    def set_fullscreen(self, on: bool, output: Output | None = None) -> None:
        if on and output is not None and output.present:
            self.send(m.FullscreenOnOutput(self.id, output.id))
        else:
            self.send(m.RequestFullscreen(self.id, on))

    def minimize(self) -> None:
        self.send(m.RequestMinimize(self.id))

    def restore(self) -> None:
        self.send(m.RestoreWindow(self.id))

    def start_move(self) -> None:
        self.send(m.RequestMove(self.id))

    def start_resize(self, edges: int) -> None:
        self.send(m.RequestResize(self.id, edges))

    def raise_(self, activate: bool) -> None:
        self.send(m.RaiseWindow(self.id, RaiseFlag.ACTIVATE if activate else 0))

    def declare(self) -> None:
        self.send(m.MakeWindow(self.id))
        self.send_owner()
        self.send(m.SetRestoreKey(self.id, self._restore_key))
        for setting in self._settings.values():
            self.send(setting)
        if self._struts:
            self._send_struts()
        # A new host restores these from its saved state, but that file may be missing.
        if self.state & State.MAXIMIZED:
            self.set_maximized(True)
        if self.state & State.FULLSCREEN:
            self.set_fullscreen(True)

    def complete(self) -> None:
        if self.parent is not None:
            self.set_parent(self.parent)

    def rescale(self) -> None:
        self.set_size_limits(*self._limits)

    def _send_struts(self) -> None:
        struts = [(output.id, *widths) for output, widths in self._struts.items()]
        self.send(m.SetStruts(self.id, struts))

    def _set(self, setting: Message) -> None:
        if self._settings.get(type(setting)) != setting:
            self._settings[type(setting)] = setting
            self.send(setting)


class Popup(Role):
    """At an offset from the parent's content, or without a parent at a place in the layout."""

    def __init__(
        self,
        surface: Surface,
        listener: Listener,
        parent: Surface | None,
        x: int,
        y: int,
        flags: int = PopupFlag.EXACT | PopupFlag.PERSISTENT,
    ) -> None:
        super().__init__(surface, listener)
        self.parent = parent
        self._place = (x, y)
        self._flags = flags
        self._make()

    def move(self, x: int, y: int) -> None:
        self._place = (x, y)
        self.send(m.UpdatePopup(self.id, *self._host_place(), self._flags))

    def set_flags(self, flags: int) -> None:
        self._flags = flags
        self.move(*self._place)

    def complete(self) -> None:
        self._make()
        self.show()

    def rescale(self) -> None:
        self.move(*self._place)

    def _make(self) -> None:
        parent_id = self.parent.host_id if self.parent else 0
        self.send(m.MakePopup(self.id, parent_id, *self._host_place(), self._flags))
        self.send_owner()

    def _host_place(self) -> tuple[int, int]:
        x, y = self._place
        if self.parent is None:
            return self.session.point_to_host(x, y)
        return self.session.to_host(x), self.session.to_host(y)
