"""What the launcher and the drop-down menus share: a list in a popup with a shadow."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import plexy

from ..canvas import SHEET_MARGIN, Canvas, Rect
from ..theme import Palette, palette
from .rows import Rows


def outer_size(width: float, height: float) -> tuple[int, int]:
    """The surface's size for a sheet of this size."""
    return round(width) + 2 * SHEET_MARGIN, round(height) + 2 * SHEET_MARGIN


class ListSheet:
    def __init__(self, display: plexy.Display, surface: plexy.Surface, rows: Rows) -> None:
        self.surface = surface
        self._display = display
        self._rows = rows
        width, height = (side - 2 * SHEET_MARGIN for side in (surface.width, surface.height))
        self._area = Rect(SHEET_MARGIN, SHEET_MARGIN, width, height)
        self._pressed = False
        self.on_finish: Callable[[], object] = lambda: None
        """Called when a choice or Escape closes it, but not when the server dismisses it."""
        surface.input_region = [(SHEET_MARGIN, SHEET_MARGIN, width, height)]
        surface.on_draw = self._draw
        surface.on_key = self._key
        surface.on_motion = self._hover
        surface.on_scroll = self._scroll
        surface.on_button = self._press
        surface.on_button_release = self._release

    def close(self) -> None:
        self.surface.close()
        self.on_finish()

    def _layout(self) -> Iterator[tuple[int, Rect]]:
        """The index and place of each row that shows."""
        raise NotImplementedError

    def _paint(self, canvas: Canvas, colors: Palette) -> None:
        raise NotImplementedError

    def _choose(self, index: int) -> None:
        raise NotImplementedError

    def _step(self, direction: int) -> None:
        self._rows.select(0 if self._rows.selected is None else self._rows.selected + direction)

    def _key(self, event: plexy.KeyEvent) -> None:
        steps = {"Down": 1, "Tab": 1, "Up": -1, "ISO_Left_Tab": -1}
        pages = {"Next": 1, "Prior": -1}
        if event.name == "Escape":
            self.close()
        elif event.name in steps:
            self._step(steps[event.name])
        elif event.name in pages:
            self._rows.select((self._rows.selected or 0) + pages[event.name] * self._rows.visible)
        elif event.name in ("Return", "KP_Enter") and self._rows.selected is not None:
            self._choose(self._rows.selected)
        self.surface.redraw()

    def _row_at(self, x: float, y: float) -> int | None:
        return next((index for index, rect in self._layout() if rect.contains(x, y)), None)

    def _hover(self, event: plexy.MotionEvent | plexy.ScrollEvent) -> None:
        if (index := self._row_at(event.x, event.y)) not in (None, self._rows.selected):
            self._rows.selected = index
            self.surface.redraw()

    def _scroll(self, event: plexy.ScrollEvent) -> None:
        self._rows.scroll(event.dy)
        self._hover(event)
        self.surface.redraw()

    def _press(self, event: plexy.ButtonEvent) -> None:
        self._pressed = event.button == "left"

    def _release(self, event: plexy.ButtonEvent) -> None:
        if self._pressed and (index := self._row_at(event.x, event.y)) is not None:
            self._choose(index)
        self._pressed = False

    def _draw(self, frame: plexy.Frame) -> None:
        canvas, colors = Canvas(frame.size, frame.scale), palette(self._display)
        canvas.sheet(self._area, colors)
        self._paint(canvas, colors)
        if self._rows.count > self._rows.visible:
            rects = [rect for _, rect in self._layout()]
            top, height = rects[0].y, rects[-1].bottom - rects[0].y
            length = max(16, height * self._rows.visible / self._rows.count)
            top += (height - length) * self._rows.first / (self._rows.count - self._rows.visible)
            canvas.box(Rect(self._area.right - 5.5, top, 3, length), colors.active, 1.5)
        frame.paste(canvas.image)
