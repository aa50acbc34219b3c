"""The window that asks. The keyboard never starts on Allow, so a stray Return grants nothing."""

import asyncio
import textwrap
from typing import NamedTuple

import plexy
from plexy_apps.canvas import Canvas, Rect
from plexy_apps.theme import Palette, palette
from plexyd.protocol import messages as m
from plexyd.protocol.constants import WindowType

from ..host import Host
from .presses import Presses
from .question import Choice, Group, Question

_WIDTH, _MARGIN, _LINE, _ROW = 460, 20, 20, 32
_BUTTON_WIDTH = 120
_COLUMNS, _MOST_LINES, _MOST_ROWS = 58, 8, 9
_LONGEST_HANDLE = 63


class _Row(NamedTuple):
    group: Group[object]
    choice: Choice[object] | None  # None is the group's heading


class Dialog:
    def __init__(self, host: Host, question: Question, parent: str) -> None:
        self.allowed: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        self._host = host
        self._question = question
        self._lines = textwrap.wrap(question.text, _COLUMNS, max_lines=_MOST_LINES)
        self._rows = [
            _Row(group, choice)
            for group in question.groups
            for choice in (*[None] * bool(group.heading), *group.choices)
        ]
        # The rows, and then the two buttons, are known by their number.
        self._deny, self._allow = len(self._rows), len(self._rows) + 1
        choices = [index for index, row in enumerate(self._rows) if row.choice]
        self._stops = [*choices, self._deny, self._allow]
        self._focus = self._stops[0]
        self._first_row = 0
        self._scrolled = 0.0
        self._rows_top = _MARGIN + 30 + _LINE * len(self._lines) + 8
        size = _WIDTH, self._rows_top + _ROW * min(len(self._rows), _MOST_ROWS) + 32 + 2 * _MARGIN
        title = f"{question.title}: {question.program}"
        self._window = window = host.display.window(title, *size, min_size=size, max_size=size)
        self._presses = Presses[int](window, self._press)
        window.on_draw = self._draw
        window.on_key = self._key
        window.on_scroll = self._scroll
        window.on_close = lambda: self._press(self._deny)
        window._declare("type", m.SetWindowType(window._id, WindowType.DIALOG))
        kind, _, handle = parent.partition(":")
        self._handle = handle if kind == "wayland" and len(handle) <= _LONGEST_HANDLE else ""
        if self._handle:
            window._declare("import", m.ImportWindow(True, handle))
            window._declare("parent", m.SetForeignParent(window._id, handle))

    def close(self) -> None:
        self._window.close()
        if self._handle:
            self._host.link.send(m.EndImport(self._handle))

    def _press(self, target: int) -> None:
        self._focus = target
        if target < self._deny:
            group, choice = self._rows[target]
            assert choice is not None
            group.press(choice)
            self._window.redraw()
        elif not self.allowed.done():
            self.allowed.set_result(target == self._allow)

    def _key(self, event: plexy.KeyEvent) -> None:
        backwards = event.name in ("Up", "Left", "ISO_Left_Tab") or event.shortcut == "shift+tab"
        if event.name == "Escape":
            self._press(self._deny)
        elif event.name in ("Return", "KP_Enter", "space") and not event.repeated:
            self._press(self._focus)
        elif backwards or event.name in ("Tab", "Down", "Right"):
            place = self._stops.index(self._focus) + (-1 if backwards else 1)
            self._focus = focus = self._stops[place % len(self._stops)]
            hidden_below = focus - _MOST_ROWS + 1
            first = min(max(self._first_row, hidden_below), focus - 1)
            self._show_from(first if focus < self._deny else self._first_row)

    def _scroll(self, event: plexy.ScrollEvent) -> None:
        self._scrolled += event.dy / _LINE
        rows = round(self._scrolled)
        self._scrolled -= rows
        self._show_from(self._first_row + rows)

    def _show_from(self, row: int) -> None:
        self._first_row = max(0, min(row, len(self._rows) - _MOST_ROWS))
        self._window.redraw()

    def _draw(self, frame: plexy.Frame) -> None:
        colors, question = palette(self._host.display), self._question
        canvas = Canvas(frame.size, self._window.scale, colors.window)
        width = _WIDTH - 2 * _MARGIN
        canvas.text(Rect(_MARGIN, _MARGIN, width, 26), question.program, colors.text, 16, bold=True)
        for index, line in enumerate(self._lines):
            rect = Rect(_MARGIN, _MARGIN + 30 + index * _LINE, width, _LINE)
            canvas.text(rect, line, colors.text)
        self._presses.targets = targets = []
        for place, row in enumerate(self._rows[self._first_row :][:_MOST_ROWS]):
            rect = Rect(_MARGIN, self._rows_top + place * _ROW, width, _ROW - 3)
            _draw_row(canvas, colors, rect, row)
            if row.choice is not None:
                targets.append((rect, self._first_row + place))
        if len(self._rows) > _MOST_ROWS:
            step = _ROW * _MOST_ROWS / len(self._rows)
            thumb = Rect(_WIDTH - 14, self._rows_top + step * self._first_row, 4, step * _MOST_ROWS)
            canvas.box(thumb, colors.faint_text, 2)
        allow = Rect(
            _MARGIN + width - _BUTTON_WIDTH, self._window.height - _MARGIN - 32, _BUTTON_WIDTH, 32
        )
        deny = allow._replace(x=allow.x - _BUTTON_WIDTH - 12)
        for rect, label, fill, ink in (
            (deny, question.deny, colors.active, colors.text),
            (allow, question.allow, colors.accent, colors.on_accent),
        ):
            canvas.box(rect, fill, 8)
            canvas.text(rect.inset(6, 0), label, ink, bold=True, align="center")
        targets += [(deny, self._deny), (allow, self._allow)]
        for rect, target in targets:
            if target == self._focus:
                ring = rect.inset(-3, -3) if target >= self._deny else rect
                canvas.outline(ring, colors.accent, 10 if target >= self._deny else 8, lines=2)
        frame.paste(canvas.image)


def _draw_row(canvas: Canvas, colors: Palette, rect: Rect, row: _Row) -> None:
    if row.choice is None:
        canvas.text(rect, row.group.heading, colors.faint_text, 12, bold=True)
        return
    canvas.box(rect, colors.card, 8)
    mark, radius = Rect(rect.x + 10, rect.y + 6.5, 16, 16), 8 if row.group.single else 4
    canvas.outline(mark, colors.accent if row.choice.on else colors.faint_text, radius)
    if row.choice.on:
        canvas.box(mark.inset(4, 4), colors.accent, radius / 2)
    canvas.text(rect.inset(8, 0).after(28), row.choice.label, colors.text)
