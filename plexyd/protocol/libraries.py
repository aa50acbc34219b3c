"""Loads system libraries at run time, so that installing plexyd needs no -dev package."""

import ctypes
import functools


class MissingLibraryError(Exception):
    """The text is one line that names the package to install."""


@functools.cache
def load(soname: str, package: str) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(soname, use_errno=True)
    except OSError:
        raise MissingLibraryError(f"{soname} is missing: install the package {package}") from None
