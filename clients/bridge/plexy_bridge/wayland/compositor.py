"""wl_compositor, and the way from the host's events to the surface that each is about."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .output import OutputGlobals
from .region import Region
from .resource import Resource
from .roles import ConfiguredRole, Window
from .scaling import announce_scale
from .subsurface import depth
from .surface import Role, Surface, Surfaces
from .tables import WlCompositor


class Compositor(Resource, WlCompositor):
    def __init__(self, session: Session, id: int, version: int, surfaces: Surfaces) -> None:
        super().__init__(session, id, version)
        self._surfaces = surfaces

    def on_create_surface(self, surface_id: int) -> None:
        Surface(self.session, surface_id, self.version, self._surfaces)

    def on_create_region(self, region_id: int) -> None:
        Region(self.session, region_id)


class SurfaceEvents:
    """Routes the host's events to surfaces and roles, and rebuilds them all on a new host.

    Events about a surface or role that has ended meanwhile are dropped.
    """

    def __init__(self, session: Session, surfaces: Surfaces, outputs: OutputGlobals) -> None:
        self._session = session
        self._surfaces = surfaces
        self._outputs = outputs
        host = session.host
        host.on(m.Configure, self._configure)
        host.on(m.WindowState, self._state)
        host.on(m.WindowMade, self._made)
        host.on(m.WindowClosed, self._closed)
        host.on(m.SurfacePosition, self._moved)
        host.on(m.PreferredBufferScale, self._preferred_scale)
        host.on(m.SurfaceEnterOutput, lambda e: self._cross(e.window_id, e.output_id, True))
        host.on(m.SurfaceLeaveOutput, lambda e: self._cross(e.window_id, e.output_id, False))
        host.lost.append(self._leave_outputs)
        host.restored.append(self._rebuild)
        session.rescaled.append(self._rescale)

    def _role(self, host_id: int) -> Role | None:
        surface = self._surfaces.get(host_id)
        return surface.role if surface else None

    def _configure(self, configure: m.Configure) -> None:
        if isinstance(role := self._role(configure.window_id), ConfiguredRole):
            role.host_configured(configure)

    def _state(self, event: m.WindowState) -> None:
        if isinstance(role := self._role(event.window_id), ConfiguredRole):
            role.state = event.state

    def _made(self, event: m.WindowMade) -> None:
        if isinstance(role := self._role(event.surface_id), Window):
            role.window_id = event.window_id

    def _closed(self, event: m.WindowClosed) -> None:
        if role := self._role(event.window_id):
            role.host_closed()

    def _moved(self, event: m.SurfacePosition) -> None:
        if role := self._role(event.surface_id):
            role.host_moved(event.x, event.y)

    def _preferred_scale(self, event: m.PreferredBufferScale) -> None:
        if surface := self._surfaces.get(event.window_id):
            surface.preferred_scale = event.exact_scale
            announce_scale(surface)

    def _cross(self, host_id: int, output_id: int, entered: bool) -> None:
        surface = self._surfaces.get(host_id)
        output = self._session.outputs.by_id.get(output_id)
        if surface and output:
            self._outputs.set_presence(surface, output, entered)

    def _leave_outputs(self) -> None:
        for surface in self._surfaces:
            for output in list(surface.outputs):
                self._outputs.set_presence(surface, output, False)

    def _rebuild(self) -> None:
        surfaces = list(self._surfaces)
        roles = [surface.role for surface in surfaces if surface.role]
        roles.sort(key=lambda role: role.number)
        for surface in surfaces:
            surface.declare()
        for role in roles:
            role.declare()
        # A synchronized subsurface shows with its parent's commit, so the deepest go first.
        for surface in sorted(surfaces, key=depth, reverse=True):
            if surface.has_committed:
                surface.commit_again()
        for role in roles:
            role.complete()

    def _rescale(self) -> None:
        for surface in sorted(self._surfaces, key=depth, reverse=True):
            if surface.role is not None:
                surface.role.rescale()
            if surface.buffer is not None:
                surface.commit_again()
