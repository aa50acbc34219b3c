"""An event device on a descriptor that the session has opened."""

from __future__ import annotations

import array
import fcntl

import evdev
from evdev import ecodes

from .kinds import codes_in

_BITMAP_BYTES = 96


def _read_ioctl(number: int, size: int) -> int:
    return 2 << 30 | size << 16 | ord("E") << 8 | number


class Node(evdev.InputDevice[str]):
    """evdev's own constructor opens the path, which only the seat manager may do."""

    def __init__(self, fd: int, path: str) -> None:
        self.fd = fd
        self.path = path
        self.keys = self._codes(ecodes.EV_KEY)
        self.absolute_axes = self._codes(ecodes.EV_ABS)
        self.lights = self._codes(ecodes.EV_LED)

    def _codes(self, event_type: int) -> frozenset[int]:
        return self._bits(0x20 + event_type)  # EVIOCGBIT

    def active_switches(self) -> frozenset[int]:
        return self._bits(0x1B)  # EVIOCGSW

    def _bits(self, request: int) -> frozenset[int]:
        bitmap = bytearray(_BITMAP_BYTES)
        fcntl.ioctl(self.fd, _read_ioctl(request, len(bitmap)), bitmap)
        return codes_in(int.from_bytes(bitmap, "little"))

    def slot_values(self, axis: int, slots: int) -> list[int]:
        values = array.array("i", [axis, *[0] * slots])
        fcntl.ioctl(self.fd, _read_ioctl(0x0A, 4 * len(values)), values)  # EVIOCGMTSLOTS
        return values[1:].tolist()

    def close(self) -> None:
        """The session closes the descriptor."""
        self.fd = -1
