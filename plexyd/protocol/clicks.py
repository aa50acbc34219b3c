"""The one rule for double and triple clicks, for the server and for clients."""

import time

_INTERVAL_MS = 400
_DISTANCE = 4


def now_ms() -> int:
    """The clock of the input events."""
    return time.monotonic_ns() // 1_000_000 & 0xFFFFFFFF


class ClickCounter:
    def __init__(self) -> None:
        self._count = 0
        self._last: tuple[object, int, float, float] = (None, 0, 0.0, 0.0)

    def press(self, target: object, time_ms: int, x: float, y: float) -> int:
        """How many presses in a row this makes. Those of a row have equal targets."""
        last_target, then, last_x, last_y = self._last
        soon = (time_ms - then) & 0xFFFFFFFF < _INTERVAL_MS
        near = max(abs(x - last_x), abs(y - last_y)) <= _DISTANCE
        self._count = self._count + 1 if target == last_target and soon and near else 1
        self._last = (target, time_ms, x, y)
        return self._count
