from collections.abc import Callable, Sequence
from typing import Any, Protocol, final, type_check_only

from typing_extensions import disjoint_base

from .._wire import Connection, Reactor
from .buffer import Buffer

_Rect = tuple[int, int, int, int]

@type_check_only
class _Role(Protocol):
    def admit(self, width: int, height: int) -> bool: ...
    def committed(self) -> None: ...
    def end(self) -> None: ...

@disjoint_base
class SceneBase:
    """What a surface knows of the scene."""

    @property
    def reactor(self) -> Reactor: ...

@final
class State:
    """A surface's pending, held or current state."""

@disjoint_base
class Upload:
    """A renderer's copy of what a surface shows. Commits note which parts have gone stale."""

@final
class Surface:
    """A node of the scene. Without a connection it is the server's own, and may be a mere group.

    A client's surface hides its children while it has no buffer. Rectangles are
    (x, y, width, height) in logical surface coordinates.
    """

    client: Any
    role: _Role | None
    """Consulted for a commit that changes the content's rectangle or the scale, or whether there
    is a buffer; for every commit without a buffer; and for all while `watch_commits` is set."""
    watch_commits: bool
    on_motion: Callable[[float, float], object] | None
    """For the server's own surfaces: the pointer moved to this place in it."""
    def __init__(
        self, scene: SceneBase, id: int = 0, connection: Connection | None = None
    ) -> None: ...

    # What shows now.
    @property
    def id(self) -> int: ...
    @property
    def buffer(self) -> Buffer | None: ...
    @property
    def framed_commit(self) -> int:
        """The number of its latest commit that a frame will answer."""
    @property
    def buffer_scale(self) -> int: ...
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...
    @property
    def content(self) -> _Rect:
        """SET_CONTENT_RECT's rectangle, or the whole surface."""
    @property
    def cursor_hints(self) -> _Rect:
        """The last COMMIT's cursor_cell_x, cursor_cell_y, cursor_cols and cursor_rows."""
    @property
    def destroyed(self) -> bool: ...
    def accepts_input(self, x: float, y: float) -> bool: ...

    # The tree. Changes take effect at once and damage what they must.
    @property
    def parent(self) -> Surface | None: ...
    @property
    def children(self) -> list[Surface]:
        """Bottom first."""
    @property
    def x(self) -> int: ...
    @property
    def y(self) -> int: ...
    @property
    def visible(self) -> bool: ...
    @property
    def shown(self) -> bool:
        """Whether it and all its ancestors are visible and it hangs in the scene."""
    def layout_position(self) -> tuple[int, int]: ...
    def add(self, child: Surface, behind: bool = False) -> None:
        """Takes `child` from wherever it is, and puts it on top or behind everything."""
    def restack(self, order: Sequence[Surface]) -> None:
        """Orders all children, bottom first. The surface itself may be among them."""
    def detach(self) -> None: ...
    def move(self, x: int, y: int) -> None: ...
    def set_visible(self, visible: bool) -> None: ...
    def set_tiled(self, tiled: bool) -> None:
        """It and its children lie edge to edge with others: rounding may leave no gap."""
    def destroy(self) -> None: ...

    # For the server's own surfaces.
    def show(self, buffer: Buffer | None, width: int, height: int) -> None:
        """Stretches `buffer` to this logical size; None takes input there and draws nothing."""
    def set_input_region_now(self, region: Sequence[_Rect] | None) -> None:
        """None is everywhere."""

    # Pending state.
    def attach(self, buffer: Buffer | None) -> None: ...
    def set_buffer_scale(self, scale: int) -> None: ...
    def set_buffer_transform(self, transform: int) -> None: ...
    def set_viewport(
        self, source: tuple[float, float, float, float] | None, size: tuple[int, int] | None
    ) -> None: ...
    def set_opaque_region(self, region: Sequence[_Rect]) -> None: ...
    def set_input_region(self, region: Sequence[_Rect] | None) -> None: ...
    def set_content_rect(self, rect: _Rect | None) -> None: ...
    def commit(self, damage: Sequence[_Rect] | None = None) -> None:
        """Damage is in buffer pixels; None is everything."""

    # Children that a client made.
    @property
    def owner_parent(self) -> Surface | None:
        """The surface whose commits place this one."""
    def adopt(self, child: Surface) -> None: ...
    def disown(self) -> None: ...
    def set_synchronized(self, synchronized: bool) -> None: ...
    def set_children(self, places: Sequence[tuple[Surface, int, int]]) -> None: ...

    # A commit that the role has not admitted.
    @property
    def held_buffer_size(self) -> tuple[int, int] | None:
        """In pixels; also valid inside Role.admit."""
    def rescale_held(self, scale: int) -> None:
        """Changes the held commit's buffer scale, and later ones'. Role.admit may call it."""
    def retry_held(self) -> None:
        """Asks the role again, as after a CONFIGURE_ACK."""
