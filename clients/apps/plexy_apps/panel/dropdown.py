"""A menu that opens below the bar."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import plexy

from ..canvas import SHEET_MARGIN, Canvas, Rect, text_width
from ..theme import Palette
from .rows import Rows
from .sheet import ListSheet, outer_size

_ROW, _SEPARATOR, _PADDING = 30, 11, 6


def _height(item: plexy.MenuItem) -> int:
    return _SEPARATOR if item.label in ("", "-") else _ROW


class Dropdown(ListSheet):
    def __init__(
        self,
        display: plexy.Display,
        bar: plexy.Surface,
        corner: tuple[int, int],
        items: Sequence[plexy.MenuItem],
        most_height: int,
    ) -> None:
        self._items = items
        rows = Rows(len(items), max(1, (most_height - 2 * _PADDING) // _ROW))
        scrolls = rows.visible < rows.count
        height = rows.visible * _ROW if scrolls else sum(map(_height, items))
        widest = max(text_width(item.label, bar.scale) for item in items)
        size = outer_size(min(max(widest + 56, 180), 420), height + 2 * _PADDING)
        x, y = (place - SHEET_MARGIN for place in corner)
        super().__init__(display, bar.popup(x, y, *size, keyboard=True, format="RGBA"), rows)

    def _layout(self) -> Iterator[tuple[int, Rect]]:
        area = self._area.inset(_PADDING, _PADDING)
        y = area.y
        for index in self._rows.shown:
            rect = Rect(area.x, y, area.width, _height(self._items[index]))
            y = rect.bottom
            yield index, rect

    def _usable(self, index: int) -> bool:
        return self._items[index].action is not None and _height(self._items[index]) == _ROW

    def _step(self, direction: int) -> None:
        """Selects the next usable item in that direction, wrapping round at the ends."""
        index = self._rows.selected
        if index is None:
            index = -1 if direction > 0 else 0
        for _ in self._items:
            index = (index + direction) % len(self._items)
            if self._usable(index):
                self._rows.select(index)
                return

    def _choose(self, index: int) -> None:
        if self._usable(index) and (action := self._items[index].action):
            # Close first, so that the program has the keyboard back when it gets the action.
            self.close()
            action()

    def _paint(self, canvas: Canvas, colors: Palette) -> None:
        for index, rect in self._layout():
            if rect.height == _SEPARATOR:
                canvas.rule(rect.x + 6, rect.y + 6, rect.width - 12, colors.outline)
                continue
            color = colors.text if self._usable(index) else colors.faint_text
            if self._usable(index) and index == self._rows.selected:
                canvas.box(rect, colors.accent, 7)
                color = colors.on_accent
            canvas.text(rect.inset(12, 0), self._items[index].label, color)
