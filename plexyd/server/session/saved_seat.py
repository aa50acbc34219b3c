"""The keyboard's layout and locks and the pointer's place, kept for the next server."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from ...desktop.outputs.outputs import Outputs
from ...desktop.seat.seat import Seat
from ...system.libraries import MissingLibraryError


class SavedSeat:
    """Motion is never a reason to write, so a crash puts the pointer where it was last saved."""

    def __init__(self, seat: Seat, outputs: Outputs, on_change: Callable[[], object]) -> None:
        self._seat = seat
        self._outputs = outputs
        self._on_change = on_change
        # XKB's locked modifiers and group, once a key has been used.
        self._locks: tuple[int, int] | None = None
        seat.keyboard.modifiers_changed.connect(self._follow_keyboard)

    def snapshot(self) -> dict[str, object]:
        pointer = self._seat.pointer
        return {"locks": self._locks, "pointer": [pointer.x, pointer.y]}

    def restore(self, saved: object) -> None:
        """Takes an earlier snapshot, or whatever a damaged file holds in its place."""
        match saved:
            case {"locks": [int(locked), int(group)]} if 0 <= locked < 1 << 32 and 0 <= group < 32:
                keyboard = self._seat.keyboard
                with contextlib.suppress(MissingLibraryError):
                    keyboard.set_masks(keyboard.keys, (0, 0, locked, group))
        match saved:
            case {"pointer": [float(x), float(y)]} if self._outputs.at(x, y):
                self._seat.pointer.warp(x, y)

    def _follow_keyboard(self) -> None:
        _, _, locked, group = self._seat.keyboard.keys.masks
        if (locked, group) != self._locks:
            self._locks = locked, group
            self._on_change()
