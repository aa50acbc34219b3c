"""What one window's decoration looks like. Importing this loads Pillow."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...theme import BAR_PADDING, TITLE_HEIGHT, decorations
from ..base.context import Context
from ..base.rects import Insets, Rect
from .caption import Caption
from .pieces import Piece, Pieces

if TYPE_CHECKING:
    from ...config.model import Theme
    from .window import Window

# The steps that handle the whole picture of a title must stay short too.
_WIDEST_TITLE = 2048


def rehearse(theme: Theme, scale: float) -> None:
    """Loads the fonts, and draws what most windows share. Any thread may call it."""
    for active in (True, False):
        colors = decorations.palette(theme.dark, active)
        decorations.floating_frame(colors, scale, decorations.CORNER, decorations.CORNER)
    for _ in decorations.title(decorations.Lettering("A", theme.dark, scale, theme.font, 64)):
        pass


class DecorationPicture:
    """Coordinates start at the content's corner."""

    def __init__(
        self, context: Context, window: Window, on_title_drawn: Callable[[], None]
    ) -> None:
        self._context = context
        self._window = window
        self._pieces = Pieces(context.scene)
        window.frame.add(self._pieces.group, behind=True)
        self._caption = Caption(context.tasks, on_title_drawn)

    def show(self, text: str, buttons: tuple[str, ...], area: Rect, hovered: str | None) -> None:
        """`area` is that of the buttons."""
        window = self._window
        colors = decorations.palette(self._context.config.theme.dark, window.active)
        pieces = self._frame_pieces(colors)
        if buttons:
            pieces.append((decorations.buttons(colors, window.scale, buttons, hovered), area))
        self._pieces.show(pieces + self._title_pieces(text, window.active, area.x - BAR_PADDING))

    def end(self) -> None:
        self._caption.end()
        self._pieces.end()

    def _frame_pieces(self, colors: decorations.Palette) -> list[Piece]:
        window = self._window
        width, height = window.rect.size
        if window.shown_sizing:
            return [
                (
                    decorations.flat_bar(colors, window.scale),
                    Rect(0, -TITLE_HEIGHT, width, TITLE_HEIGHT),
                )
            ]
        across, down = min(decorations.CORNER, width // 2), min(decorations.CORNER, height)
        frame = decorations.floating_frame(colors, window.scale, across, down)
        shadow, above = decorations.SHADOW, decorations.SHADOW + TITLE_HEIGHT
        corner, middle, lower = shadow + across, width - 2 * across, height - down
        return [
            *((decorations.solid(colors.border), seam) for seam in self._seams()),
            (frame.top_left, Rect(-shadow, -above, corner, above)),
            (frame.top, Rect(across, -above, middle, above)),
            (frame.top_right, Rect(width - across, -above, corner, above)),
            (frame.left, Rect(-shadow, 0, shadow, lower)),
            (frame.right, Rect(width, 0, shadow, lower)),
            (frame.bottom_left, Rect(-shadow, lower, corner, down + shadow)),
            (frame.bottom, Rect(across, height, middle, shadow)),
            (frame.bottom_right, Rect(width - across, lower, corner, down + shadow)),
        ]

    def _seams(self) -> list[Rect]:
        """Where rounding may leave a pixel that neither the content nor the frame covers."""
        window = self._window
        if window.scale.is_integer():
            return []
        content = Rect(0, 0, *window.rect.size)
        outer = content if (4 * window.scale).is_integer() else content.grown(Insets(1, 0, 1, 1))
        return outer.without(content.shrunk(Insets(right=1, bottom=1)))

    def _title_pieces(self, text: str, active: bool, right: int) -> list[Piece]:
        """In the middle of the bar, as far as the buttons allow."""
        window = self._window
        left = 3 * BAR_PADDING
        room = min((right - left) // 4 * 4, _WIDEST_TITLE)
        if room <= 0 or not text:
            return []
        theme = self._context.config.theme
        self._caption.want(decorations.Lettering(text, theme.dark, window.scale, theme.font, room))
        if (title := self._caption.picture) is None:
            return []
        width = min(title.width, room)
        x = max(min((window.rect.width - width) // 2, right - width), left)
        picture = title.active if active else title.inactive
        return [(picture, Rect(x, -TITLE_HEIGHT, width, TITLE_HEIGHT))]
