"""When a size that the server asked for may show.

A configured size shows once its acknowledgement and a buffer of that size are both in, in either
order, so that no frame appears half changed. Until then commits at the old size show and others
are held. Acknowledging a serial settles the older ones. There are two exceptions:

- A size of 0x0 leaves the choice to the client, and holds nothing.
- With FREE_SIZE, any size will do after the acknowledgement.
"""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import ErrorCode, Feature
from ...protocol.errors import RequestError
from ...protocol.messages import Configure
from ...render.surface import Surface

if TYPE_CHECKING:
    from ..base.clients import Client

Size = tuple[int, int]
ANY_SIZE = (0, 0)
# Older ones are forgotten, as if they had merged in the client's queue.
_MAX_PENDING = 64


class _Pending(NamedTuple):
    serial: int
    size: Size
    sizing: int


class Configures:
    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self._client: Client = surface.client
        self._pending: deque[_Pending] = deque(maxlen=_MAX_PENDING)
        self._sent = 0
        self._acknowledged = 0
        # The size that shows, or that a new window was told to start with.
        self._size: Size | None = None
        # The size in the last configure that took effect.
        self.configured_size: Size | None = None
        # What that size was for: State.MAXIMIZED, FULLSCREEN or TILED_*, or 0 for floating.
        self.sizing = 0
        self._showing = False
        self._first_buffer_scale = 1

    @property
    def free_size(self) -> bool:
        return self._client.wants(Feature.FREE_SIZE)

    @property
    def outstanding(self) -> bool:
        """Whether a size has been asked for that does not show yet."""
        return any(pending.size != ANY_SIZE for pending in self._pending)

    @property
    def in_flight(self) -> bool:
        """Whether the client is still busy with the last configure."""
        # A client that picks its own size may find that it has nothing to redraw.
        return self._acknowledged < self._sent if self.free_size else bool(self._pending)

    @property
    def need_commits(self) -> bool:
        """Whether even a commit at the present size could settle something."""
        return self._due() is not None

    def start_at(self, size: Size, buffer_scale: int, sizing: int) -> None:
        """For a size that the client learns from WINDOW_CREATED, and need not acknowledge."""
        self._size = self.configured_size = size
        self._first_buffer_scale = buffer_scale
        self.sizing = sizing

    def send(self, size: Size, scale: float, sizing: int = 0) -> None:
        self._sent += 1
        buffer_scale = self._surface.buffer_scale if self._showing else self._first_buffer_scale
        self._client.send(Configure(self._surface.id, *size, scale, buffer_scale, self._sent))
        if not self._showing and size not in (self._size, ANY_SIZE):
            # A first frame at a size that is already out of date would only flash.
            self._size = None
            self._pending.clear()
        self._pending.append(_Pending(self._sent, size, sizing))

    def acknowledge(self, serial: int) -> None:
        if not 0 < serial <= self._sent:
            raise RequestError(ErrorCode.INVALID_SERIAL, f"serial {serial} was never sent")
        self._acknowledge(serial)
        due = self._due()
        if due is None or not self._showing:
            return
        if due.size == self._size or (due.size == ANY_SIZE and due.sizing == self.sizing):
            self._settle()

    def admit(self, size: Size, client_may_choose: bool) -> bool:
        if size == self._size or self._fits_due(size):
            return True
        return not self.outstanding and (client_may_choose or self.free_size)

    def committed(self) -> None:
        """An admitted buffer now shows."""
        self._showing = True
        self._size = self._surface.content[2:]
        if self._fits_due(self._size):
            self._settle()

    def hidden(self) -> None:
        self._showing = False
        self._first_buffer_scale = self._surface.buffer_scale

    def start_over(self) -> None:
        self._acknowledged = self._sent
        self._pending.clear()
        self._size = self.configured_size = None
        self.sizing = 0

    def _acknowledge(self, serial: int) -> None:
        self._acknowledged = max(self._acknowledged, serial)
        while self._pending and self._pending[0].serial < serial:
            self._pending.popleft()

    def _due(self) -> _Pending | None:
        """The configure that is acknowledged and waits for its buffer."""
        if self._pending and self._pending[0].serial <= self._acknowledged:
            return self._pending[0]
        return None

    def _fits_due(self, size: Size) -> bool:
        due = self._due()
        return due is not None and (due.size in (size, ANY_SIZE) or self.free_size)

    def _settle(self) -> None:
        _, self.configured_size, self.sizing = self._pending.popleft()
