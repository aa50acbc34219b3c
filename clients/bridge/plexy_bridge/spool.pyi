from collections.abc import Callable
from typing import final

from plexyd._wire import Reactor
from plexyd.protocol.objects import ObjectChannel

@final
class SpooledChannel(ObjectChannel):
    """The serving end of a Wayland connection. Its reading must never be paused."""

    on_fault: Callable[[Exception], object]
    """Gets what a request has raised. The connection goes on with the next."""
    after_turn: Callable[[], object] | None
    """Called each time that the loop has read from the spool."""
    writer_pid: int
    """If set, that process is slowed with SIGSTOP while the spool is past its limits."""
    def __init__(self, fd: int, reactor: Reactor) -> None: ...
    @property
    def spooled_bytes(self) -> int: ...
    @property
    def spooled_descriptors(self) -> int: ...
