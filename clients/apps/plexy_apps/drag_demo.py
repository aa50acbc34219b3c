"""plexy-demo-drag: two boards of notes, each its own program, that drag and paste between them."""

from __future__ import annotations

import math
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass

import plexy

from .canvas import Canvas, Rect
from .program import command_line, connected
from .theme import Palette, palette, tint_for

_NAME = "plexy-demo-drag"
_MARGIN, _CARD, _GAP, _FOOTER = 14, 44, 8, 30
_DRAG_THRESHOLD = 5
_HINT = "Drag a note, or copy and paste it"
_TO_DO = ("Drag me to the other board", "Copy me with Ctrl+C", "Drop any text here")
_DONE = ("Start plexyd", "Grüße, привет, γεια σου")


@dataclass(eq=False)
class Note:
    text: str


def _paint_note(canvas: Canvas, rect: Rect, note: Note, colors: Palette) -> None:
    canvas.box(rect, colors.card, 9)
    canvas.outline(rect, colors.outline, 9)
    canvas.box(Rect(rect.x + 14, rect.y + rect.height / 2 - 5, 10, 10), tint_for(note.text), 5)
    canvas.text(rect.after(24).inset(12, 0), " ".join(note.text[:200].split()), colors.text, 14)


class Board:
    def __init__(self, display: plexy.Display, title: str, texts: list[str]) -> None:
        self._display = display
        self._notes = [Note(text) for text in texts]
        self._selected: Note | None = None
        self._pressed_at: tuple[float, float] | None = None
        self._drop_index: int | None = None
        self._scroll = 0.0
        self._status = _HINT
        window = self._window = display.window(title, 300, 250, app_id="notes", min_size=(200, 120))
        window.on_draw = self._draw
        window.on_button = self._press
        window.on_button_release = lambda event: self._let_go()
        window.on_leave = self._let_go
        window.on_motion = self._motion
        window.on_scroll = lambda event: self._scroll_to(self._scroll + 2 * event.dy)
        window.on_key = self._key
        window.on_drag_over = lambda event: self._mark_drop(self._gap_at(event.y))
        window.on_drag_leave = lambda: self._mark_drop(None)
        window.on_drop = lambda event: self._insert(event.text, self._gap_at(event.y))
        window.drop_actions = ("move", "copy")
        self._select(None)

    @property
    def closed(self) -> bool:
        return self._window.closed

    def _rect(self, index: int) -> Rect:
        top = _MARGIN + index * (_CARD + _GAP) - self._scroll
        return Rect(_MARGIN, top, self._window.width - 2 * _MARGIN, _CARD)

    def _gap_at(self, y: float) -> int:
        return min(max(round((y - self._rect(0).y) / (_CARD + _GAP)), 0), len(self._notes))

    def _scroll_to(self, offset: float) -> None:
        needed = _MARGIN + len(self._notes) * (_CARD + _GAP) + _FOOTER
        self._scroll = max(0, min(offset, needed - self._window.height))
        self._window.redraw()

    def _select(self, note: Note | None) -> None:
        self._selected = note

        def with_note(label: str, action: Callable[[], object]) -> plexy.MenuItem:
            return plexy.MenuItem(label, None if note is None else action)

        edit = [
            with_note("Cut", self._cut),
            with_note("Copy", self._copy),
            plexy.MenuItem("Paste", self._paste),
            plexy.MenuItem("-"),
            with_note("Delete", lambda: self._remove(note)),
        ]
        board = [plexy.MenuItem("Close", self._window.close)]
        self._window.menus = [plexy.Menu("Board", board), plexy.Menu("Edit", edit)]
        self._window.redraw()

    def _insert(self, text: str | None, index: int) -> None:
        if text:
            self._notes.insert(index, Note(text))
            self._select(self._notes[index])
            hidden = self._rect(index).bottom + _GAP + _FOOTER - self._window.height
            self._scroll_to(self._scroll + max(hidden, 0))

    def _remove(self, note: Note | None) -> None:
        self._notes = [other for other in self._notes if other is not note]
        self._select(None if note is self._selected else self._selected)
        self._scroll_to(self._scroll)

    def _attempt(self, action: Callable[[], object]) -> bool:
        """The focus may have moved on, or the other program may hang."""
        self._window.redraw()
        try:
            action()
        except (plexy.RefusedError, plexy.TransferError) as error:
            self._status = str(error)
            return False
        self._status = _HINT
        return True

    def _copy(self) -> bool:
        note = self._selected
        return note is not None and self._attempt(lambda: self._display.clipboard.copy(note.text))

    def _cut(self) -> None:
        if self._copy():
            self._remove(self._selected)

    def _paste(self, source: plexy.Clipboard | None = None) -> None:
        clipboard = source or self._display.clipboard
        self._attempt(lambda: self._insert(clipboard.paste(), len(self._notes)))

    def _key(self, event: plexy.KeyEvent) -> None:
        match event.shortcut:
            case "ctrl+c":
                self._copy()
            case "ctrl+x":
                self._cut()
            case "ctrl+v":
                self._paste()
            case "delete":
                self._remove(self._selected)

    def _press(self, event: plexy.ButtonEvent) -> None:
        if event.button == "middle":
            self._paste(self._display.primary)
        elif event.button == "left":
            hits = (
                n for i, n in enumerate(self._notes) if self._rect(i).contains(event.x, event.y)
            )
            self._select(next(hits, None))
            if (note := self._selected) is not None:
                self._pressed_at = (event.x, event.y)
                self._attempt(lambda: self._display.primary.copy(note.text))

    def _let_go(self) -> None:
        self._pressed_at = None

    def _motion(self, event: plexy.MotionEvent) -> None:
        note, start = self._selected, self._pressed_at
        if note is None or start is None or math.dist(start, (event.x, event.y)) < _DRAG_THRESHOLD:
            return
        self._let_go()
        self._window.start_drag(
            note.text,
            actions=("move", "copy"),
            icon=self._icon(note, start),
            on_end=lambda action: self._remove(note) if action == "move" else None,
        )

    def _icon(self, note: Note, held_at: tuple[float, float]) -> plexy.Icon:
        rect, scale, room = self._rect(self._notes.index(note)), self._window.scale, 12
        size = (round((rect.width + 2 * room) * scale), round((rect.height + 2 * room) * scale))
        canvas, colors = Canvas(size, scale), palette(self._display)
        card = rect._replace(x=room, y=room)
        canvas.shadow(card, colors.shadow, 9, 4)
        _paint_note(canvas, card, note, colors)
        # The mark that shows where it would land lies right underneath.
        canvas.image.putalpha(canvas.image.getchannel("A").point(lambda alpha: alpha * 0.8))
        hotspot = (round(held_at[0] - rect.x + room), round(held_at[1] - rect.y + room))
        return plexy.Icon(canvas.image, hotspot=hotspot, scale=scale)

    def _mark_drop(self, index: int | None) -> None:
        if index != self._drop_index:
            self._drop_index = index
            self._window.redraw()

    def _draw(self, frame: plexy.Frame) -> None:
        colors, width, height = palette(self._display), self._window.width, self._window.height
        canvas = Canvas(frame.size, frame.scale, colors.window)
        for index, note in enumerate(self._notes):
            if -_CARD < (rect := self._rect(index)).y < height:
                _paint_note(canvas, rect, note, colors)
                if note is self._selected:
                    canvas.outline(rect, colors.accent, 9, lines=2)
        if self._drop_index is not None:
            gap = self._rect(self._drop_index)
            canvas.box(gap._replace(y=gap.y - _GAP / 2 - 1.5, height=3), colors.accent, 1.5)
        footer = Rect(0, height - _FOOTER, width, _FOOTER)
        canvas.box(footer._replace(height=_FOOTER + 1), colors.window)
        canvas.text(footer.inset(_MARGIN, 0), self._status, colors.faint_text, 11.5, align="center")
        frame.paste(canvas.image)


def _run_pair(display: plexy.Display) -> None:
    """Ends once both boards are closed."""
    board = Board(display, "To do", list(_TO_DO))
    with subprocess.Popen([sys.executable, "-m", __spec__.name, "Done", *_DONE]) as partner:
        signal.signal(signal.SIGCHLD, lambda *_: display.call_soon(partner.poll))
        try:
            display.run()
            if board.closed and not display.closed:
                display.run(until=lambda: partner.poll() is not None or display.closed)
        finally:
            partner.terminate()


def main() -> None:
    parser = command_line(_NAME, "Open two boards of notes to drag, copy and paste between.")
    parser.add_argument(
        "title", metavar="TITLE", nargs="?", help="open only one board, with this title"
    )
    parser.add_argument("notes", metavar="NOTE", nargs="*", help="the notes on that board")
    options = parser.parse_args()
    with connected(_NAME) as display:
        if options.title is not None:
            Board(display, options.title, options.notes)
            display.run()
            return
        _run_pair(display)


if __name__ == "__main__":
    main()
