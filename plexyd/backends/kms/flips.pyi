from asyncio import AbstractEventLoop
from collections.abc import Callable
from typing import final

from ...render.scene import Scene
from ...render.screen import Screen
from ...system.drm.scanout import Scanout
from .cursor import HardwareCursor
from .framebuffers import Imports
from .swapchain import Swapchain

@final
class FlipEvents:
    """Hands each of a card's completed flips to the monitor that waits for it."""

    def __init__(self, loop: AbstractEventLoop, fd: int, monotonic: bool) -> None: ...
    def read(self) -> None: ...

@final
class Flips:
    def __init__(
        self,
        events: FlipEvents,
        scanout: Scanout,
        scene: Scene,
        screen: Screen,
        swapchain: Swapchain,
        imports: Imports | None,
        takes_tiled: bool,
        cursor: HardwareCursor | None,
        stuck: Callable[[], None],
    ) -> None:
        """It owns `swapchain`. Without `imports` there is no direct scanout."""
    def present(self) -> None: ...
    def close(self, replaced: bool) -> None:
        """`replaced` says that the plane already shows something else."""
