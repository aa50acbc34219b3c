"""What the server needs of a backend. Neither package imports the other: `cli` joins them."""

from collections.abc import Callable
from typing import Protocol

from ..desktop.desktop import Desktop
from ..desktop.outputs.monitor import Monitor


class Backend(Protocol):
    name: str

    def add_output(self, width: int, height: int, scale: float | None = None) -> Monitor: ...

    def remove_output(self, monitor: Monitor) -> None: ...

    def close(self) -> None: ...


# Takes a backend's name, or "auto".
CreateBackend = Callable[[str, Desktop], Backend]
