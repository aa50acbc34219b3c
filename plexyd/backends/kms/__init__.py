"""Real screens through kernel mode setting, and real input devices."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from .. import Backend, BackendError

if TYPE_CHECKING:
    from ..host import Host


def create(host: Host) -> Backend:
    # `auto` comes here on every machine: one without a card must not pay for the imports.
    if not os.path.isdir("/dev/dri"):
        raise BackendError("there is no graphics card (no /dev/dri): use --backend headless or x11")

    from ...system.libraries import MissingLibraryError
    from .backend import KmsBackend

    try:
        return KmsBackend(host)
    except MissingLibraryError as error:
        raise BackendError(str(error)) from None
