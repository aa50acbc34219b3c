"""xdg_toplevel and xdg-decoration."""

from __future__ import annotations

from plexyd.protocol.constants import Edge, State

from .output import OutputResource
from .resource import Resource, uint32_array
from .roles import Window
from .tables import XdgToplevel, ZxdgDecorationManagerV1, ZxdgToplevelDecorationV1
from .xdg_surface import ShellSurface

STATES = {
    State.MAXIMIZED: XdgToplevel.STATE_MAXIMIZED,
    State.FULLSCREEN: XdgToplevel.STATE_FULLSCREEN,
    State.RESIZING: XdgToplevel.STATE_RESIZING,
    State.ACTIVATED: XdgToplevel.STATE_ACTIVATED,
}
TILED = (
    XdgToplevel.STATE_TILED_LEFT,
    XdgToplevel.STATE_TILED_RIGHT,
    XdgToplevel.STATE_TILED_TOP,
    XdgToplevel.STATE_TILED_BOTTOM,
)
EDGES = {
    XdgToplevel.RESIZE_EDGE_NONE: 0,
    XdgToplevel.RESIZE_EDGE_TOP: Edge.TOP,
    XdgToplevel.RESIZE_EDGE_BOTTOM: Edge.BOTTOM,
    XdgToplevel.RESIZE_EDGE_LEFT: Edge.LEFT,
    XdgToplevel.RESIZE_EDGE_RIGHT: Edge.RIGHT,
    XdgToplevel.RESIZE_EDGE_TOP_LEFT: Edge.TOP | Edge.LEFT,
    XdgToplevel.RESIZE_EDGE_TOP_RIGHT: Edge.TOP | Edge.RIGHT,
    XdgToplevel.RESIZE_EDGE_BOTTOM_LEFT: Edge.BOTTOM | Edge.LEFT,
    XdgToplevel.RESIZE_EDGE_BOTTOM_RIGHT: Edge.BOTTOM | Edge.RIGHT,
}
CAPABILITIES = (
    XdgToplevel.WM_CAPABILITIES_WINDOW_MENU,
    XdgToplevel.WM_CAPABILITIES_MAXIMIZE,
    XdgToplevel.WM_CAPABILITIES_FULLSCREEN,
    XdgToplevel.WM_CAPABILITIES_MINIMIZE,
)


class Toplevel(Resource, XdgToplevel):
    def __init__(self, shell_surface: ShellSurface, id: int) -> None:
        super().__init__(shell_surface.session, id, shell_surface.version)
        self._shell_surface = shell_surface
        self._limits = [0, 0, 0, 0]
        self._last_configure: tuple[int, int, int] | None = None
        self.surface = shell_surface.surface
        self.decoration: Decoration | None = None
        self.has_dialog = False
        self.window = Window(self.surface, self)
        self.window.set_decorated(self.surface.wants_frame)

    def configure(self, width: int, height: int, state: int, serial: int) -> None:
        if self._last_configure is None:
            self.send("wm_capabilities", uint32_array(CAPABILITIES))
            # Some programs draw before their first configure, and are shown all the same.
            if self.surface.buffer is not None:
                self.window.ack(serial)
        self._last_configure = (width, height, state)
        outputs = self.session.outputs
        if output := outputs.nearest(*self.window.host_position or outputs.corner):
            self.send("configure_bounds", *map(self.session.to_client, output.usable[2:]))
        states: list[int] = [value for bit, value in STATES.items() if state & bit]
        if state & (State.TILED_LEFT | State.TILED_RIGHT) and self.version >= 2:
            states += TILED
        self.send("configure", width, height, uint32_array(states))
        if self.decoration is not None:
            self.decoration.announce()
        self._shell_surface.configure(serial)

    def configure_again(self) -> None:
        """xdg-shell answers some requests with a configure, even if they change nothing."""
        before = self._last_configure

        def repeat() -> None:
            if before is not None and self._last_configure is before and self.alive:
                self.configure(*before, self.session.next_serial())

        self.host.sync(repeat)

    def acknowledged(self, serial: int) -> None:
        self.window.ack(serial)

    def moved(self, x: int, y: int) -> None:
        pass

    def close(self) -> None:
        self.send("close")

    def on_set_title(self, title: str) -> None:
        self.window.set_title(title)

    def on_set_app_id(self, app_id: str) -> None:
        self.window.set_app_id(app_id)

    def on_set_parent(self, parent: Toplevel | None) -> None:
        ancestor = parent.window if parent else None
        while ancestor is not None:
            if ancestor is self.window:
                raise self.error(self.ERROR_INVALID_PARENT, "it would be its own ancestor")
            ancestor = ancestor.parent
        self.window.set_parent(parent.window if parent else None)

    def on_show_window_menu(self, seat: Resource, serial: int, x: int, y: int) -> None:
        self.window.show_menu(x, y)

    def on_move(self, seat: Resource, serial: int) -> None:
        self.window.start_move()

    def on_resize(self, seat: Resource, serial: int, edges: int) -> None:
        if edges not in EDGES:
            raise self.error(self.ERROR_INVALID_RESIZE_EDGE, f"there is no edge {edges}")
        self.window.start_resize(EDGES[edges])

    def on_set_min_size(self, width: int, height: int) -> None:
        self._set_limit(0, width, height)

    def on_set_max_size(self, width: int, height: int) -> None:
        self._set_limit(2, width, height)

    def on_set_maximized(self) -> None:
        self.window.set_maximized(True)
        self.configure_again()

    def on_unset_maximized(self) -> None:
        self.window.set_maximized(False)
        self.configure_again()

    def on_set_fullscreen(self, output: OutputResource | None) -> None:
        self.window.set_fullscreen(True, output.output if output else None)
        self.configure_again()

    def on_unset_fullscreen(self) -> None:
        self.window.set_fullscreen(False)
        self.configure_again()

    def on_set_minimized(self) -> None:
        self.window.minimize()

    def on_destroy(self) -> None:
        if self.decoration is not None:
            raise self.decoration.error(Decoration.ERROR_ORPHANED, "it outlived its toplevel")

    def destroyed(self) -> None:
        self.window.destroy()
        self._shell_surface.role_ended()

    def _set_limit(self, index: int, width: int, height: int) -> None:
        if width < 0 or height < 0:
            raise self.error(self.ERROR_INVALID_SIZE, f"a size limit cannot be {width}x{height}")
        self._limits[index : index + 2] = width, height
        self.surface.at_next_commit(self._apply_limits)

    def _apply_limits(self) -> None:
        min_width, min_height, max_width, max_height = self._limits
        if 0 < max_width < min_width or 0 < max_height < min_height:
            raise self.error(self.ERROR_INVALID_SIZE, "the least size is above the greatest")
        self.window.set_size_limits(*self._limits)


class DecorationManager(Resource, ZxdgDecorationManagerV1):
    def on_get_toplevel_decoration(self, decoration_id: int, toplevel: Toplevel) -> None:
        Decoration(toplevel, decoration_id)


class Decoration(Resource, ZxdgToplevelDecorationV1):
    """The program gets the mode it asks for. A host without decorations then shows it bare."""

    def __init__(self, toplevel: Toplevel, id: int) -> None:
        super().__init__(toplevel.session, id)
        self._toplevel = toplevel
        if toplevel.decoration is not None:
            raise self.error(self.ERROR_ALREADY_CONSTRUCTED, f"{toplevel!r} already has one")
        if toplevel.surface.buffer is not None:
            raise self.error(self.ERROR_UNCONFIGURED_BUFFER, f"{toplevel!r} already has a buffer")
        toplevel.decoration = self
        self._pending_mode = 0
        self.on_unset_mode()

    def announce(self) -> None:
        if self._pending_mode:
            self.send("configure", self._pending_mode)
            self._pending_mode = 0

    def on_set_mode(self, mode: int) -> None:
        by_server = mode != self.MODE_CLIENT_SIDE
        self._pending_mode = self.MODE_SERVER_SIDE if by_server else self.MODE_CLIENT_SIDE
        self._toplevel.window.set_decorated(by_server)
        self._toplevel.configure_again()

    def on_unset_mode(self) -> None:
        self.on_set_mode(self.MODE_SERVER_SIDE)

    def destroyed(self) -> None:
        if self._toplevel.decoration is self:
            self._toplevel.decoration = None
            self._toplevel.window.set_decorated(False)
