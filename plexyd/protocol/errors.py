"""The peer's mistakes, as opposed to our own."""

import errno

from .constants import ErrorCode


class RequestError(Exception):
    """A request is refused: the client gets ERROR with this code and text, and lives on."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def no_such_surface(surface_id: int) -> RequestError:
    return RequestError(
        ErrorCode.INVALID_WINDOW, f"no window or surface {surface_id} on this connection"
    )


def is_exhaustion(error: BaseException) -> bool:
    """Whether the process ran out of memory or descriptors, which is nobody's mistake."""
    return isinstance(error, MemoryError) or (
        isinstance(error, OSError) and error.errno in (errno.EMFILE, errno.ENFILE, errno.ENOMEM)
    )
