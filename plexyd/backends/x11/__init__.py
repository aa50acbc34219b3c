"""The desktop in a window of an X server."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ...system.libraries import MissingLibraryError, load
from .. import Backend, BackendError

if TYPE_CHECKING:
    from ..host import Host


def create(host: Host) -> Backend:
    if not os.environ.get("DISPLAY"):
        raise BackendError("the x11 backend needs DISPLAY: set it, or use --backend headless")
    try:
        load("libxcb.so.1", "libxcb1")
    except MissingLibraryError as error:
        raise BackendError(str(error)) from None

    from .backend import X11Backend

    return X11Backend(host, os.environ["DISPLAY"])
