from typing import final

@final
class Scanout:
    """A lit CRTC and its primary plane. It borrows `fd`. A call that fails raises OSError."""

    def __init__(self, fd: int, crtc_id: int, plane_id: int, properties: dict[str, int]) -> None:
        """`properties` are the ids of the plane's and the CRTC's. Without any, flips are legacy."""
    def flip(
        self, fb_id: int, damage: list[tuple[int, int, int, int]], serial: int, fence: int
    ) -> None:
        """Queues a frame, to show once the sync file `fence` (or -1) signals. No damage is all."""
    def accepts(self, fb_id: int) -> bool:
        """Whether a flip to this framebuffer is worth trying."""
    def queue_gamma(self, table: bytes) -> None:
        """A GAMMA_LUT for the next flip to carry. Empty is the normal one."""
    def set_cursor(self, handle: int, width: int, height: int, hot_x: int, hot_y: int) -> None: ...
    def move_cursor(self, x: int, y: int) -> None: ...

def read_flips(fd: int) -> list[tuple[int, int, int]]:
    """The serial, time and vblank count of each completed flip. `fd` must not block."""
