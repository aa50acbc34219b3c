"""Loads system libraries at run time, so that installing plexyd needs no -dev package."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import ctypes
    from collections.abc import Mapping
    from typing import Any

    # By function name: the ctypes type of the result, then those of the arguments.
    Signatures = Mapping[str, tuple[Any, ...]]


class MissingLibraryError(Exception):
    """The text is one line that names the package to install."""


@functools.cache
def load(soname: str, package: str) -> ctypes.CDLL:
    import ctypes  # here, because a headless start needs no library

    try:
        return ctypes.CDLL(soname, use_errno=True)
    except OSError:
        raise MissingLibraryError(f"{soname} is missing: install the package {package}") from None


def bind(soname: str, package: str, signatures: Signatures, prefix: str = "") -> ctypes.CDLL:
    """Loads a library and declares its functions, whose names all start with `prefix`."""
    library = load(soname, package)
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, prefix + name, None)
        if function is None:
            raise MissingLibraryError(f"{soname} lacks {prefix}{name}: install a newer {package}")
        function.restype, function.argtypes = result, arguments
    return library
