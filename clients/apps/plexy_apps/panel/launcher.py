"""The list of installed programs, narrowed by typing."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import plexy
from plexyd.system.desktop_entries import Entry, LaunchError

from ..canvas import Canvas, Rect, text_width
from ..theme import Palette
from .entries import search
from .icons import icon
from .launching import launch
from .rows import Rows
from .sheet import ListSheet, outer_size

_WIDTH, _HEADER, _ROW, _PADDING = 380, 56, 48, 8
_LONGEST_QUERY = 100


def launcher_size(most_height: int) -> tuple[int, int]:
    rows = min(max((most_height - _HEADER - _PADDING) // _ROW, 1), 8)
    return outer_size(_WIDTH, _HEADER + rows * _ROW + _PADDING)


class Launcher(ListSheet):
    def __init__(
        self, display: plexy.Display, surface: plexy.Surface, entries: list[Entry]
    ) -> None:
        super().__init__(display, surface, Rows(0, 0))
        self._entries = entries
        self._set_query("")

    def _set_query(self, query: str) -> None:
        self._query = query[:_LONGEST_QUERY]
        self._failures: dict[int, str] = {}
        self._matches = search(self._entries, self._query)
        self._rows = Rows(len(self._matches), int(self._area.height - _HEADER) // _ROW)
        self._rows.select(0)

    def _key(self, event: plexy.KeyEvent) -> None:
        if event.text:
            self._set_query(self._query + event.text)
        elif event.name == "BackSpace":
            self._set_query("" if "ctrl" in event.modifiers else self._query[:-1])
        elif event.shortcut == "ctrl+v":
            with contextlib.suppress(plexy.RefusedError, plexy.TransferError):
                pasted = (self._display.clipboard.paste() or "")[:_LONGEST_QUERY]
                self._set_query(self._query + " ".join(pasted.split()))
        super()._key(event)

    def _choose(self, index: int) -> None:
        try:
            launch(self._matches[index])
        except LaunchError as error:
            self._failures[index] = f"Cannot start: {error}"
            self.surface.redraw()
        else:
            self.close()

    def _layout(self) -> Iterator[tuple[int, Rect]]:
        area = self._area.inset(_PADDING, 0)
        for place, index in enumerate(self._rows.shown):
            yield index, Rect(area.x, area.y + _HEADER + place * _ROW, area.width, _ROW)

    def _paint(self, canvas: Canvas, colors: Palette) -> None:
        self._paint_query(canvas, colors)
        for index, rect in self._layout():
            entry = self._matches[index]
            if index == self._rows.selected:
                canvas.box(rect, colors.active, 8)
            picture = icon(entry.icon, entry.name, canvas.pixels(32))
            canvas.picture(Rect(rect.x + 8, rect.y, 32, _ROW), picture)
            words = rect.after(42).inset(10, 0)
            detail, color = entry.comment, colors.faint_text
            if index in self._failures:
                detail, color = self._failures[index], colors.danger
            name_y = words.y - 8 if detail else words.y
            canvas.text(words._replace(y=name_y), entry.name, colors.text, 14)
            canvas.text(words._replace(y=words.y + 9), detail, color, 11.5)
        if not self._matches:
            area = Rect(self._area.x, self._area.y + _HEADER, _WIDTH, _ROW)
            canvas.text(area, "No program matches", colors.faint_text, align="center")

    def _paint_query(self, canvas: Canvas, colors: Palette) -> None:
        field = Rect(self._area.x, self._area.y, _WIDTH, _HEADER).inset(_PADDING, _PADDING)
        canvas.box(field, colors.card, 8)
        canvas.outline(field, colors.outline, 8)
        line = field.inset(14, 0)
        typed = min(text_width(self._query, canvas.scale, 14), line.width) if self._query else 0
        canvas.box(Rect(line.x + typed, line.y + 11, 1.5, line.height - 22), colors.accent)
        if self._query:
            canvas.text(line, self._query, colors.text, 14)
        else:
            canvas.text(line.after(5), "Type to search", colors.faint_text, 14)
