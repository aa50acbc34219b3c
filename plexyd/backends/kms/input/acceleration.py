"""How far the pointer goes for a mouse's motion."""

from math import hypot

from ....config import PointerConfig

# Speeds are in counts per millisecond at 1000 dpi. Below the first, motion is one to one.
_SLOW, _FAST = 0.4, 2.4
_TOP_GAIN = 2.5
_REFERENCE_DPI = 1000
# A report after a longer pause starts a new movement.
_PAUSE_MS = 100.0
# Fast mice report one count at a time, so speed is averaged over about this long.
_SMOOTHING_MS = 20.0


def dpi_from_hwdb(value: str) -> int:
    """Reads MOUSE_DPI, such as "800@125" or "400@500 *1600@500", where * marks the default."""
    settings = value.split()
    chosen = next((each for each in settings if each.startswith("*")), "".join(settings[:1]))
    number = chosen.lstrip("*").partition("@")[0]
    return int(number) if number.isdecimal() and int(number) else _REFERENCE_DPI


class Accelerator:
    def __init__(self, dpi: int = _REFERENCE_DPI) -> None:
        self._per_count = _REFERENCE_DPI / dpi
        self._last_ms = float("-inf")
        self._speed = 0.0

    def gain(self, dx: int, dy: int, time_ms: float, config: PointerConfig) -> float:
        base: float = 4.0**config.speed
        if config.acceleration == "flat":
            return base
        elapsed, self._last_ms = time_ms - self._last_ms, time_ms
        if not 0 <= elapsed < _PAUSE_MS:
            elapsed, self._speed = _PAUSE_MS, 0.0
        distance = hypot(dx, dy) * self._per_count
        self._speed = (self._speed * _SMOOTHING_MS + distance) / (_SMOOTHING_MS + elapsed)
        ramp = min(max((self._speed - _SLOW) / (_FAST - _SLOW), 0.0), 1.0)
        return base * self._per_count * (1 + (_TOP_GAIN - 1) * ramp)
