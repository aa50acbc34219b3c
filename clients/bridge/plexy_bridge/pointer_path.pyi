from typing import Any

from typing_extensions import disjoint_base

@disjoint_base
class PointerCore:
    """A subclass sets the attributes, gives them their types, and has `_finish_after_read()`."""

    focus: Any
    position: tuple[float, float]
    resources: list[Any]
    relative: list[Any]
    _session: Any
    _host_focus: Any
    _host_position: tuple[float, float]
    _detached: bool
    _open: str | tuple[int, int] | None
    def motion(self, x: float, y: float) -> None: ...
    def relative_motion(self, dx: float, dy: float, raw_dx: float, raw_dy: float) -> None: ...
    def motion_read(self, is_cut_short: bool) -> None:
        """After a read that had motion. If it `is_cut_short`, the relative part may yet come."""
    def _send_relative(self, dx: float, dy: float, raw_dx: float, raw_dy: float) -> None:
        """Ends the frame."""
    def _place(self, x: float, y: float) -> None: ...
    def _end_frame(self) -> None: ...
