"""One X11 top-level window, kept in step with its window on the host."""

from __future__ import annotations

from collections.abc import Callable

from xcffib.xproto import Atom

from plexyd.protocol.constants import State, WindowType

from ..wayland.xwayland import Surface, Window
from . import hints, shapes
from .connection import NONE, XConnection
from .frame import Frame

STATE_ATOMS = {
    "_NET_WM_STATE_MAXIMIZED_VERT": State.MAXIMIZED,
    "_NET_WM_STATE_MAXIMIZED_HORZ": State.MAXIMIZED,
    "_NET_WM_STATE_FULLSCREEN": State.FULLSCREEN,
    "_NET_WM_STATE_HIDDEN": State.MINIMIZED,
    "_NET_WM_STATE_FOCUSED": State.ACTIVATED,
}
_SIZED_BY_HOST = State.MAXIMIZED | State.FULLSCREEN | State.TILED_LEFT | State.TILED_RIGHT


class ManagedWindow:
    """`on_visibility_change` is called when the host hides the window or shows it again."""

    def __init__(
        self,
        x: XConnection,
        window: int,
        rect: tuple[int, int, int, int],
        depth: int,
        on_visibility_change: Callable[[ManagedWindow], None],
    ) -> None:
        self._x = x
        self.id = window
        self._on_visibility_change = on_visibility_change
        self.role: Window | None = None
        self.state = 0
        # The UnmapNotify events that our own requests will cause.
        self.own_unmaps = 0
        self._unanswered_serial: int | None = None
        x.watch_properties(window)
        x.shape.SelectInput(window, True)
        self.transient_for = hints.transient_for(x, window)
        self._size_hints = hints.size_hints(x, window)
        # Many toolkits claim a position of their own while they leave it at the corner.
        self._has_position = self._size_hints.user_position or (
            self._size_hints.program_position and rect[:2] != (0, 0)
        )
        asked = x.get(window, "_NET_WM_STATE").numbers
        known = {x.atom(name): bit for name, bit in STATE_ATOMS.items()}
        self._other_states = [atom for atom in asked if atom not in known]
        self._wanted = sum({known[atom] for atom in asked if atom in known})
        self._wanted &= State.MAXIMIZED | State.FULLSCREEN
        if hints.starts_iconic(x, window):
            self._wanted |= State.MINIMIZED
        self.frame = Frame(x, window, rect, depth == 32 or shapes.is_shaped(x, window))
        x.set(window, "_NET_WM_DESKTOP", Atom.CARDINAL, [0])
        x.set(window, "_NET_FRAME_EXTENTS", Atom.CARDINAL, [0] * 4)
        x.set(window, "WM_STATE", "WM_STATE", [hints.NORMAL, NONE])

    @property
    def position(self) -> tuple[int, int]:
        return self.frame.position

    @property
    def is_hidden(self) -> bool:
        return bool(self.state & (State.MINIMIZED | State.SUSPENDED))

    @property
    def expects_focus(self) -> bool:
        kind = hints.window_type(self._x, self.id)
        return kind in (WindowType.NORMAL, WindowType.DIALOG) and not self._wanted & State.MINIMIZED

    def attach(self, surface: Surface, parent: ManagedWindow | None) -> None:
        """Xwayland has named the frame's surface, so the host's window can be made."""
        role = self.role = Window(surface, self)
        surface.commit_hooks.append(self._acknowledge_if_drawn)
        for update in dict.fromkeys(PROPERTY_UPDATES.values()):
            update(self, role)
        self.set_parent(parent)
        if self._has_position:
            role.set_position(*self.frame.position)
        self.ask_for_state(self._wanted, True)
        self.shape_changed()
        role.show()

    def withdraw(self) -> None:
        x = self._x
        if self.role is not None:
            self.role.surface.commit_hooks.remove(self._acknowledge_if_drawn)
            self.role.destroy()
        self.frame.destroy()
        x.delete(self.id, "_NET_WM_STATE")
        x.delete(self.id, "_NET_WM_DESKTOP")
        x.set(self.id, "WM_STATE", "WM_STATE", [hints.WITHDRAWN, NONE])

    # What the program asks for.

    def set_parent(self, parent: ManagedWindow | None) -> None:
        if self.role is not None:
            self.role.set_parent(parent.role if parent else None)

    def shape_changed(self) -> None:
        if self.role is not None:
            self.role.surface.impose_input_region(shapes.input_region(self._x, self.id))

    def ask_for_geometry(self, fields: dict[str, int]) -> None:
        """The host has the last word on the position, and answers through `moved`."""
        frame = self.frame
        now = dict(zip(("x", "y", "width", "height"), frame.position + frame.size, strict=True))
        x, y, width, height = (fields.get(name, value) for name, value in now.items())
        if (self.state or self._wanted) & _SIZED_BY_HOST:
            frame.send_configure_notify()
            return
        if (x, y) != frame.position:
            if self.role is None:
                self._has_position = True
                frame.move(x, y)
            else:
                self.role.set_position(x, y)
        frame.resize(*self._size_hints.bound(width, height))

    def ask_for_state(self, bits: int, on: bool) -> None:
        role = self.role
        if role is None:
            self._wanted = self._wanted | bits if on else self._wanted & ~bits
            return
        if bits & State.MAXIMIZED:
            role.set_maximized(on)
        if bits & State.FULLSCREEN:
            role.set_fullscreen(on)
        if bits & State.MINIMIZED and on:
            role.minimize()
        elif bits & State.MINIMIZED:
            role.restore()

    def activate(self) -> None:
        if self.state & State.MINIMIZED:
            self.ask_for_state(State.MINIMIZED, False)
        if self.role is not None:
            self.role.raise_(activate=True)

    def update_title(self, role: Window) -> None:
        role.set_title(hints.title(self._x, self.id))

    def update_app_id(self, role: Window) -> None:
        role.set_app_id(hints.app_id(self._x, self.id))

    def update_kind(self, role: Window) -> None:
        role.set_type(hints.window_type(self._x, self.id))
        role.set_decorated(hints.wants_decorations(self._x, self.id))

    def update_size_hints(self, role: Window) -> None:
        self._size_hints = hints.size_hints(self._x, self.id)
        role.set_size_limits(*self._size_hints.minimum, *self._size_hints.maximum)

    # What the host says.

    def configure(self, width: int, height: int, state: int, serial: int) -> None:
        self._x.drain_input()
        before, self.state, self._wanted = self.state, state, 0
        if width and height:
            if (state | before) & State.RESIZING:
                width, height = self._size_hints.snap(width, height)
            elif not state & State.FULLSCREEN:
                width, height = self._size_hints.bound(width, height)
            self.frame.resize(width, height)
        self._publish_state(before)
        self._unanswered_serial = serial
        if self._acknowledge_if_drawn() and width and self.role is not None:
            self.role.show()

    def moved(self, x: int, y: int) -> None:
        if (x, y) != self.frame.position:
            self._x.drain_input()
            self.frame.move(x, y)
            self._x.sync()

    def close(self) -> None:
        x = self._x
        x.drain_input()
        if hints.supports_protocol(x, self.id, "WM_DELETE_WINDOW"):
            x.send_message(self.id, "WM_PROTOCOLS", x.atom("WM_DELETE_WINDOW"), x.now())
        else:
            x.core.KillClient(self.id)

    def follow_layout(self, growth: float) -> None:
        """The scale or the layout's corner has changed, and with it what X coordinates mean."""
        if growth != 1:
            self.frame.resize(*(round(side * growth) for side in self.frame.size))
        if self.role is not None and (position := self.role.position):
            self.moved(*position)

    def _acknowledge_if_drawn(self) -> bool:
        """X11 has no acknowledgement; a buffer of the frame's size stands for one."""
        serial, role = self._unanswered_serial, self.role
        if serial is None or role is None or role.surface.size != self.frame.size:
            return False
        self._unanswered_serial = None
        role.ack(serial)
        return True

    def _publish_state(self, before: int) -> None:
        x, changed = self._x, before ^ self.state
        if changed & ~State.RESIZING:
            atoms = [x.atom(name) for name, bit in STATE_ATOMS.items() if self.state & bit]
            x.set(self.id, "_NET_WM_STATE", Atom.ATOM, atoms + self._other_states)
        if changed & State.MINIMIZED:
            iconic = self.state & State.MINIMIZED
            x.set(self.id, "WM_STATE", "WM_STATE", [hints.ICONIC if iconic else hints.NORMAL, NONE])
            if iconic:
                self.own_unmaps += 1
                x.core.UnmapWindow(self.id)
            else:
                x.core.MapWindow(self.id)
        if changed & (State.MINIMIZED | State.SUSPENDED):
            self._on_visibility_change(self)


PROPERTY_UPDATES: dict[str, Callable[[ManagedWindow, Window], None]] = {
    "WM_NAME": ManagedWindow.update_title,
    "_NET_WM_NAME": ManagedWindow.update_title,
    "WM_CLASS": ManagedWindow.update_app_id,
    "WM_NORMAL_HINTS": ManagedWindow.update_size_hints,
    "WM_TRANSIENT_FOR": ManagedWindow.update_kind,
    "_NET_WM_WINDOW_TYPE": ManagedWindow.update_kind,
    "_MOTIF_WM_HINTS": ManagedWindow.update_kind,
}
