from collections.abc import Callable
from typing import final

from evdev import AbsInfo

from ....config import PointerConfig
from ....desktop.seat.device import InputDevice
from .placement import Placement
from .settings import Settings

@final
class Accelerator:
    """How far the pointer goes for a motion."""

    def __init__(self, dpi: float = 1000) -> None: ...
    def gain(
        self, dx: float, dy: float, time_ms: float, settings: Settings | PointerConfig
    ) -> float: ...

@final
class Reports:
    """A report that holds only motion is applied here.

    The rest of any other goes to `on_report`, as (type, code, value), which must then call `move`
    or `skip`. `on_dropped` is called after the kernel's queue has overflowed and been emptied.
    """

    settings: Settings
    placement: Placement | None
    """With one, absolute axes place the pointer."""
    pad_scale: float
    """If not 0, absolute axes move the pointer, by this many counts each."""
    passes_axes: bool
    """Whether absolute axes go to `on_report`."""
    on_scroll: Callable[[float, float], object] | None
    """While set, it gets the relative motion in place of the pointer."""
    travel: float
    """Grows with all relative motion."""
    def __init__(
        self,
        fd: int,
        device: InputDevice,
        accelerator: Accelerator,
        on_report: Callable[[list[tuple[int, int, int]]], object],
        on_dropped: Callable[[], object],
        on_gone: Callable[[], object],
    ) -> None: ...
    @property
    def time_ms(self) -> float: ...
    def set_axis(self, code: int, info: AbsInfo) -> None: ...
    def read(self) -> None: ...
    def move(self, anyway: bool) -> None:
        """Applies the report's motion. `anyway` places the pointer even if no axis changed."""
    def skip(self) -> None: ...
    def close(self) -> None: ...
