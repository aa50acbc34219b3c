"""The window manager: follows X11's top-level windows and pairs each with its Wayland surface."""

from __future__ import annotations

from typing import Any

from xcffib import composite, shape, xproto
from xcffib.xproto import CW, Atom, EventMask, StackMode

from plexyd.protocol import messages as m
from plexyd.protocol.constants import State

from ..session import Session
from ..wayland.xwayland import RootSurface, Surface, SurfaceLookup, Window
from . import hints
from .connection import XConnection, is_synthetic, requested_fields
from .desktops import Desktops
from .ewmh import Ewmh
from .extents import FrameExtents
from .focus import Focus
from .grabs import Grabs
from .managed import PROPERTY_UPDATES, ManagedWindow
from .move_resize import MoveResize
from .pings import Pings
from .stacking import Stacking
from .stand_ins import StandIns
from .unmanaged import UnmanagedWindow

AnyWindow = ManagedWindow | UnmanagedWindow


class WindowManager:
    """`root` is None for a rootless Xwayland."""

    def __init__(
        self, x: XConnection, session: Session, surfaces: SurfaceLookup, root: RootSurface | None
    ) -> None:
        self._surfaces = surfaces
        self._x = x
        self._session = session
        self._scale = session.scale
        self._host_focus: AnyWindow | None = None
        # In the order of mapping, which _NET_CLIENT_LIST keeps.
        self._managed: dict[int, ManagedWindow] = {}
        self._by_frame: dict[int, ManagedWindow] = {}
        self._unmanaged: dict[int, UnmanagedWindow] = {}
        # By Wayland object id. The two sockets race, so either half of a pair can come first.
        self._awaiting_surface: dict[int, AnyWindow] = {}
        self._property_updates = {x.atom(name): way for name, way in PROPERTY_UPDATES.items()}

        events = EventMask.SubstructureRedirect | EventMask.SubstructureNotify
        events |= EventMask.PropertyChange | EventMask.FocusChange
        events |= EventMask.StructureNotify if root else 0
        x.core.ChangeWindowAttributes(x.root, CW.EventMask, [events])
        self._stand_ins = StandIns(root) if root else None
        if root is None:
            x.composite.RedirectSubwindows(x.root, composite.Redirect.Manual)
            # Toolkits make translucent windows only if a compositing manager owns this.
            x.own("_NET_WM_CM_S0")
        self._stacking = Stacking(x)
        self._focus = Focus(x, self._by_frame)
        if root is not None:
            self._focus.on_click = self._raise_clicked
        self._grabs = Grabs(x, session.host, self._focus, self._managed, self._unmanaged)
        self._desktops = Desktops(x, session, self._managed, self._managed_of)
        self._extents = FrameExtents(x, session, self._managed_of)
        Ewmh(x, self._managed, MoveResize(x) if root else None)
        self._pings = Pings(x, session.host, self.window_of)
        self._publish_list()

        x.on(xproto.MapRequestEvent, self._map_requested)
        x.on(xproto.ConfigureRequestEvent, self._configure_requested)
        x.on(xproto.MapNotifyEvent, self._mapped)
        x.on(xproto.UnmapNotifyEvent, self._unmapped)
        x.on(xproto.DestroyNotifyEvent, self._left_frame)
        x.on(xproto.ReparentNotifyEvent, self._left_frame)
        x.on(xproto.ConfigureNotifyEvent, self._configured)
        x.on(xproto.PropertyNotifyEvent, self._property_changed)
        x.on(xproto.ClientMessageEvent, self._surface_named)
        x.on(shape.NotifyEvent, self._shape_changed)
        surfaces.created.append(self._surface_created)
        session.rescaled.append(self._layout_changed)
        session.outputs.changed.append(self._layout_changed)
        session.host.on(m.SurfaceEnterOutput, self._appeared)
        session.host.on(m.SurfacePosition, self._placed)
        session.host.on(m.FocusIn, self._focus_in)
        session.host.on(m.FocusOut, self._focus_out)
        session.host.on(m.PreciseEnter, lambda event: self.raise_for_input(event.surface_id))
        session.host.on(m.TouchDown, lambda event: self.raise_for_input(event.window_id))
        session.host.on(m.PointerLeave, lambda _: self._stacking.apply())

    def drag_icon(self, source: int) -> UnmanagedWindow | None:
        """The window that most likely is the icon of the drag from the window `source`."""
        newest_first = reversed(self._unmanaged.values())
        return next((each for each in newest_first if each.may_be_drag_icon(source)), None)

    def window_of(self, host_id: int) -> AnyWindow | None:
        surface = self._surfaces.get(host_id)
        listener = surface and surface.role and surface.role.listener
        return listener if isinstance(listener, AnyWindow) else None

    def raise_for_input(self, host_id: int) -> None:
        """Makes sure that X11 finds this surface's window under the pointer."""
        if window := self._managed_of(host_id):
            self._stacking.apply(entered=window)

    def activate_under_pointer(self) -> None:
        """On a real root the host does not know which window its next press is for."""
        x = self._x
        x.drain_input()
        self._focus.click(x.core.QueryPointer(x.root).reply().child)
        x.sync()

    def _raise_clicked(self, window: ManagedWindow) -> None:
        window.frame.watch_clicks(False)
        if window.role is not None:
            window.role.raise_(activate=False)
        self._stacking.raise_(window)

    def _managed_of(self, host_id: int) -> ManagedWindow | None:
        window = self.window_of(host_id)
        return window if isinstance(window, ManagedWindow) else None

    def _map_requested(self, event: Any) -> None:
        x = self._x
        if window := self._managed.get(event.window):
            window.ask_for_state(State.MINIMIZED, False)
            return
        geometry = x.reply(x.core.GetGeometry(event.window))
        if geometry is None:
            return
        if not geometry.depth:
            # An InputOnly window has nothing to show.
            x.core.MapWindow(event.window)
            return
        rect = (geometry.x, geometry.y, geometry.width, geometry.height)
        extents = self._extents.estimate(event.window)
        depth, border = geometry.depth, geometry.border_width
        is_composited = self._stand_ins is None
        window = ManagedWindow(
            x, event.window, rect, depth, border, extents, is_composited, self._visibility_changed
        )
        if not window.frame.holds_client:
            window.withdraw()
            return
        self._managed[window.id] = self._by_frame[window.frame.id] = window
        self._desktops.admit(window)
        self._stacking.raise_(window)
        self._publish_list()
        if self._stand_ins is None:
            self._focus.show(window)
        else:
            self._attach(window, self._stand_ins.for_managed(window))
            self._stand_ins.resize(window, *window.frame.size)

    def _placed(self, event: m.SurfacePosition) -> None:
        """On a real root, a new window is mapped only now, so that nobody sees it elsewhere."""
        window = self._managed_of(event.surface_id)
        if window is None or window.frame.is_shown:
            return
        if window.is_hidden:
            window.frame.watch_clicks(True)
            window.frame.show(with_client=not window.state & State.MINIMIZED, with_frame=False)
        else:
            self._focus.show(window)

    def _visibility_changed(self, window: ManagedWindow) -> None:
        if self._stand_ins is not None and window.frame.is_shown:
            window.frame.set_mapped(not window.is_hidden)
        self._stacking.follow_change()
        if window.is_hidden:
            self._focus.end_provisional_focus(window)

    def _configure_requested(self, event: Any) -> None:
        fields = requested_fields(event)
        window = self._managed.get(event.window)
        if window is None:
            self._x.configure(event.window, **fields)
            return
        window.ask_for_geometry(fields)
        if window.role is not None and "stack_mode" in fields:
            self._restack(window, fields["stack_mode"], fields.get("sibling", 0))

    def _restack(self, window: ManagedWindow, mode: int, sibling: int) -> None:
        has_root = self._stand_ins is not None
        other = self._managed.get(sibling) or self._by_frame.get(sibling)
        if has_root and (mode == StackMode.Below or (mode == StackMode.Above and other)):
            self._stacking.place(window, other, above=mode == StackMode.Above)
        elif mode == StackMode.Above and window.role is not None:
            window.role.raise_(activate=False)
            self._stacking.raise_(window)
        if has_root and self._focus.window is not None:
            # It may be covered now, and a click must bring it back.
            self._focus.window.frame.watch_clicks(True)

    def _mapped(self, event: Any) -> None:
        x = self._x
        if event.event != x.root or not event.override_redirect or is_synthetic(event):
            return
        geometry = x.reply(x.core.GetGeometry(event.window))
        if geometry is not None and geometry.depth:
            window = self._unmanaged[event.window] = UnmanagedWindow(
                x, event.window, (geometry.x, geometry.y), geometry.border_width
            )
            if self._stand_ins is not None:
                window.attach(self._stand_ins.for_unmanaged(window), self._owner_of(window))
                self._stand_ins.resize(window, *_outer_size(geometry))
            self._grabs.mapped(window)

    def _unmapped(self, event: Any) -> None:
        if event.window in self._unmanaged and not is_synthetic(event):
            unmanaged = self._unmanaged.pop(event.window)
            self._grabs.unmapped(unmanaged)
            unmanaged.end()
            self._forget_surface(unmanaged)
            if unmanaged is self._host_focus:
                self._lose_host_focus()
        if window := self._managed.get(event.window):
            # A minimized window is unmapped already, so its program sends the event itself.
            if is_synthetic(event) or (event.event == window.frame.id and not window.own_unmaps):
                self._withdraw(window)
            elif event.event == window.frame.id:
                window.own_unmaps -= 1

    def _left_frame(self, event: Any) -> None:
        window = self._managed.get(event.window)
        if window and event.event == window.frame.id and not window.frame.holds_client:
            self._withdraw(window)

    def _withdraw(self, window: ManagedWindow) -> None:
        del self._managed[window.id], self._by_frame[window.frame.id]
        self._stacking.remove(window)
        self._pings.forget(window)
        if self._focus.window is window:
            self._focus.give(None)
        window.withdraw()
        self._forget_surface(window)
        self._publish_list()

    def _configured(self, event: Any) -> None:
        if event.window in self._unmanaged and not is_synthetic(event):
            window = self._unmanaged[event.window]
            window.move(event.x, event.y)
            if self._stand_ins is not None:
                self._stand_ins.resize(window, *_outer_size(event))

    def _property_changed(self, event: Any) -> None:
        window = self._managed.get(event.window)
        if window is None:
            return
        if event.atom == Atom.WM_TRANSIENT_FOR:
            window.transient_for = hints.transient_for(self._x, window.id)
            window.set_parent(self._managed.get(window.transient_for))
        if window.role is not None and (update := self._property_updates.get(event.atom)):
            update(window, window.role)

    def _shape_changed(self, event: Any) -> None:
        window_id = event.affected_window
        if window := self._managed.get(window_id) or self._unmanaged.get(window_id):
            window.shape_changed()
            if self._stand_ins is not None and isinstance(window, ManagedWindow):
                window.frame.copy_shape()

    def _surface_named(self, event: Any) -> None:
        if event.type != self._x.atom("WL_SURFACE_ID") or is_synthetic(event):
            return
        if window := self._by_frame.get(event.window) or self._unmanaged.get(event.window):
            object_id = event.data.data32[0]
            self._awaiting_surface[object_id] = window
            if surface := self._surfaces.by_object_id(object_id):
                self._surface_created(surface)

    def _surface_created(self, surface: Surface) -> None:
        window = self._awaiting_surface.pop(surface.id, None)
        if isinstance(window, UnmanagedWindow):
            window.attach(surface, self._owner_of(window))
        elif window is not None:
            self._attach(window, surface)

    def _owner_of(self, popup: UnmanagedWindow) -> Window | None:
        """The window that it names, else its program's active one, else its program's newest."""
        if named := self._managed.get(hints.transient_for(self._x, popup.id)):
            return named.role
        own = [each for each in self._managed.values() if self._x.same_program(each.id, popup.id)]
        own.sort(key=lambda each: each is self._focus.window)
        return own[-1].role if own else None

    def _attach(self, window: ManagedWindow, surface: Surface) -> None:
        window.attach(surface, self._managed.get(window.transient_for))
        for other in self._managed.values():
            if other.transient_for == window.id:
                other.set_parent(window)

    def _forget_surface(self, window: AnyWindow) -> None:
        if self._stand_ins is not None:
            self._stand_ins.remove(window)
        waiting = self._awaiting_surface.items()
        self._awaiting_surface = {key: other for key, other in waiting if other is not window}

    def _appeared(self, event: m.SurfaceEnterOutput) -> None:
        if window := self._managed_of(event.window_id):
            self._session.host.sync(lambda: self._focus.end_provisional_focus(window))

    def _focus_in(self, event: m.FocusIn) -> None:
        window = self._host_focus = self.window_of(event.window_id)
        if isinstance(window, ManagedWindow):
            self._stacking.raise_(window)
            target = self._modal_dialog_of(window)
            self._focus.give(target)
            if target is not window:
                target.activate()

    def _modal_dialog_of(self, window: ManagedWindow) -> ManagedWindow:
        """The dialog that must be answered first, or else the window itself."""
        dialogs = {each.transient_for: each for each in self._managed.values() if each.is_modal}
        dialog = window
        while dialog.id in dialogs:
            dialog = dialogs.pop(dialog.id)
        return dialog

    def _focus_out(self, event: m.FocusOut) -> None:
        if self._focus.window is not None and self._focus.window is self._host_focus:
            self._grabs.dismiss_menus()
        self._lose_host_focus()

    def _lose_host_focus(self) -> None:
        self._host_focus, active = None, self._focus.window

        def take_focus() -> None:
            if self._host_focus is None and self._focus.window is active:
                self._focus.take_back()

        # Another X11 window may be next, and xdotool stops waiting once none is active.
        self._session.host.sync(take_focus)

    def _layout_changed(self) -> None:
        growth, self._scale = self._session.scale / self._scale, self._session.scale
        for window in self._managed.values():
            window.follow_layout(growth)
        for unmanaged in self._unmanaged.values():
            unmanaged.move(*unmanaged.position)

    def _publish_list(self) -> None:
        self._x.set(self._x.root, "_NET_CLIENT_LIST", Atom.WINDOW, list(self._managed))


def _outer_size(geometry: Any) -> tuple[int, int]:
    return geometry.width + 2 * geometry.border_width, geometry.height + 2 * geometry.border_width
