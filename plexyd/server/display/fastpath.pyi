from collections.abc import Callable
from typing import final

from ..._wire import Connection, Reactor
from ...render.buffer import BufferTable
from ...render.surface import Surface

@final
class DisplayConnection(Connection):
    """Handles attach, commit and sync itself once `greeted`; the rest goes to `on_message`."""

    greeted: bool
    on_error: Callable[[Exception], object] | None
    """Gets what any handler raised."""
    def __init__(self, fd: int, reactor: Reactor) -> None: ...
    @property
    def surfaces(self) -> dict[int, Surface]: ...
    @property
    def buffers(self) -> BufferTable: ...
    @property
    def commits(self) -> int: ...
    @property
    def python_requests(self) -> int:
        """How many requests were left to Python."""
    def drop_descriptor(self) -> None:
        """Closes the first that waits, if any does."""
