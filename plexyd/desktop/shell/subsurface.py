"""Child surfaces, which their parent's commits place and stack."""

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ...render.surface import Surface
from ..base.role import Role
from ..desktop import Desktop


class Child(Role):
    def __init__(self, desktop: Desktop, surface: Surface, parent: Surface) -> None:
        ancestor: Surface | None = parent
        while ancestor is not None:
            if ancestor is surface:
                raise RequestError(
                    ErrorCode.INVALID_ARGUMENT, f"surface {surface.id} cannot be its own ancestor"
                )
            ancestor = ancestor.owner_parent
        super().__init__(surface)
        self._presence = desktop.presence
        parent.adopt(surface)
        self._presence.child_changed(surface)

    def end(self) -> None:
        self.surface.disown()
        self._presence.child_changed(self.surface)
        super().end()
