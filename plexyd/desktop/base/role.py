"""What a surface is for: the base of windows, popups, layer surfaces, cursors and the like."""

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ...render.surface import Surface


class Role:
    """The compiled commit path calls these only when there is something to decide."""

    def __init__(self, surface: Surface) -> None:
        if surface.role is not None:
            raise RequestError(
                ErrorCode.INVALID_ARGUMENT, f"surface {surface.id} already has a role"
            )
        self.surface = surface
        surface.role = self

    def admit(self, width: int, height: int) -> bool:
        """Whether a commit with this content size (0x0 without a buffer) shows, or is held."""
        return True

    def committed(self) -> None:
        """An admitted commit now shows."""

    def end(self) -> None:
        """The surface is being destroyed or loses this role. Overrides call this last."""
        self.surface.role = None
        self.surface.watch_commits = False
        self.surface.detach()
