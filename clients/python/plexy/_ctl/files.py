"""Writes plexyctl's pictures so that a failure never costs the file that was there."""

from __future__ import annotations

import contextlib
import os
import sys

from .._control import ControlError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping
    from typing import BinaryIO


def image_format(path: str, formats: Mapping[str, str]) -> str:
    """Pillow's name for what the file's ending asks for. No ending means PNG."""
    ending = os.path.splitext(path)[1].lower() or ".png"
    if ending not in formats:
        raise ControlError(f"cannot write {ending!r} files: use {', '.join(formats)}")
    return formats[ending]


@contextlib.contextmanager
def write_whole(path: str) -> Iterator[BinaryIO]:
    if path == "-":
        yield sys.stdout.buffer
        return
    try:
        if os.path.islink(path) or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path, "wb") as file:
                yield file
            return
        draft = os.path.join(os.path.dirname(path), f".plexyctl-{os.urandom(6).hex()}")
        try:
            with open(draft, "xb") as file:
                with contextlib.suppress(FileNotFoundError):
                    os.fchmod(file.fileno(), os.stat(path).st_mode & 0o777)
                yield file
            os.replace(draft, path)
        finally:
            with contextlib.suppress(OSError):
                os.unlink(draft)
    except OSError as error:
        raise ControlError(f"cannot write {path!r}: {error.strerror or error}") from None
