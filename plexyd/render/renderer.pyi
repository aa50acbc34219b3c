from typing import final

from _typeshed import WriteableBuffer

@final
class Framebuffer:
    """XRGB8888 memory that is only ever written. It remembers which frame it holds."""

    def __init__(self, pixels: WriteableBuffer, width: int, height: int, stride: int) -> None: ...
    def close(self) -> None:
        """Lets go of the memory, so that its mapping can be closed."""
