"""What the desktop needs from a backend's outputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...render.screen import Screen


class Mode(NamedTuple):
    width: int
    height: int
    refresh_mhz: int


class OutputError(Exception):
    """An output cannot do what was asked; the text tells the user why."""


# Width, height and refresh in mHz. Without a refresh, the monitor chooses.
ModeRequest = tuple[int, int, int | None]
# Red, green and blue from 0 to 65535, for evenly spaced inputs.
Ramp = Sequence[tuple[int, int, int]]


class Monitor:
    """The defaults are those of a virtual one."""

    name: str
    make: str
    model: str
    screen: Screen
    serial = ""
    connector: str | None = None
    """The kernel's name for it, where that is not `name`."""
    size_mm = (0, 0)
    subpixel = 0
    built_in = False
    doubtful = False
    """Nobody knows whether anything is plugged in."""
    orientation = 0
    """The Transform that makes up for the way in which it is mounted."""
    gamma_size = 0
    """0 without a gamma table."""

    @property
    def modes(self) -> Sequence[Mode]:
        """The modes on offer, the preferred one first."""
        raise NotImplementedError

    def check_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        """Raises OutputError if it has no such mode."""

    def test(self, plan: Mapping[Monitor, ModeRequest | None]) -> None:
        """Raises OutputError if its part of the plan cannot work. None stands for dark."""

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        """Changes the mode, also on `screen`, or raises OutputError."""
        raise NotImplementedError

    def set_power(self, on: bool) -> None:
        """Switches the picture, and `screen` with it, on or off, or raises OutputError."""
        raise NotImplementedError

    def set_gamma(self, ramp: Ramp | None) -> None:
        """None is the normal one. It lasts through modesets. Raises OutputError."""
