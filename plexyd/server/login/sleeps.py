"""Tells whether the machine has slept while no server was there to hear of it."""

import time


def reading() -> list[float]:
    """The suspends that the kernel has counted, and the seconds asleep, with hibernation."""
    try:
        with open("/sys/power/suspend_stats/success", "rb") as file:
            suspends = int(file.read())
    except (OSError, ValueError):
        suspends = 0
    return [suspends, time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()]


def slept_since(earlier: object) -> bool:
    """Takes a reading, or whatever a damaged file holds in its place."""
    suspends, seconds = reading()
    match earlier:
        case [int(suspends_then), float(seconds_then)]:
            return suspends != suspends_then or seconds - seconds_then > 1
    return False
