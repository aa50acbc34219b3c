"""Tells clients which outputs their surfaces are on, and at which scale they would be sharp.

A subsurface is told what its parent is told.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ...protocol.messages import PreferredBufferScale, SurfaceEnterOutput, SurfaceLeaveOutput
from ...render.surface import Surface
from ..base.clients import Clients
from ..base.rects import Rect
from ..outputs.outputs import Outputs

if TYPE_CHECKING:
    pass

_NOWHERE: tuple[tuple[int, ...], float | None] = ((), None)


class SurfaceOutputs:
    def __init__(self, clients: Clients, outputs: Outputs) -> None:
        self._outputs = outputs
        self._told: dict[Surface, tuple[tuple[int, ...], float | None]] = {}
        clients.surface_destroyed.connect(self._forget)

    def update(self, surface: Surface, rect: Rect | None, scale: float | None) -> None:
        """`rect` is None for a surface that is not mapped. A scale of None keeps the last one."""
        outputs = [] if rect is None else self._outputs.touching(rect)
        self._update(surface, tuple(output.id for output in outputs), scale)

    def _update(self, surface: Surface, output_ids: tuple[int, ...], scale: float | None) -> None:
        if self._told.get(surface, _NOWHERE) == (output_ids, scale):
            return
        family = [surface]
        for member in family:
            family.extend(child for child in member.children if child.owner_parent is member)
            self._tell(member, output_ids, scale)

    def child_changed(self, child: Surface) -> None:
        """The surface has become a child, is now placed by its parent, or is none any more."""
        parent = child.owner_parent
        output_ids, scale = _NOWHERE if parent is None else self._told.get(parent, _NOWHERE)
        self._update(child, output_ids, scale)

    def _tell(self, surface: Surface, output_ids: tuple[int, ...], scale: float | None) -> None:
        # A surface that is being destroyed has already left its client's table.
        if surface.id not in surface.client.surfaces:
            return
        old_ids, old_scale = self._told.get(surface, _NOWHERE)
        self._told[surface] = (output_ids, scale or old_scale)
        send = surface.client.send
        for output_id in output_ids:
            if output_id not in old_ids:
                send(SurfaceEnterOutput(surface.id, output_id))
        for output_id in old_ids:
            if output_id not in output_ids:
                send(SurfaceLeaveOutput(surface.id, output_id))
        if scale is not None and scale != old_scale:
            send(PreferredBufferScale(surface.id, math.ceil(scale), scale))

    def _forget(self, surface: Surface) -> None:
        self._told.pop(surface, None)
