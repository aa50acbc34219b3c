from collections.abc import Sequence
from typing import final

from _typeshed import WriteableBuffer
from typing_extensions import disjoint_base

from .._wire import Descriptor
from .buffer import Buffer

class RendererLostError(Exception): ...

@final
class Framebuffer:
    """XRGB8888 pixels, in memory that is only written or on a GPU. It knows its last frame."""

    def __init__(self, pixels: WriteableBuffer, width: int, height: int, stride: int) -> None: ...
    @property
    def buffer(self) -> Buffer | None:
        """Its DMA-BUF, if it came from allocate_scanout()."""
    @property
    def fence(self) -> Descriptor | None:
        """A sync file that signals when the GPU has finished the last paint."""
    def close(self) -> None:
        """Lets go of the memory, so that its mapping can be closed."""

@disjoint_base
class Renderer:
    """Paints quads. Every renderer can paint into memory."""

    reason: str
    """Why it was chosen."""
    @property
    def name(self) -> str: ...
    @property
    def node(self) -> str | None:
        """The path of the GPU's render node."""
    @property
    def formats(self) -> list[tuple[int, int]]:
        """Each (fourcc, modifier) that the GPU imports."""
    @property
    def has_fences(self) -> bool:
        """Whether it can say, as a sync file, when it has finished with a buffer."""
    def import_buffer(self, buffer: Buffer) -> str:
        """Returns why the GPU cannot read this DMA-BUF, or nothing."""
    def create_framebuffer(self, width: int, height: int) -> Framebuffer:
        """One that only this renderer will ever use."""
    def target_modifiers(self) -> list[int]:
        """The explicit modifiers with which the GPU can paint XRGB8888."""
    def allocate_scanout(self, width: int, height: int, modifiers: Sequence[int]) -> Framebuffer:
        """With one of these modifiers, or with none the implicit one. Raises OSError."""
    def close(self) -> None: ...
