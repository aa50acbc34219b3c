"""The desktop in a window of a Wayland desktop, spoken to with the project's own codec."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from .. import Backend, BackendError

if TYPE_CHECKING:
    from ..host import Host


def create(host: Host) -> Backend:
    name = os.environ.get("WAYLAND_DISPLAY")
    if not name:
        raise BackendError(
            "the wayland backend needs WAYLAND_DISPLAY: set it, or use --backend headless"
        )

    from .backend import WaylandBackend

    return WaylandBackend(host, os.path.join(os.environ.get("XDG_RUNTIME_DIR", ""), name))
