"""The base of the objects that a Wayland program talks to."""

from __future__ import annotations

import time
from array import array
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from plexyd.protocol.objects import NO_MEMORY, Object, ProtocolError

from ..session import Session
from .tables import WlDisplay

T = TypeVar("T")


class Lazy(Generic[T]):
    """A part that is made at first use, so a protocol that the program never binds costs nothing.

    Making a part may subscribe to the host's events, enable a feature or ask for trust.
    """

    __slots__ = ("_make", "_part")

    def __init__(self, make: Callable[[], T]) -> None:
        self._make = make
        self._part: T | None = None

    def get(self) -> T:
        if self._part is None:
            self._part = self._make()
        return self._part


class Resource(Object):
    def __init__(self, session: Session, id: int | None, version: int = 1) -> None:
        super().__init__(session.channel, id, version)
        self.session = session
        self.host = session.host


class PrivilegedGlobal(Resource):
    """A global that watches or drives other programs. Only a program that binds one is trusted."""

    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        if not self.host.trust() and self.host.has_control_socket:
            raise ProtocolError(
                None, WlDisplay.ERROR_IMPLEMENTATION, f"the host does not allow {self.interface}"
            )


def over_limit(message: str) -> ProtocolError:
    return ProtocolError(None, NO_MEMORY, message)


def now_ms() -> int:
    return time.monotonic_ns() // 1_000_000


def uint32_array(values: Iterable[int]) -> bytes:
    """A Wayland array of 32-bit numbers."""
    return array("I", values).tobytes()


def timestamp(time_ns: int) -> tuple[int, int, int]:
    """The high and low halves of the seconds, and the nanoseconds."""
    seconds, nanoseconds = divmod(time_ns, 1_000_000_000)
    return seconds >> 32, seconds & 0xFFFFFFFF, nanoseconds
