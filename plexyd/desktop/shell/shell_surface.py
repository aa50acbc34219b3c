"""What windows, popups and layer surfaces share: a place in the layout, and popups of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, Self

from ...config import Config
from ...protocol.constants import FIRST_CLIENT_ID, ErrorCode, Feature
from ...protocol.errors import RequestError
from ...protocol.messages import SurfacePosition
from ...render.scene import Scene
from ...render.surface import Surface
from ..base.clients import Clients
from ..base.context import Context
from ..base.rects import Rect
from ..base.role import Role
from .surface_outputs import SurfaceOutputs

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..outputs.output import Output

MAX_BUFFER_SCALE = 16
MAX_INPUT_RECTS = 256
# What is laid out while there is no output at all.
NO_OUTPUT = Rect(0, 0, 1024, 768)


class AttachedPopup(Protocol):
    """What a parent tells its popups."""

    def arrange(self) -> None: ...

    def dismiss(self) -> None: ...

    def parent_hidden(self) -> None: ...

    def parent_ended(self) -> None: ...


class ShellSurface(Role):
    kind = "window, popup or layer surface"

    def __init__(self, context: Context, surface_outputs: SurfaceOutputs, surface: Surface) -> None:
        super().__init__(surface)
        self._context = context
        self._surface_outputs = surface_outputs
        self.client: Client = surface.client
        self.id = listed_id(context.clients, surface)
        # A bridge names the program behind it, and the window of a popup that has no parent.
        self.pid = self.client.pid
        self.owner_id: int | None = None
        # A group whose origin is the content's corner.
        self.frame = Surface(context.scene)
        self.frame.set_visible(False)
        self.frame.add(surface)
        self.rect = Rect(0, 0, 0, 0)
        self._output: Output | None = None
        self.mapped = False
        self.popups: list[AttachedPopup] = []
        self._told_position: tuple[int, int] | None = None
        self._input_region: list[Rect] = []
        self._input_is_limited = False

    @classmethod
    def of(cls, client: Client, surface_id: int) -> Self:
        role = client.surface(surface_id).role
        if not isinstance(role, cls):
            raise RequestError(ErrorCode.INVALID_WINDOW, f"surface {surface_id} is no {cls.kind}")
        return role

    @property
    def root(self) -> ShellSurface:
        """The top of the chain of popups."""
        return self

    @property
    def output(self) -> Output | None:
        return self._output

    @property
    def shown(self) -> bool:
        return self.frame.shown

    @property
    def is_away(self) -> bool:
        """Minimized, or on another workspace."""
        return False

    @property
    def is_keyless_layer(self) -> bool:
        """Whether it is a layer surface that never takes the keyboard."""
        return False

    @property
    def scale(self) -> float:
        return self.output.scale if self.output else 1.0

    @property
    def popup_group(self) -> Surface:
        """The group that holds its popups. It has the frame's origin."""
        return self.frame

    def popup_area(self, output: Output) -> Rect:
        """The part of the output where its popups show unhindered."""
        return output.rect

    def toplevel(self) -> Surface:
        return self.root.surface

    def describe(self) -> dict[str, object]:
        left, top = self.surface.content[:2]
        return {
            "id": self.id,
            **self.rect._asdict(),
            "shadow_left": left,
            "shadow_top": top,
            "output": self.output.name if self.output else None,
            "client": self.client.id,
            "pid": self.pid,
        }

    def dismiss_popups(self) -> None:
        """It has gone out of sight. Persistent popups stay, and come back with it."""
        for popup in reversed(self.popups):
            popup.parent_hidden()

    def clicked(self) -> None:
        """A button or a finger went down on it or on one of its popups."""

    def acknowledge(self, serial: int) -> None:
        raise RequestError(ErrorCode.INVALID_SERIAL, f"serial {serial} was never sent")

    def tell_position(self) -> None:
        position = self.rect[:2]
        if self.mapped and position != self._told_position and self.client.wants(Feature.POSITIONS):
            self._told_position = position
            self.client.send(SurfacePosition(self.surface.id, *position))

    def limit_input(self, limited: bool) -> None:
        self._input_is_limited = limited
        if not limited:
            self._input_region = []
        self._apply_input_region()

    def change_input_region(self, rect: Rect, add: bool) -> None:
        region = [part for old in self._input_region for part in old.without(rect)]
        if add and rect.width > 0 and rect.height > 0:
            region.append(rect)
        if len(region) > MAX_INPUT_RECTS:
            raise RequestError(
                ErrorCode.LIMIT, f"an input region may have {MAX_INPUT_RECTS} rectangles"
            )
        self._input_region = region
        self._apply_input_region()

    def end(self) -> None:
        self.mapped = False
        for popup in reversed(self.popups):
            popup.parent_ended()
        self.popups.clear()
        self._surface_outputs.update(self.surface, None, None)
        super().end()
        self.frame.destroy()

    def _apply_input_region(self) -> None:
        region = self._input_region if self._input_is_limited else None
        self.surface.set_input_region(region)
        self.surface.set_input_region_now(region)

    def _put(self, x: int, y: int, origin: tuple[int, int] = (0, 0)) -> None:
        """Puts the content's corner at x, y in the layout. The frame's parent is at `origin`."""
        left, top, width, height = self.surface.content
        self.surface.move(-left, -top)
        self.frame.move(x - origin[0], y - origin[1])
        self.rect = Rect(x, y, width, height)
        self.tell_position()
        if self.mapped:
            self.client.surface_placed(self.surface, self.rect, not self.is_away)
        for popup in self.popups:
            popup.arrange()
        self._tell_outputs()

    def _tell_outputs(self) -> None:
        self._surface_outputs.update(self.surface, self.rect if self.mapped else None, self.scale)


class DecorationSurface(Role):
    """A surface of the server's that counts as part of a window."""

    def __init__(self, scene: Scene, owner: ShellSurface) -> None:
        super().__init__(Surface(scene))
        self.owner = owner
        owner.frame.add(self.surface, behind=True)

    def toplevel(self) -> Surface:
        return self.owner.toplevel()

    def end(self) -> None:
        super().end()
        self.surface.destroy()


def shell_surface_of(surface: Surface | None) -> ShellSurface | None:
    """The window, popup or layer surface that a subsurface or a decoration is part of."""
    while surface is not None:
        role = surface.role
        if isinstance(role, ShellSurface):
            return role
        if isinstance(role, DecorationSurface):
            return role.owner
        surface = surface.owner_parent
    return None


def tell_positions(client: Client, _features: int) -> None:
    """For a client that has enabled features, of which POSITIONS may be one."""
    for surface in client.surfaces.values():
        if isinstance(surface.role, ShellSurface):
            surface.role.tell_position()


def check_size(config: Config, width: int, height: int, buffer_scale: int = 1) -> None:
    side = config.limits.buffer_side
    if buffer_scale > MAX_BUFFER_SCALE:
        raise RequestError(
            ErrorCode.INVALID_ARGUMENT, f"buffer scale {buffer_scale} is over {MAX_BUFFER_SCALE}"
        )
    if max(width, height) * buffer_scale > side:
        raise RequestError(
            ErrorCode.LIMIT,
            f"{width}x{height} at scale {buffer_scale} is over the limit of {side} pixels a side",
        )


def listed_id(clients: Clients, surface: Surface) -> int:
    """An id that means the same on every connection: the surface's own, if the server gave it."""
    return surface.id if surface.id < FIRST_CLIENT_ID else next(clients.window_ids)
