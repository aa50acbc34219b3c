"""What the desktop needs from a backend's outputs."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ...render.screen import Screen


class Mode(NamedTuple):
    width: int
    height: int
    refresh_mhz: int


class OutputError(Exception):
    """An output cannot do what was asked; the text tells the user why."""


class Monitor(Protocol):
    name: str
    make: str
    model: str
    size_mm: tuple[int, int]
    subpixel: int
    screen: Screen

    @property
    def modes(self) -> Sequence[Mode]:
        """The modes on offer, the preferred one first."""

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        """Changes the mode, also on `screen`, or raises OutputError."""

    def set_power(self, on: bool) -> None:
        """Switches the picture, and `screen` with it, on or off, or raises OutputError."""
