"""Rations how often a client's titles are drawn anew: that is the slowest thing it can ask for."""

import time
from weakref import WeakKeyDictionary

from ..clients import Client

_INTERVAL_SECONDS = 0.1
_BURST_SECONDS = 1.0
_booked_until: WeakKeyDictionary[Client, float] = WeakKeyDictionary()


def book_redraw(client: Client) -> float:
    """Returns how long this redraw has to wait: 0 unless the client has had many just now."""
    now = time.monotonic()
    start = max(_booked_until.get(client, now), now)
    _booked_until[client] = start + _INTERVAL_SECONDS
    return max(start - now - _BURST_SECONDS, 0)
