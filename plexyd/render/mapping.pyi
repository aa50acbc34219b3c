from collections.abc import Callable
from typing import final

@final
class Mapping:
    """Part of a client's file in the server's memory."""

@final
class DmaBuf:
    """A client's DMA-BUF, kept open once however many buffers lie in it."""

@final
class Mappings:
    """One client's mappings and DMA-BUFs."""

    size_limit: int
    on_truncated: Callable[[Mapping], object] | None
    @property
    def size(self) -> int: ...
    @property
    def count(self) -> int: ...
