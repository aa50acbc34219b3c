"""The configures that a program has been sent and has not acknowledged."""

from __future__ import annotations

from typing import Generic, TypeVar

T = TypeVar("T")

# A program that lags by more configures than this cannot acknowledge the oldest.
MAX_UNACKNOWLEDGED = 4096


class PendingConfigures(Generic[T]):
    """What each serial stands for. Acknowledging one settles those before it too."""

    def __init__(self) -> None:
        self._meanings: dict[int, T] = {}

    def __contains__(self, serial: int) -> bool:
        return serial in self._meanings

    def add(self, serial: int, meaning: T) -> None:
        if len(self._meanings) >= MAX_UNACKNOWLEDGED:
            del self._meanings[next(iter(self._meanings))]
        self._meanings[serial] = meaning

    def settle(self, serial: int) -> T | None:
        """The meaning of the latest that this settles, if any."""
        latest = None
        for settled in [sent for sent in self._meanings if sent <= serial]:
            latest = self._meanings.pop(settled)
        return latest


class SentSerials:
    """Those that a program may acknowledge. They include its last, which toolkits repeat."""

    def __init__(self) -> None:
        self._unacknowledged: PendingConfigures[None] = PendingConfigures()
        self._last: int | None = None

    def add(self, serial: int) -> None:
        self._unacknowledged.add(serial, None)

    def settle(self, serial: int) -> bool:
        if serial in self._unacknowledged:
            self._unacknowledged.settle(serial)
            self._last = serial
        return serial == self._last
