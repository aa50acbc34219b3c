"""What the command line and the environment ask of a bridge."""

from __future__ import annotations

from typing import Literal, NamedTuple

ShmDriver = Literal["noop", "copy", "dmabuf"]
DataDriver = Literal["noop", "copy"]

BASE_DPI = 96
BASE_CURSOR_SIZE = 24


class Accelerator(NamedTuple):
    """A key that programs do not get. `modifiers` holds Mod bits; `keysym` is lower case."""

    modifiers: int
    keysym: int


class Options(NamedTuple):
    display: str
    parent: bool = False
    socket: str | None = None
    x11: bool = False
    # Whether X11 is the whole screen, with a real root window. Only plexyd asks for that.
    x11_root: bool = False
    scale: float = 1.0
    dpi: tuple[int, ...] = ()
    accelerators: frozenset[Accelerator] = frozenset()
    shm_driver: ShmDriver = "noop"
    data_driver: DataDriver = "noop"
    reconnect_timeout: float = 600.0
    cursor_size: int = BASE_CURSOR_SIZE
    command: tuple[str, ...] = ()

    def choose_dpi(self, exact: float) -> float:
        """The nearest bucket, or the exact value if there are none."""
        return min(self.dpi, key=lambda bucket: abs(bucket - exact), default=exact)
