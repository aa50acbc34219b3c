"""What the server draws around a window: decorations, or black in full screen."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import State
from ...render.buffer import Buffer
from ..base.rects import Insets
from ..shell.shell_surface import Furniture

if TYPE_CHECKING:
    from .decoration import Decoration
    from .window import Window

TITLE_HEIGHT = 32
BORDER = 1


def insets_of(layout: int) -> Insets:
    if layout == State.FULLSCREEN:
        return Insets()
    if layout:
        return Insets(top=TITLE_HEIGHT)
    return Insets(BORDER, TITLE_HEIGHT, BORDER, BORDER)


class Trim:
    def __init__(self, window: Window) -> None:
        self._window = window
        self._decoration: Decoration | None = None
        self._backdrop: Furniture | None = None

    def update(self) -> None:
        window = self._window
        fullscreen = window.geometry.shown_layout == State.FULLSCREEN
        if window.decorated and not fullscreen:
            if self._decoration is None:
                # It brings Pillow with it, which a server without decorations never needs.
                from .decoration import Decoration

                self._decoration = Decoration(window)
            self._decoration.update()
        elif self._decoration is not None:
            self._decoration.end()
            self._decoration = None
        if fullscreen and window.output is not None:
            if self._backdrop is None:
                self._backdrop = Furniture(window)
            area, surface = window.output.rect, self._backdrop.surface
            surface.move(area.x - window.rect.x, area.y - window.rect.y)
            if (surface.width, surface.height) != area.size:
                surface.show(Buffer.solid(0xFF000000), *area.size)
        elif self._backdrop is not None:
            self._backdrop.end()
            self._backdrop = None

    def remove(self) -> None:
        for part in (self._decoration, self._backdrop):
            if part is not None:
                part.end()
        self._decoration = self._backdrop = None
