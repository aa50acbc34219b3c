from collections.abc import Callable, Sequence
from typing import final

from _typeshed import WriteableBuffer
from typing_extensions import disjoint_base

from .._wire import Reactor
from .buffer import Buffer
from .renderer import Renderer
from .surface import SceneBase, Surface

@disjoint_base
class ScreenBase:
    """What the scene knows of a screen."""

    @property
    def active(self) -> bool: ...
    def damage_all(self) -> None: ...

@final
class SurfaceQueue: ...

@final
class Scene(SceneBase):
    """The tree of surfaces in layout coordinates, and the screens that look at it."""

    on_rearranged: Callable[[], object] | None
    """Called at most once a turn, after something moved, appeared or went."""
    on_renderer_lost: Callable[[str], object] | None
    """Gets the cause, in the middle of a paint, and must call use_renderer()."""
    def __init__(self, reactor: Reactor, renderer: Renderer) -> None: ...
    @property
    def renderer(self) -> Renderer: ...
    @property
    def renderer_observers(self) -> list[Callable[[], object]]:
        """Called soon after the renderer has changed."""
    def use_renderer(self, renderer: Renderer) -> None:
        """Closes the old one, and repaints every screen."""
    def import_buffer(self, buffer: Buffer) -> str:
        """As Renderer.import_buffer, for whichever renderer is in use."""
    @property
    def root(self) -> Surface: ...
    @property
    def overlay(self) -> Surface:
        """A group above everything that follows the pointer and takes no input: drag icons."""
    @property
    def cursor(self) -> Surface:
        """The same, above that, for the cursor's image. Screenshots can leave it out."""
    def set_background(self, rgb: int) -> None: ...
    def surface_at(self, x: float, y: float) -> Surface | None: ...
    def capture(
        self,
        tree: Surface,
        area: tuple[int, int, int, int],
        scale: float,
        pixels: WriteableBuffer,
        width: int,
        height: int,
    ) -> None:
        """Paints `area` of one subtree, in its own coordinates, shown or not, as packed ARGB."""
    def capture_into(
        self, buffer: Buffer, scale: float, trees: Sequence[tuple[Surface, float, float]]
    ) -> None:
        """Paints subtrees, top first, each at a place, into a client's buffer. Or RequestError."""
    def close(self) -> None: ...
