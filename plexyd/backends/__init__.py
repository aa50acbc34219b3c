"""Where pictures go and input comes from.

Each backend is a package with a `create` function. It gets a `Host` and nothing else of the server,
adds its monitors and input devices there, and decides no policy: what a key does or where a window
goes is the same on all of them. It loads its libraries only once it is chosen.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from ..config.values import MAX_SIDE
from ..desktop.outputs.monitor import OutputError

if TYPE_CHECKING:
    from ..desktop.outputs.monitor import Monitor
    from .host import Host


class BackendError(Exception):
    """A backend cannot start; the text is one line that says what to do."""


class Backend:
    """Once created, a backend has added its monitors and input devices to the desktop."""

    name: str

    def add_output(self, width: int, height: int, scale: float | None = None) -> Monitor:
        raise OutputError(f"the {self.name} backend has no virtual outputs")

    def remove_output(self, monitor: Monitor) -> None:
        raise OutputError(f"the {self.name} backend has no virtual outputs")

    def close(self) -> None:
        """Gives back all that it took. Called on every way out."""


def check_size(width: int, height: int) -> None:
    """For outputs that have no list of modes."""
    if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE):
        raise OutputError(f"{width}x{height} is not within 1 to {MAX_SIDE} pixels a side")


def create(name: str, host: Host) -> Backend:
    backend: Backend = import_module(f"{__name__}.{name}").create(host)
    return backend
