"""One X11 top-level window, kept in step with its window on the host."""

from __future__ import annotations

from collections.abc import Callable

from xcffib.xproto import Atom

from plexyd.protocol.constants import State, WindowFlag, WindowType

from ..wayland.xwayland import Surface, Window
from . import gravity, hints, shapes
from .connection import NONE, XConnection
from .frame import Frame
from .fullscreen import Fullscreen
from .gravity import Extents, Pair
from .states import CHOSEN_STATES, NAMED_STATES, States
from .struts import on_outputs

_SIZED_BY_HOST = State.MAXIMIZED | State.FULLSCREEN | State.TILED_LEFT | State.TILED_RIGHT


class ManagedWindow:
    """`on_visibility_change` is called when it is hidden or shown, or may have changed its band."""

    def __init__(
        self,
        x: XConnection,
        window: int,
        rect: tuple[int, int, int, int],
        depth: int,
        border: int,
        extents: Extents,
        is_composited: bool,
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
        self.states = States(x, window)
        self._wanted = self.states.first & (State.MAXIMIZED | State.FULLSCREEN)
        self._wanted_workspace = 0
        self._type = hints.window_type(x, window)
        self.accepts_focus = hints.accepts_focus(x, window)
        # What the host should know about the focus until the window has had it.
        declines = hints.declines_first_focus(x, window)
        self._focus_flags = WindowFlag.NO_FIRST_FOCUS if declines else 0
        self._struts: tuple[int, ...] = ()
        # While the host sizes it: its own size before, for a host that has never seen that.
        self._floating_size = rect[2:]
        # The geometry and gravity that it has asked for while it waits to float again.
        self._next_geometry: tuple[dict[str, int], int] | None = None
        if hints.starts_iconic(x, window):
            self._wanted |= State.MINIMIZED
        self._extents = extents
        self._first_position: Pair | None = None
        across, down = gravity.offset(self._size_hints.gravity, extents, border)
        rect = (rect[0] + across, rect[1] + down, *rect[2:])
        translucent = is_composited and (depth == 32 or shapes.is_shaped(x, window))
        self.frame = Frame(x, window, rect, translucent)
        self._fullscreen = Fullscreen(x, window, self.frame)
        x.set(window, "_NET_FRAME_EXTENTS", Atom.CARDINAL, extents)
        x.set(window, "WM_STATE", "WM_STATE", [hints.NORMAL, NONE])

    @property
    def position(self) -> tuple[int, int]:
        return self.frame.position

    @property
    def is_hidden(self) -> bool:
        return bool(self.state & (State.MINIMIZED | State.SUSPENDED))

    @property
    def expects_focus(self) -> bool:
        is_main = self._type in (WindowType.NORMAL, WindowType.DIALOG)
        is_away = self._wanted & State.MINIMIZED or self._wanted_workspace
        return is_main and self.accepts_focus and not is_away and not self._focus_flags

    @property
    def takes_focus_by_click(self) -> bool:
        return self.accepts_focus and self._type in (*hints.ORDINARY_TYPES, WindowType.DESKTOP)

    @property
    def is_modal(self) -> bool:
        return self.accepts_focus and "_NET_WM_STATE_MODAL" in self.states.named

    @property
    def band(self) -> int:
        """Below the other windows, among them or above them, as the host stacks it."""
        flags = self.states.flags
        if self._type in hints.ORDINARY_TYPES:
            return bool(flags & WindowFlag.ABOVE) - bool(flags & WindowFlag.BELOW)
        return {WindowType.DESKTOP: -1, WindowType.SPLASH: 0}.get(self._type, 1)

    def attach(self, surface: Surface, parent: ManagedWindow | None) -> None:
        """Xwayland has named the frame's surface, so the host's window can be made."""
        role = self.role = Window(surface, self)
        role.set_owner(self._x.pid_of(self.id))
        surface.commit_hooks.append(self._acknowledge_if_drawn)
        for update in dict.fromkeys(PROPERTY_UPDATES.values()):
            update(self, role)
        self.set_parent(parent)
        if self._has_position:
            self._first_position = self.frame.position
            role.set_position(*self.frame.position)
        if self._wanted_workspace:
            role.set_workspace(self._wanted_workspace)
        self.ask_for_state(self._wanted, True)
        self.shape_changed()
        role.show()

    def withdraw(self) -> None:
        x = self._x
        if self.role is not None:
            self.role.surface.commit_hooks.remove(self._acknowledge_if_drawn)
            self.role.destroy()
        # Mapped again, it comes back to the same place.
        self.frame.destroy(gravity.offset(self._size_hints.gravity, self._extents))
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

    def ask_for_geometry(self, fields: dict[str, int], own_gravity: int = 0) -> None:
        """The host has the last word on the position, and answers through `moved`."""
        frame = self.frame
        if self._next_geometry is not None:
            self._next_geometry = self._next_geometry[0] | fields, own_gravity
            return
        if (self.state or self._wanted) & _SIZED_BY_HOST:
            frame.send_configure_notify()
            return
        size = self._size_hints.bound(
            fields.get("width", frame.size[0]), fields.get("height", frame.size[1])
        )
        kind = own_gravity or self._size_hints.gravity
        offsets = gravity.offset(kind, self._extents)
        shifts = gravity.shift(kind, frame.size, size)
        x, y = (
            fields[name] + offset if name in fields else now + shift
            for name, offset, now, shift in zip("xy", offsets, frame.position, shifts, strict=True)
        )
        if (x, y) != frame.position:
            if self.role is None:
                self._has_position = True
                frame.move(x, y)
            else:
                self.role.set_position(x, y)
        frame.resize(*size)

    def set_named_state(self, name: str, on: bool) -> None:
        if on != (name in self.states.named):
            self.states.set(name, on)
            self.states.publish(self.state or self._wanted)
            if name in CHOSEN_STATES and self.role is not None:
                self.role.choose_flag(NAMED_STATES[name], on)
            self._send_flags()
            self._on_visibility_change(self)

    def send_to_workspace(self, number: int) -> None:
        if self.role is None:
            self._wanted_workspace = number
        else:
            self.role.set_workspace(number)

    def ask_for_state(self, bits: int, on: bool) -> None:
        role = self.role
        if role is None:
            self._wanted = self._wanted | bits if on else self._wanted & ~bits
            return
        if bits & _SIZED_BY_HOST and on:
            self._next_geometry = None
        elif self.state & _SIZED_BY_HOST and not self.state & _SIZED_BY_HOST & ~bits:
            self._next_geometry = self._next_geometry or ({}, 0)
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
        if self.accepts_focus and not self.takes_focus_by_click:
            # As a panel does when its search field opens.
            self._focus_flags |= WindowFlag.WANTS_FOCUS
            self._send_flags()
        if self.role is not None:
            self.role.raise_(activate=True)

    def update_title(self, role: Window) -> None:
        role.set_title(hints.title(self._x, self.id))

    def update_app_id(self, role: Window) -> None:
        role.set_app_id(hints.app_id(self._x, self.id))

    def update_kind(self, role: Window) -> None:
        self._type = hints.window_type(self._x, self.id)
        role.set_type(self._type)
        role.set_decorated(hints.wants_decorations(self._x, self.id))

    def update_size_hints(self, role: Window) -> None:
        self._size_hints = hints.size_hints(self._x, self.id)
        role.set_size_limits(*self._size_hints.minimum, *self._size_hints.maximum)

    def update_focus_model(self, role: Window) -> None:
        self.accepts_focus = hints.accepts_focus(self._x, self.id)
        self._send_flags()

    def update_struts(self, role: Window) -> None:
        self._struts = hints.struts(self._x, self.id)
        role.set_struts(on_outputs(self._struts, role.session))

    def update_emulated_modes(self, role: Window) -> None:
        self._fullscreen.modes_changed(role)

    def _send_flags(self) -> None:
        if self.role is not None:
            no_focus = 0 if self.accepts_focus else WindowFlag.NO_FOCUS
            self.role.set_flags(self.states.flags | self._focus_flags | no_focus)

    # What the host says.

    def follow_flags(self, flags: int) -> None:
        before = self.states.flags
        for name in CHOSEN_STATES:
            self.states.set(name, bool(flags & NAMED_STATES[name]))
        if self.states.flags != before:
            self.states.publish(self.state or self._wanted)
            self._on_visibility_change(self)

    def set_extents(self, extents: Extents) -> None:
        estimate, self._extents = self._extents, extents
        asked, self._first_position = self._first_position, None
        if extents == estimate:
            return
        self._x.set(self.id, "_NET_FRAME_EXTENTS", Atom.CARDINAL, extents)
        if self.role is not None and asked == self.frame.position:
            # A rule has changed its decoration, after we had placed it for the usual one.
            old, new = (gravity.offset(self._size_hints.gravity, e) for e in (estimate, extents))
            self.role.set_position(asked[0] + new[0] - old[0], asked[1] + new[1] - old[1])

    def configure(self, width: int, height: int, state: int, serial: int) -> None:
        self._x.drain_input()
        before, self.state, self._wanted = self.state, state, 0
        if not before & _SIZED_BY_HOST:
            self._floating_size = self.frame.size
        elif not state & _SIZED_BY_HOST and not width:
            width, height = self._floating_size
        if not state & State.FULLSCREEN:
            self._fullscreen.leave()
        if state & State.FULLSCREEN and width and self.role is not None:
            self._fullscreen.enter(self.role, (width, height))
        elif width and height:
            if (state | before) & State.RESIZING:
                width, height = self._size_hints.snap(width, height)
            else:
                width, height = self._size_hints.bound(width, height)
            self.frame.resize(width, height)
        self._publish_state(before)
        self._unanswered_serial = serial
        if self._acknowledge_if_drawn() and width and self.role is not None:
            self.role.show()

    def moved(self, x: int, y: int) -> None:
        if self._fullscreen.is_emulating and self.role is not None:
            self._fullscreen.fill(self.role)
        elif (x, y) != self.frame.position:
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
        if self.role is not None and self._struts:
            self.role.set_struts(on_outputs(self._struts, self.role.session))

    def _acknowledge_if_drawn(self) -> bool:
        """X11 has no acknowledgement; a buffer of the frame's size stands for one."""
        serial, role = self._unanswered_serial, self.role
        if serial is None or role is None:
            return False
        drawn = role.surface.buffer_size if self._fullscreen.is_stretched else role.surface.size
        if drawn != self.frame.size:
            return False
        self._unanswered_serial = None
        if role.host_position is None and self.state & _SIZED_BY_HOST:
            # Sent ahead of this commit, it would show the small first picture that the host holds.
            self._x.loop.call_soon(role.ack, serial)
        else:
            role.ack(serial)
        if self._next_geometry is not None:
            # After this commit, the host tells the window's floating place and extents.
            self._x.loop.call_soon(role.session.host.sync, self._ask_for_next_geometry)
        return True

    def _ask_for_next_geometry(self) -> None:
        asked, self._next_geometry = self._next_geometry, None
        if asked is not None and asked[0] and self.role is not None and self.role.alive:
            self.ask_for_geometry(*asked)

    def _publish_state(self, before: int) -> None:
        x, changed = self._x, before ^ self.state
        if changed & State.ACTIVATED:
            is_active = self.state & State.ACTIVATED
            self._focus_flags &= WindowFlag.WANTS_FOCUS if is_active else 0
            self._send_flags()
            if is_active:
                self.states.set("_NET_WM_STATE_DEMANDS_ATTENTION", False)
        if changed & ~State.RESIZING:
            self.states.publish(self.state)
        if changed & State.MINIMIZED:
            iconic = self.state & State.MINIMIZED
            x.set(self.id, "WM_STATE", "WM_STATE", [hints.ICONIC if iconic else hints.NORMAL, NONE])
            if iconic and self.frame.is_shown:
                self.own_unmaps += 1
                x.core.UnmapWindow(self.id)
            elif self.frame.is_shown:
                x.core.MapWindow(self.id)
        if changed & (State.MINIMIZED | State.SUSPENDED | State.FULLSCREEN):
            self._on_visibility_change(self)


PROPERTY_UPDATES: dict[str, Callable[[ManagedWindow, Window], None]] = {
    "WM_NAME": ManagedWindow.update_title,
    "_NET_WM_NAME": ManagedWindow.update_title,
    "WM_CLASS": ManagedWindow.update_app_id,
    "WM_NORMAL_HINTS": ManagedWindow.update_size_hints,
    "WM_TRANSIENT_FOR": ManagedWindow.update_kind,
    "_NET_WM_WINDOW_TYPE": ManagedWindow.update_kind,
    "_MOTIF_WM_HINTS": ManagedWindow.update_kind,
    "WM_HINTS": ManagedWindow.update_focus_model,
    "WM_PROTOCOLS": ManagedWindow.update_focus_model,
    "_NET_WM_STRUT": ManagedWindow.update_struts,
    "_NET_WM_STRUT_PARTIAL": ManagedWindow.update_struts,
    "_XWAYLAND_RANDR_EMU_MONITOR_RECTS": ManagedWindow.update_emulated_modes,
}
