from collections.abc import Callable
from typing import Any, final

from ...desktop.seat.device import InputDevice
from .device import Device
from .parts import Part
from .regions import Regions

@final
class Frame:
    """Motion applies first, so that a press in the same frame lands at the new place."""

    open: bool
    claimant: object
    """The interface whose keys or keysyms it holds."""
    """Whether the device is a sender's and is emulating."""
    def __init__(self, input: InputDevice, regions: Regions) -> None: ...
    @property
    def events(self) -> dict[object, tuple[Callable[..., object], tuple[Any, ...]]]:
        """All but motion, in order. The key says what an event is about."""
    def to_layout(self, x: float, y: float) -> tuple[float, float] | None:
        """None for a place outside every region."""
    def clear(self) -> None: ...

def on_motion_relative(part: Part, x: float, y: float) -> None: ...
def on_motion_absolute(part: Part, x: float, y: float) -> None: ...
def on_frame(device: Device, last_serial: int, timestamp: int) -> None: ...
