"""What the server draws around each window: a decoration, or black in full screen."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import State
from ...render.buffer import Buffer
from ..base.context import Context
from ..base.rects import Rect
from ..seat.seat import Seat
from ..shell.shell_surface import DecorationSurface
from .closing import Closing
from .grabs import WindowGrabs
from .manager import WindowManager

if TYPE_CHECKING:
    from .decoration import Decoration
    from .window import Window


class Chrome:
    def __init__(
        self,
        context: Context,
        seat: Seat,
        windows: WindowManager,
        grabs: WindowGrabs,
        closing: Closing,
        open_menu: Callable[[Window, tuple[float, float]], None],
    ) -> None:
        self._context = context
        self._scene = context.scene
        # None until the first decoration.
        self._is_loading: bool | None = None
        # X11's picture lies behind all windows then.
        self._has_backdrops = not context.config.x11_root
        self._decoration_parts = context, seat, windows, grabs, closing, open_menu
        self._decorations: dict[Window, Decoration] = {}
        self._backdrops: dict[Window, DecorationSurface] = {}
        windows.arranged.connect(self._update)
        windows.ended.connect(self._remove)

    def _update(self, window: Window) -> None:
        fullscreen = window.shown_sizing == State.FULLSCREEN
        if window.decorated and not fullscreen:
            self._decorate(window)
        elif window in self._decorations:
            self._decorations.pop(window).end()
        if fullscreen and window.output is not None and self._has_backdrops:
            self._fill_behind(window, window.output.rect)
        elif window in self._backdrops:
            self._backdrops.pop(window).end()

    def _decorate(self, window: Window) -> None:
        if window not in self._decorations:
            from .decoration import Decoration

            self._decorations[window] = Decoration(*self._decoration_parts, window)
            if self._is_loading is None:
                self._load_art(window.scale)
            if not self._is_loading:
                self._decorations[window].add_picture()
        self._decorations[window].update()

    def _load_art(self, scale: float) -> None:
        """Pillow and the fonts take several refreshes to load, and fontconfig can take seconds."""
        theme = self._context.config.theme

        def load() -> None:
            from .decoration_picture import rehearse

            rehearse(theme, scale)

        self._is_loading = f"{__package__}.decoration_picture" not in sys.modules
        if self._is_loading:
            self._context.tasks.run_in_thread(load, self._art_loaded)

    def _art_loaded(self) -> None:
        self._is_loading = False
        for decoration in self._decorations.values():
            decoration.add_picture()

    def _fill_behind(self, window: Window, area: Rect) -> None:
        if window not in self._backdrops:
            self._backdrops[window] = DecorationSurface(self._scene, window)
        surface = self._backdrops[window].surface
        surface.move(area.x - window.rect.x, area.y - window.rect.y)
        if (surface.width, surface.height) != area.size:
            surface.show(Buffer.solid(0xFF000000), *area.size)

    def _remove(self, window: Window) -> None:
        for part in (self._decorations.pop(window, None), self._backdrops.pop(window, None)):
            if part is not None:
                part.end()
