"""Loads system libraries at run time, so that installing plexyd needs no -dev package."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import ctypes


class MissingLibraryError(Exception):
    """The text is one line that names the package to install."""


@functools.cache
def load(soname: str, package: str) -> ctypes.CDLL:
    import ctypes  # not on the way to the server's first reply

    try:
        return ctypes.CDLL(soname, use_errno=True)
    except OSError:
        raise MissingLibraryError(f"{soname} is missing: install the package {package}") from None
