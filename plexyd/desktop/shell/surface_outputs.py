"""Tells clients which outputs their surfaces are on, and at which scale they would be sharp.

A child surface is told what its parent is told.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ...protocol.messages import PreferredBufferScale, SurfaceEnterOutput, SurfaceLeaveOutput
from ...render.surface import Surface
from .shell_surface import Placed

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..desktop import Desktop

_NOWHERE: tuple[tuple[int, ...], float | None] = ((), None)


class Presence:
    def __init__(self, desktop: Desktop) -> None:
        self._told: dict[Surface, tuple[tuple[int, ...], float | None]] = {}
        desktop.clients.surface_destroyed.connect(self._forget)
        desktop.clients.features_enabled.connect(self._features_enabled)

    def update(self, surface: Surface, output_ids: tuple[int, ...], scale: float | None) -> None:
        """A scale of None leaves the last one standing."""
        if self._told.get(surface, _NOWHERE) == (output_ids, scale):
            return
        family = [surface]
        for member in family:
            family.extend(child for child in member.children if child.owner_parent is member)
            self._tell(member, output_ids, scale)

    def child_changed(self, child: Surface) -> None:
        """The surface has become a child, is now placed by its parent, or is none any more."""
        parent = child.owner_parent
        self.update(child, *(_NOWHERE if parent is None else self._told.get(parent, _NOWHERE)))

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

    def _features_enabled(self, client: Client, features: int) -> None:
        for surface in client.surfaces.values():
            if isinstance(surface.role, Placed):
                surface.role.tell_position()

    def _forget(self, surface: Surface) -> None:
        self._told.pop(surface, None)
