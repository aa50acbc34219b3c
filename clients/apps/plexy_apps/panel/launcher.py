"""The list of installed programs, narrowed by typing, and the command that was typed."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import plexy
from plexyd.system.desktop_entries import Entry, LaunchError

from ..canvas import Canvas, Rect, text_width
from ..theme import Palette
from .commands import Command, command_in
from .entries import search
from .icons import icon
from .launching import launch
from .rows import Rows
from .sheet import ListSheet, outer_size

_WIDTH, _HEADER, _ROW, _PADDING = 380, 56, 48, 8
_LONGEST_QUERY = 4096
# More than fit into the field.
_SHOWN_CHARACTERS = 128


def launcher_size(most_height: int) -> tuple[int, int]:
    rows = min(max((most_height - _HEADER - _PADDING) // _ROW, 1), 8)
    return outer_size(_WIDTH, _HEADER + rows * _ROW + _PADDING)


class Launcher(ListSheet):
    def __init__(
        self, display: plexy.Display, surface: plexy.Surface, entries: list[Entry]
    ) -> None:
        super().__init__(display, surface, Rows(0, 0))
        self._entries = entries
        self._query = self._preedit = ""
        surface.on_text = self._edit
        self._set_query("")

    def _set_query(self, query: str) -> None:
        # Refused whole, because a command that is cut short is another command.
        if len(query) <= _LONGEST_QUERY:
            self._query = query
        self._failures: dict[int, str] = {}
        self._matches: list[Entry | Command] = [*search(self._entries, self._query)]
        if command := command_in(self._query):
            self._matches.append(command)
        self._rows = Rows(len(self._matches), int(self._area.height - _HEADER) // _ROW)
        self._rows.select(0)
        line = self._line
        x = line.x + self._visible_text(self.surface.scale)[1]
        caret = (round(x), round(line.y), 1, round(line.height))
        self.surface.text_field = plexy.TextField(caret=caret, text=self._query)

    @property
    def _field(self) -> Rect:
        return Rect(self._area.x, self._area.y, _WIDTH, _HEADER).inset(_PADDING, _PADDING)

    @property
    def _line(self) -> Rect:
        return self._field.inset(14, 0)

    def _visible_text(self, scale: float) -> tuple[str, float]:
        """As much of its end as fits, and the width of that."""
        text = (self._query + self._preedit)[-_SHOWN_CHARACTERS:]
        while text and (width := text_width(text, scale, 14)) > self._line.width:
            text = text[max(int(len(text) * (1 - self._line.width / width)), 1) :]
        return text, width if text else 0

    def _edit(self, event: plexy.TextEvent) -> None:
        self._preedit = event.preedit
        self._set_query(self._query[: len(self._query) - event.delete_before] + event.text)
        self.surface.redraw()

    def _key(self, event: plexy.KeyEvent) -> None:
        if event.text:
            self._set_query(self._query + event.text)
        elif event.name == "BackSpace":
            self._set_query("" if "ctrl" in event.modifiers else self._query[:-1])
        elif event.shortcut == "ctrl+v":
            with contextlib.suppress(plexy.RefusedError, plexy.TransferError):
                pasted = self._display.clipboard.paste() or ""
                self._set_query(self._query + " ".join(pasted.split()))
        super()._key(event)

    def _choose(self, index: int) -> None:
        match = self._matches[index]
        try:
            if isinstance(match, Command):
                match.run()
            else:
                launch(match)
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
        field, line = self._field, self._line
        canvas.box(field, colors.card, 8)
        canvas.outline(field, colors.outline, 8)
        text, typed = self._visible_text(canvas.scale)
        canvas.box(Rect(line.x + typed, line.y + 11, 1.5, line.height - 22), colors.accent)
        if self._preedit:
            composed = min(text_width(self._preedit, canvas.scale, 14), typed)
            canvas.rule(line.x + typed - composed, line.bottom - 10, composed, colors.text)
        if text:
            canvas.text(line, text, colors.text, 14)
        else:
            canvas.text(line.after(5), "Type a name or a command", colors.faint_text, 14)
