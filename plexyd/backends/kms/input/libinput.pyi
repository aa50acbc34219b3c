from typing import final

from ..session import Session
from .device import Device
from .settings import Settings

def load() -> None:
    """Raises MissingLibraryError."""

@final
class Handle:
    """A device in libinput. It must not be used once it is removed."""

    listener: Device | None
    @property
    def calibrates(self) -> bool:
        """Whether libinput applies udev's calibration matrix to it."""
    def set_left_handed(self, left_handed: bool) -> bool:
        """Returns whether libinput can do that for the device."""
    def show_lights(self, lit: int) -> None: ...
    def configure(self, settings: Settings) -> None: ...

@final
class Libinput:
    def __init__(self, session: Session) -> None: ...
    @property
    def fd(self) -> int: ...
    def add(self, path: str) -> Handle | None:
        """None if libinput refuses the device."""
    def remove(self, handle: Handle) -> None: ...
    def read(self) -> None: ...
    def close(self) -> None: ...
