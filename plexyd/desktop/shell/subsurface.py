"""Subsurfaces, which their parent's commits place and stack."""

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ...render.surface import Surface
from ..base.role import Role
from .surface_outputs import SurfaceOutputs


class Subsurface(Role):
    def __init__(self, surface_outputs: SurfaceOutputs, surface: Surface, parent: Surface) -> None:
        ancestor: Surface | None = parent
        while ancestor is not None:
            if ancestor is surface:
                raise RequestError(
                    ErrorCode.INVALID_ARGUMENT, f"surface {surface.id} cannot be its own ancestor"
                )
            ancestor = ancestor.owner_parent
        super().__init__(surface)
        self._surface_outputs = surface_outputs
        parent.adopt(surface)
        self._surface_outputs.child_changed(surface)

    def end(self) -> None:
        self.surface.disown()
        self._surface_outputs.child_changed(self.surface)
        super().end()
