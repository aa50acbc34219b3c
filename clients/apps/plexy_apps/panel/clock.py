"""The time of day as text."""

import time
from collections.abc import Callable

import plexy

# Aimed a little past the minute, so that the wake-up never finds the old one.
_LATE = 0.02


class Clock:
    """Wakes once a minute, when the minute changes."""

    def __init__(self, display: plexy.Display, pattern: str, changed: Callable[[], object]) -> None:
        self._display = display
        self._pattern = pattern
        self._changed = changed
        self.text = ""
        self._tick()

    def _tick(self) -> None:
        # The system's time zone may have been changed since.
        time.tzset()
        now = time.time()
        self.text = time.strftime(self._pattern, time.localtime(now))
        self._display.call_later(60 - now % 60 + _LATE, self._tick)
        self._changed()
