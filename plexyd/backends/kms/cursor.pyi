from typing import final

from ..._wire import Reactor
from ...render.pointer import Pointer
from ...render.screen import Screen
from ...system.drm.card import Card
from ...system.drm.scanout import Scanout

@final
class HardwareCursor:
    """Leaves the cursor to the screen's painting whenever the hardware cannot show it."""

    def __init__(
        self, card: Card, scanout: Scanout, screen: Screen, pointer: Pointer, reactor: Reactor
    ) -> None: ...
    def use_if_possible(self) -> None: ...
    def close(self) -> None: ...
