"""A line of text below the bar, about what the pointer rests on."""

from __future__ import annotations

import plexy

from ..canvas import Canvas, Rect, text_width
from ..theme import palette
from .layout import HEIGHT

_DELAY = 0.6
_HEIGHT, _PADDING, _GAP, _WIDEST = 28, 10, 4, 600


class Tooltip:
    def __init__(self, display: plexy.Display, bar: plexy.Surface) -> None:
        self._display = display
        self._bar = bar
        self._wanted: tuple[str, Rect] | None = None
        self._timer: plexy.Handle | None = None
        self._popup: plexy.Surface | None = None

    def want(self, text: str, below: Rect) -> None:
        """It shows after a moment, or at once if it takes the place of another."""
        if (text, below) != self._wanted:
            delay = _DELAY if self._popup is None else 0
            self.hide()
            self._wanted = text, below
            self._timer = self._display.call_later(delay, lambda: self._show(text, below))

    def hide(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        if self._popup is not None:
            self._popup.close()
        self._wanted = self._timer = self._popup = None

    def _show(self, text: str, below: Rect) -> None:
        bar = self._bar
        if bar.closed:
            return
        width = min(round(text_width(text, bar.scale)) + 2 * _PADDING + 2, _WIDEST, bar.width)
        x = round(below.x + (below.width - width) / 2)

        def draw(frame: plexy.Frame) -> None:
            canvas, colors = Canvas(frame.size, frame.scale), palette(self._display)
            rect = Rect(0, 0, width, _HEIGHT)
            canvas.box(rect, colors.card, 7)
            canvas.outline(rect, colors.outline, 7)
            canvas.text(rect.inset(_PADDING, 0), text, colors.text, align="center")
            frame.paste(canvas.image)

        self._popup = bar.popup(x, HEIGHT + _GAP, width, _HEIGHT, format="RGBA")
        self._popup.input_region = []
        self._popup.on_draw = draw
