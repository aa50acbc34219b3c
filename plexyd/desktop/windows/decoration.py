"""One window's decoration: where its pieces go, and what the pointer does on them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.clicks import ClickCounter, now_ms
from ...protocol.constants import Button, CursorShape, Edge, State
from ...theme import TITLE_HEIGHT, decorations
from ..base.context import Context
from ..base.rects import Insets, Rect
from ..seat.seat import Seat
from ..shell.shell_surface import DecorationSurface
from .caption import Caption
from .closing import Closing
from .grabs import WindowGrabs
from .manager import WindowManager
from .move_resize import RESIZE_CURSORS
from .pieces import Piece, Pieces

if TYPE_CHECKING:
    from .window import Window

# The unseen band around the border that resizes, and how far a corner's share of it reaches.
_GRIP = 8
_GRIP_CORNER = 16
_PADDING = 4
# The steps that handle the whole picture of a title must stay short too.
_WIDEST_TITLE = 2048


class Decoration(DecorationSurface):
    """Its own surface only takes input. Coordinates here start at the content's corner."""

    def __init__(
        self,
        context: Context,
        seat: Seat,
        windows: WindowManager,
        grabs: WindowGrabs,
        closing: Closing,
        open_menu: Callable[[Window, tuple[float, float]], None],
        window: Window,
    ) -> None:
        super().__init__(context.scene, window)
        self._context = context
        self._seat = seat
        self._windows = windows
        self._grabs = grabs
        self._closing = closing
        self._open_menu = open_menu
        self._window = window
        self._picture = Pieces(self._context.scene)
        window.frame.add(self._picture.group, behind=True)
        self._look: tuple[object, ...] = ()
        self._buttons: tuple[str, ...] = ()
        self._hovered: str | None = None
        self._caption = Caption(context.tasks, self._redraw)
        self._clicks = ClickCounter()
        self.surface.on_motion = self._hover

    def update(self) -> None:
        window = self._window
        theme = self._context.config.theme
        text = window.title
        if window.unresponsive:
            text = f"Close again to force: {text}"
        active = window.active
        look = (
            *(window.rect.size, window.shown_sizing, window.resizable, window.scale),
            *(window.parent is None, theme, active, text, self._hovered),
        )
        if look == self._look:
            return
        self._look = look
        colors = decorations.palette(theme.dark, active)
        self._buttons = self._fitting_buttons()
        pieces = self._frame_pieces(colors)
        if self._buttons:
            picture = decorations.buttons(colors, window.scale, self._buttons, self._hovered)
            pieces.append((picture, self._button_area))
        self._picture.show(pieces + self._title_pieces(text, active))
        self._take_input()

    def press(self, button: int, x: float, y: float) -> None:
        window = self._window
        x, y = x + self.surface.x, y + self.surface.y
        bar = Rect(0, -TITLE_HEIGHT, window.rect.width, TITLE_HEIGHT)
        if button == Button.RIGHT and bar.contains(x, y):
            self._open_menu(window, (x + window.rect.x, y + window.rect.y))
        if button != Button.LEFT:
            return
        if edges := self._edges_at(x, y):
            self._grabs.start_resize(window, edges)
        elif name := self.button_at(x, y):
            self._seat.holds.start_grab(_ButtonPress(self, window, name), None)
        elif self._is_double_click(x + window.rect.x, y + window.rect.y):
            window.toggle_maximized()
        else:
            self._grabs.start_move(window)

    def activate_button(self, name: str) -> None:
        if name == "close":
            self._closing.ask(self._window)
        elif name == "minimize":
            self._windows.minimize(self._window)
        else:
            self._window.toggle_maximized()

    def button_at(self, x: float, y: float) -> str | None:
        area = self._button_area
        if not self._buttons or not area.contains(x, y):
            return None
        return self._buttons[int(x - area.x) // decorations.BUTTON_WIDTH]

    def highlight(self, name: str | None) -> None:
        if name == self._hovered or self.surface.destroyed:
            return
        pointer_moved_on = self._seat.pointer_focus_changed
        if self._hovered is None:
            pointer_moved_on.connect(self._pointer_moved_on)
        elif name is None:
            pointer_moved_on.disconnect(self._pointer_moved_on)
        self._hovered = name
        self.update()

    def end(self) -> None:
        seat = self._seat
        if self._hovered is not None:
            seat.pointer_focus_changed.disconnect(self._pointer_moved_on)
        self._caption.end()
        # It points back here, so its pixels would wait for a full garbage collection.
        del self._caption
        seat.cursor.forget(self.surface)
        self.surface.on_motion = None
        self._picture.end()
        super().end()

    # The picture.

    def _redraw(self) -> None:
        self._look = ()
        self.update()

    @property
    def _button_area(self) -> Rect:
        width = decorations.BUTTON_WIDTH * len(self._buttons)
        return Rect(self._window.rect.width - _PADDING - width, -TITLE_HEIGHT, width, TITLE_HEIGHT)

    def _fitting_buttons(self) -> tuple[str, ...]:
        window = self._window
        names = ["close"]
        if window.resizable:
            names.insert(0, "restore" if window.tiling == State.MAXIMIZED else "maximize")
        if window.parent is None:
            names.insert(0, "minimize")
        # One button's width stays free to drag by.
        room = max((window.rect.width - _PADDING) // decorations.BUTTON_WIDTH - 1, 0)
        return tuple(names[max(len(names) - room, 0) :])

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

    def _title_pieces(self, text: str, active: bool) -> list[Piece]:
        """In the middle of the bar, as far as the buttons allow."""
        window = self._window
        left, right = 3 * _PADDING, self._button_area.x - _PADDING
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

    # The pointer.

    @property
    def _outline(self) -> Rect:
        window = self._window
        return Rect(0, 0, *window.rect.size).grown(window.insets(window.shown_sizing))

    @property
    def _can_resize(self) -> bool:
        return self._window.resizable and not self._window.shown_sizing

    def _take_input(self) -> None:
        """Around the content only, so that holes in its input region let clicks through."""
        area = self._outline.grown(Insets(*[_GRIP * self._can_resize] * 4))
        content = Rect(-area.x, -area.y, *self._window.rect.size)
        self.surface.move(area.x, area.y)
        if (self.surface.width, self.surface.height) != area.size:
            self.surface.show(None, *area.size)
        self.surface.set_input_region_now(Rect(0, 0, *area.size).without(content))

    def _edges_at(self, x: float, y: float) -> int:
        outline = self._outline
        bar = Rect(0, outline.y + 2, self._window.rect.width, TITLE_HEIGHT - 2)
        if not self._can_resize or bar.contains(x, y):
            return 0
        reach_x, reach_y = (min(_GRIP_CORNER, side // 2) for side in outline.size)
        return (
            Edge.LEFT * (x < outline.x + reach_x)
            | Edge.RIGHT * (x >= outline.right - reach_x)
            | Edge.TOP * (y < outline.y + reach_y)
            | Edge.BOTTOM * (y >= outline.bottom - reach_y)
        )

    def _hover(self, x: float, y: float) -> None:
        x, y = x + self.surface.x, y + self.surface.y
        edges = self._edges_at(x, y)
        shape = RESIZE_CURSORS.get(edges, CursorShape.DEFAULT)
        self._seat.cursor.set_shape(self.surface, shape)
        self.highlight(None if edges else self.button_at(x, y))

    def _pointer_moved_on(self) -> None:
        if self._seat.pointer.focus is not self.surface:
            self.highlight(None)

    def _is_double_click(self, x: float, y: float) -> bool:
        return self._clicks.press(Button.LEFT, now_ms(), x, y) % 2 == 0


class _ButtonPress:
    """A button acts when it is released with the pointer still on it."""

    def __init__(self, decoration: Decoration, window: Window, name: str) -> None:
        self._decoration, self._window, self._name = decoration, window, name
        self._inside = True
        decoration.highlight(name)

    def motion(self, x: float, y: float) -> None:
        rect = self._window.rect
        self._inside = self._decoration.button_at(x - rect.x, y - rect.y) == self._name
        self._decoration.highlight(self._name if self._inside else None)

    def finish(self) -> None:
        self.cancel()
        if self._inside and self._window.mapped:
            self._decoration.activate_button(self._name)

    def cancel(self) -> None:
        self._decoration.highlight(None)
