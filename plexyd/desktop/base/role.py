"""What a surface is for: the base of windows, popups, layer surfaces, cursors and the like."""

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ...render.surface import Surface


class Role:
    """The compiled commit path calls these only when there is something to decide."""

    is_popup = False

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

    def toplevel(self) -> Surface | None:
        """The surface of the window or the like that this is part of, if the role knows one."""
        return None

    def press(self, button: int, x: float, y: float) -> None:
        """A press at this place in a surface that is the server's own, and so has no client."""

    def end(self) -> None:
        """The surface is being destroyed or loses this role. Overrides call this last."""
        self.surface.role = None
        self.surface.watch_commits = False
        self.surface.detach()


def toplevel_of(surface: Surface) -> Surface:
    """The top-level surface that a subsurface, a popup or a decoration belongs to."""
    member: Surface | None = surface
    while member is not None:
        role = member.role
        if isinstance(role, Role) and (toplevel := role.toplevel()) is not None:
            return toplevel
        member = member.owner_parent
    return surface
