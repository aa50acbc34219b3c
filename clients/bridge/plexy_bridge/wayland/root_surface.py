"""The surfaces of an Xwayland that has a real root window.

It draws all of X11 into one surface, which becomes the host's background and gets the pointer.
Each X11 window has a clear stand-in above that, so that the host can place, list and focus it.
"""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Interactivity, Layer

from ..host.outputs import Output, Rect
from ..session import Session
from .buffers import Buffer, Pixels
from .layer_shell import LayerRole
from .registry import Globals
from .resource import Resource, uint32_array
from .surface import Surface, Surfaces
from .tables import WlSurface, XdgToplevel, XdgWmBase
from .xdg_surface import ShellSurface

LAYER_NAME = "x11-root"


class RootSurface:
    """Make it before Xwayland starts."""

    def __init__(self, session: Session, surfaces: Surfaces, known: Globals) -> None:
        self._session = session
        self._surfaces = surfaces
        self._toplevel: _Toplevel | None = None
        self._role: LayerRole | None = None
        self._output: Output | None = None
        self._size = (0, 0)
        pixels = Pixels(session.host, m.CreateSolidBuffer(session.host.new_id(), 0))
        self._clear = Buffer(session, None, pixels)
        # Xwayland does not know this buffer, and must not hear of its release.
        pixels.owner = None
        known.offer(RootShell, self)
        session.outputs.changed.append(self._cover_layout)
        session.rescaled.append(self._cover_layout)

    @property
    def surface(self) -> Surface | None:
        return self._toplevel.shell_surface.surface if self._toplevel else None

    def stand_in(self) -> StandIn:
        return StandIn(self._session, self._surfaces, self, self._clear)

    def adopt(self, toplevel: _Toplevel) -> None:
        self._toplevel, self._size = toplevel, (0, 0)
        self._cover_layout()

    def configure(self, width: int, height: int, state: int, serial: int) -> None:
        if self._role is not None:
            self._role.ack(serial)

    def moved(self, x: int, y: int) -> None:
        """It lies at the layout's corner, which is X11's origin."""

    def close(self) -> None:
        """Its output has gone."""
        self._output = None
        self._cover_layout()

    def _cover_layout(self) -> None:
        session, toplevel = self._session, self._toplevel
        outputs = list(session.outputs)
        if toplevel is None or not outputs:
            return
        surface, first = toplevel.shell_surface.surface, outputs[0]
        if self._role is None or not self._role.alive or self._output is not first:
            self._output = first
            self._role = LayerRole(surface, self, first, Layer.BACKGROUND, LAYER_NAME)
        left, top = session.outputs.corner
        width = max(each.rect[0] + each.rect[2] for each in outputs) - left
        height = max(each.rect[1] + each.rect[3] for each in outputs) - top
        place = (Anchor.TOP | Anchor.LEFT, width, height, -1, Interactivity.NONE)
        margins = (top - first.rect[1], 0, 0, left - first.rect[0])
        self._role.apply(m.SetLayerState(self._role.id, Layer.BACKGROUND, *place, *margins))
        self._role.show()
        size = session.to_client(width), session.to_client(height)
        if size != self._size:
            # Xwayland 22 takes the screen's size from the outputs, and later ones from this.
            self._size = size
            toplevel.send("configure", *size, uint32_array([XdgToplevel.STATE_FULLSCREEN]))
            toplevel.shell_surface.configure(session.next_serial())


class StandIn(Surface):
    """A surface that Xwayland does not know of. It shows from its first `resize`."""

    def __init__(
        self, session: Session, surfaces: Surfaces, root: RootSurface, clear: Buffer
    ) -> None:
        super().__init__(session, None, WlSurface.max_version, surfaces)
        self._root = root
        self.input = []
        self.on_attach(clear, 0, 0)

    @property
    def keyboard_target(self) -> Surface | None:
        return self._root.surface

    def resize(self, size: tuple[int, int]) -> None:
        self.pending["destination"] = size
        self.on_commit()

    def impose_input_region(self, area: list[Rect] | None) -> None:
        """X11 itself finds the window under the pointer."""

    def send(self, name: str, *arguments: object) -> None:
        """Nobody listens."""


class RootShell(Resource, XdgWmBase):
    """As much of xdg-shell as Xwayland uses for its root window."""

    def __init__(self, session: Session, id: int, version: int, root: RootSurface) -> None:
        super().__init__(session, id, version)
        self._root = root

    def on_get_xdg_surface(self, shell_surface_id: int, surface: Surface) -> None:
        _ShellSurface(self, shell_surface_id, surface, self._root)


class _ShellSurface(ShellSurface):
    def __init__(self, shell: RootShell, id: int, surface: Surface, root: RootSurface) -> None:
        super().__init__(shell, id, surface)
        self._root = root

    def on_get_toplevel(self, toplevel_id: int) -> None:
        self._take_role("xdg_toplevel")
        self._root.adopt(_Toplevel(self, toplevel_id))


class _Toplevel(Resource, XdgToplevel):
    def __init__(self, shell_surface: ShellSurface, id: int) -> None:
        super().__init__(shell_surface.session, id, shell_surface.version)
        self.shell_surface = shell_surface
