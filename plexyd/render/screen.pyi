from collections.abc import Callable
from typing import final

from .renderer import Framebuffer
from .scene import Scene
from .screen_view import ScreenView

_Box = tuple[int, int, int, int]

@final
class Screen(ScreenView):
    """One output's damage and frames.

    When a frame is due the screen calls `present`, which paints or scans out and sees to it that
    exactly one of presented() and retry() follows, at once or later. With no `present` the screen
    paints into memory of its own. Boxes are (x1, y1, x2, y2).
    """

    present: Callable[[], object] | None
    id: int
    """The output id that PRESENTED reports."""
    observers: list[Callable[[_Box], object]]
    """Called after each frame that changed something, with its bounds in upright pixels."""
    def __init__(
        self,
        scene: Scene,
        pixel_width: int,
        pixel_height: int,
        refresh_mhz: int,
        present: Callable[[], object] | None = None,
    ) -> None: ...
    def close(self) -> None: ...
    def set_mode(
        self, pixel_width: int, pixel_height: int, refresh_mhz: int, own: Framebuffer | None = None
    ) -> None:
        """A screen with memory of its own paints into `own`, or makes one at its first frame."""
    @property
    def refresh_mhz(self) -> int: ...

    # The frame clock.
    vblank: bool
    """Whether presented() gets the times of real vblanks. If not, frames are paced by the clock."""
    def set_active(self, active: bool) -> None:
        """An inactive screen draws nothing, and forgets a frame in flight. Waking repaints all."""
    def after_next_frame(self, callback: Callable[[], object]) -> None:
        """Calls back once the scene as it is now has been presented, or the screen is off."""
    def set_stepped(self, stepped: bool) -> None:
        """While stepped, frames happen only in step(), exactly one period apart on the wire."""
    def step(self) -> None: ...

    # For `present`.
    def paint(self, framebuffer: Framebuffer) -> list[_Box]:
        """Brings `framebuffer` up to date; returns what differs from the last presented frame."""
    def presented(self, time_ns: int = 0, zero_copy: bool = False, vblanks: int = 0) -> None:
        """The frame reached the screen at this CLOCK_MONOTONIC time (0 is now) and vblank count."""
    def rendered(self, time_ns: int) -> None:
        """When the GPU finished the last paint, so that the next starts in time; 0 is unknown."""
    def set_scanout_formats(self, device: int, formats: list[tuple[int, int]]) -> None:
        """What a surface that fills the screen is told to allocate."""
    def retry(self) -> None:
        """The frame did not make it: try again in one period."""

    # A hardware cursor.
    def set_cursor_plane(self, update: Callable[[], object] | None) -> None:
        """Leaves the cursor out of frames and calls `update`, once a turn, when it changes."""
    @property
    def cursor_serial(self) -> int:
        """Changes with the cursor's image, not with its place."""

    # For tests and statistics.
    def presented_pixels(self) -> bytes:
        """The screen's own memory as the frames so far have left it. Only without `present`."""
    @property
    def frames_composed(self) -> int: ...
    @property
    def frames_scanned_out(self) -> int: ...
    @property
    def pixels_painted(self) -> int: ...
