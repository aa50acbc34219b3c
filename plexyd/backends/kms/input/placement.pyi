from collections.abc import Iterable
from typing import final

from ....desktop.outputs.outputs import Outputs

@final
class Placement:
    turned: bool
    """The device lies upside down."""
    def calibrate(self, text: str) -> None:
        """Takes udev's six numbers, and ignores anything else."""
    def aim(self, outputs: Outputs, names: Iterable[str], on_screen: bool) -> None:
        """At the first output named that exists. Failing that, an `on_screen` device lies over
        the built-in panel or the first output, and any other spans the layout."""
    def to_layout(self, x: float, y: float) -> tuple[float, float] | None:
        """From 0 to 1 on each side. None while there is no output."""
