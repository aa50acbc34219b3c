"""wl_output and xdg-output: the host's outputs as the contents scale makes them look."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from ..host.outputs import Output
from ..options import BASE_DPI
from ..session import Session
from .registry import WITHDRAWN_KEPT, Globals
from .resource import Resource
from .surface import Surface, Surfaces
from .tables import WlOutput, ZxdgOutputManagerV1, ZxdgOutputV1

MM_PER_INCH = 25.4
# The host may present as fast as clients commit; programs divide by the rate that they are told.
UNPACED_REFRESH_MHZ = 60_000


class OutputState(NamedTuple):
    position: tuple[int, int]
    logical_size: tuple[int, int]
    mode: tuple[int, ...]
    physical_size: tuple[int, ...]
    scale: int
    refresh_mhz: int


def output_state(session: Session, output: Output) -> OutputState:
    x, y, width, height = output.rect
    logical_size = (session.to_client(width), session.to_client(height))
    # The margin keeps a ratio of 2.0000001 from asking for three times the pixels.
    scale = 1 if session.xwayland else max(1, math.ceil(output.scale / session.scale - 0.001))
    mode: tuple[int, ...] = output.pixel_size
    if session.xwayland or session.scale != 1:
        mode = tuple(side * scale for side in logical_size)
    physical_size: tuple[int, ...] = output.physical_size
    if session.options.dpi or not all(physical_size):
        exact = BASE_DPI * mode[0] / width
        if all(physical_size):
            exact = mode[0] * MM_PER_INCH / physical_size[0]
        dpi = session.options.choose_dpi(exact)
        physical_size = tuple(round(side * MM_PER_INCH / dpi) for side in mode)
    refresh = output.refresh_mhz or UNPACED_REFRESH_MHZ
    return OutputState(
        session.point_to_client(x, y), logical_size, mode, physical_size, scale, refresh
    )


class OutputGlobals:
    def __init__(self, session: Session, known: Globals, surfaces: Surfaces) -> None:
        self._session = session
        self._globals = known
        self._surfaces = surfaces
        self._names: dict[Output, int] = {}
        self._resources: dict[Output | None, list[OutputResource]] = {}
        self._unreleased: deque[OutputResource] = deque()
        self.on_bind: list[Callable[[OutputResource], object]] = []
        session.outputs.changed.append(self._update)
        session.rescaled.append(self._update)

    def bound(self, output: Output | None) -> list[OutputResource]:
        return self._resources.get(output, [])

    def add(self, resource: OutputResource) -> None:
        if resource.output not in self._resources:
            self._retire(resource)
            return
        self._resources[resource.output].append(resource)
        for surface in self._surfaces:
            if resource.output in surface.outputs:
                surface.send("enter", resource)
        for listener in self.on_bind:
            listener(resource)

    def remove(self, resource: OutputResource) -> None:
        if resource in (bound := self.bound(resource.output)):
            bound.remove(resource)

    def set_presence(self, surface: Surface, output: Output, present: bool) -> None:
        if present != (output in surface.outputs):
            surface.outputs ^= {output}
            for resource in self.bound(output):
                surface.send("enter" if present else "leave", resource)

    def _update(self) -> None:
        session = self._session
        for output in [output for output in self._names if not output.present]:
            for surface in self._surfaces:
                self.set_presence(surface, output, False)
            self._globals.withdraw(self._names.pop(output))
            for resource in self._resources.pop(output):
                self._retire(resource)
        for output in session.outputs:
            if output not in self._names:
                self._offer(output)
            for resource in self._resources[output]:
                resource.describe()

    def _retire(self, resource: OutputResource) -> None:
        """Xwayland never releases a removed output, so we destroy the oldest ones for it."""
        if self._session.xwayland:
            self._unreleased.append(resource)
            if len(self._unreleased) > WITHDRAWN_KEPT:
                self._unreleased.popleft().destroy()

    def _offer(self, output: Output) -> None:
        self._resources[output] = []
        self._names[output] = self._globals.offer(OutputResource, self, output)


class OutputResource(Resource, WlOutput):
    def __init__(
        self, session: Session, id: int, version: int, outputs: OutputGlobals, output: Output
    ) -> None:
        super().__init__(session, id, version)
        self._outputs = outputs
        self.output = output
        self.xdg_outputs: list[XdgOutput] = []
        self.sent_state: OutputState | None = None
        self.description = f"{output.make} {output.model} ({output.name})".strip()
        self.describe()
        outputs.add(self)

    def describe(self) -> None:
        output, now = self.output, output_state(self.session, self.output)
        if now == self.sent_state:
            return
        # The host turns the picture, so programs see an upright output.
        place = (*now.position, *now.physical_size, output.subpixel)
        self.send("geometry", *place, output.make, output.model, self.TRANSFORM_NORMAL)
        self.send("mode", self.MODE_CURRENT | self.MODE_PREFERRED, *now.mode, now.refresh_mhz)
        self.send("scale", now.scale)
        if self.sent_state is None:
            self.send("name", output.name)
            self.send("description", self.description)
        self.sent_state = now
        for xdg_output in self.xdg_outputs:
            xdg_output.describe()
        self.send("done")

    def destroyed(self) -> None:
        self._outputs.remove(self)


class XdgOutputManager(Resource, ZxdgOutputManagerV1):
    def on_get_xdg_output(self, xdg_output_id: int, output: OutputResource) -> None:
        XdgOutput(self.session, xdg_output_id, self.version, output)


class XdgOutput(Resource, ZxdgOutputV1):
    def __init__(self, session: Session, id: int, version: int, output: OutputResource) -> None:
        super().__init__(session, id, version)
        self._output = output
        output.xdg_outputs.append(self)
        self.send("name", output.output.name)
        self.send("description", output.description)
        self.describe()
        if version >= 3:
            output.send("done")

    def describe(self) -> None:
        now = output_state(self.session, self._output.output)
        self.send("logical_position", *now.position)
        self.send("logical_size", *now.logical_size)
        if self.version < 3:
            self.send("done")

    def destroyed(self) -> None:
        self._output.xdg_outputs.remove(self)
