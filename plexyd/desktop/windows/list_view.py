"""A list that the server shows above all windows: the window menu, or Alt+Tab's."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence

from ...render.buffer import Buffer
from ...render.surface import Surface
from ...theme import lists
from ...theme.lists import PADDING, ROW, SHADOW, Row, Style
from ..base.context import Context
from ..base.rects import Insets, Rect
from ..base.role import Role
from ..outputs.outputs import Outputs
from ..seat.seat import Seat
from .pieces import Piece, Pieces

_MOST_ROWS = 16
_NARROWEST = 48


def _on_grid(length: float) -> int:
    return int(length) // 4 * 4


class ListView(Role):
    """It scrolls to keep the selected row in view. Its own surface only takes input."""

    def __init__(self, context: Context, outputs: Outputs, seat: Seat, group: Surface) -> None:
        super().__init__(Surface(context.scene))
        self._context = context
        self._outputs = outputs
        self._seat = seat
        self._picture = Pieces(context.scene)
        group.add(self._picture.group)
        group.add(self.surface)
        self._rows: Sequence[Row] = ()
        self._width = self._first = 0
        self._shown = range(0)
        self._rect = Rect(0, 0, 0, 0)
        self._labels: dict[tuple[Row, Style], Buffer | None] = {}
        self._task: Generator[None] | None = None
        self.selected: int | None = None
        # In the layout. Without one, it is in the middle of the pointer's output.
        self.corner: tuple[float, float] | None = None
        # Without this, clicks go through it.
        self.on_press: Callable[[], None] | None = None
        outputs.layout_changed.connect(self._update)

    def show(self, rows: Sequence[Row], selected: int | None, width: int) -> None:
        self._rows, self._width = rows, width
        self.select(selected)

    def select(self, index: int | None) -> None:
        self.selected = index
        self._update()

    def row_at(self, x: float, y: float) -> int | None:
        """`x` and `y` are in the layout."""
        rows = self._rect.shrunk(Insets(0, PADDING, 0, PADDING))
        return self._first + int(y - rows.y) // ROW if self._shown and rows.contains(x, y) else None

    def press(self, button: int, x: float, y: float) -> None:
        if self.on_press is not None:
            self.on_press()

    def end(self) -> None:
        self._outputs.layout_changed.disconnect(self._update)
        if self._task is not None:
            self._task.close()
        self._seat.cursor.forget(self.surface)
        self.surface.on_motion = None
        super().end()
        self._picture.end()
        self.surface.destroy()

    def _update(self) -> None:
        output = (self.corner and self._outputs.at(*self.corner)) or self._seat.current_output
        if output is None or not self._rows:
            self._shown = range(0)
            self._picture.show([])
            return
        area, theme = output.rect, self._context.config.theme
        width = max(min(self._width, _on_grid(area.width - 2 * PADDING)), _NARROWEST)
        self._scroll(min(max((area.height - 2 * PADDING) // ROW, 1), _MOST_ROWS))
        rect = Rect(0, 0, width + 2 * PADDING, len(self._shown) * ROW + 2 * PADDING)
        if self.corner is None:
            rect = rect.centered_in(area)
        else:
            rect = rect._replace(x=int(self.corner[0]), y=int(self.corner[1]))
        rect = rect.slid_into(area)
        x, y = area.x + _on_grid(rect.x - area.x), area.y + _on_grid(rect.y - area.y)
        self._rect = rect._replace(x=x, y=y)
        self._picture.show(self._pieces_for(Style(theme.dark, output.scale, theme.font, width)))
        if self.on_press is not None:
            self.surface.move(x, y)
            self.surface.show(None, *rect.size)

    def _scroll(self, room: int) -> None:
        count = min(room, len(self._rows))
        if self.selected is not None:
            self._first = min(max(self._first, self.selected - count + 1), self.selected)
        self._first = min(self._first, len(self._rows) - count)
        self._shown = range(self._first, self._first + count)

    def _pieces_for(self, style: Style) -> list[Piece]:
        x, y, width, _ = self._rect.grown(Insets(*[SHADOW] * 4))
        cap, height = SHADOW + PADDING, len(self._shown) * ROW
        top, middle, bottom = lists.sheet(style)

        def row(index: int) -> Rect:
            return Rect(x + cap, y + cap + (index - self._first) * ROW, style.width, ROW)

        keys = {index: (self._rows[index], style) for index in self._shown}
        self._labels = {key: self._labels.get(key) for key in keys.values()}
        if self._task is None and None in self._labels.values():
            self._task = self._draw_labels()
            self._context.tasks.add(self._task)
        selected = self.selected
        return [
            # A pixel under each cap, where rounding might leave a gap.
            (middle, Rect(x, y + cap - 1, width, height + 2)),
            (top, Rect(x, y, width, cap)),
            (bottom, Rect(x, y + cap + height, width, cap)),
            (None if selected is None else lists.highlight(style), row(selected or 0)),
            *((self._labels[key], row(index)) for index, key in keys.items()),
            *self._scroll_bar(style.dark),
        ]

    def _scroll_bar(self, dark: bool) -> list[Piece]:
        hidden, track = len(self._rows) - len(self._shown), len(self._shown) * ROW
        if not hidden:
            return []
        length = max(track * len(self._shown) // len(self._rows), ROW // 2)
        y = self._rect.y + PADDING + (track - length) * self._first // hidden
        return [(lists.scroll_bar(dark), Rect(self._rect.right - 6, y, 3, length))]

    def _draw_labels(self) -> Generator[None]:
        """Titles can take many refreshes to draw, so each row fills when it is ready.

        It makes one pass, so that a title which keeps changing holds up no other.
        """
        try:
            for key in [key for key, picture in self._labels.items() if picture is None]:
                if key in self._labels:
                    self._labels[key] = yield from lists.label(*key)
                    self._update()
        finally:
            self._task = None
        self._update()
