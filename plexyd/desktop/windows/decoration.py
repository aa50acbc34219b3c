"""One window's decoration: where its buttons are, and what the pointer does on it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.clicks import ClickCounter, now_ms
from ...protocol.constants import Button, CursorShape, Edge, State
from ...theme import BAR_PADDING, BUTTON_WIDTH, TITLE_HEIGHT
from ..base.context import Context
from ..base.rects import Insets, Rect
from ..seat.seat import Seat
from ..shell.shell_surface import DecorationSurface
from .closing import Closing
from .grabs import WindowGrabs
from .manager import WindowManager
from .move_resize import RESIZE_CURSORS

if TYPE_CHECKING:
    from .decoration_picture import DecorationPicture
    from .window import Window

# The unseen band around the border that resizes, and how far a corner's share of it reaches.
_GRIP = 8
_GRIP_CORNER = 16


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
        self._picture: DecorationPicture | None = None
        self._look: tuple[object, ...] = ()
        self._buttons: tuple[str, ...] = ()
        self._hovered: str | None = None
        self._clicks = ClickCounter()
        self.surface.on_motion = self._hover

    def add_picture(self) -> None:
        """Until then it is unseen, but takes input."""
        from .decoration_picture import DecorationPicture

        self._picture = DecorationPicture(self._context, self._window, self._redraw)
        self._redraw()

    def update(self) -> None:
        window = self._window
        theme = self._context.config.theme
        text = window.title
        if window.unresponsive:
            text = f"Close again to force: {text}"
        look = (
            *(window.rect.size, window.shown_sizing, window.resizable, window.scale),
            *(window.parent is None, theme, window.active, text, self._hovered),
        )
        if look == self._look:
            return
        self._look = look
        self._buttons = self._fitting_buttons()
        if self._picture is not None:
            self._picture.show(text, self._buttons, self._button_area, self._hovered)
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
        return self._buttons[int(x - area.x) // BUTTON_WIDTH]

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
        seat.cursor.forget(self.surface)
        self.surface.on_motion = None
        if self._picture is not None:
            self._picture.end()
        # It points back here, so its pixels would wait for a full garbage collection.
        self._picture = None
        super().end()

    # The picture.

    def _redraw(self) -> None:
        self._look = ()
        self.update()

    @property
    def _button_area(self) -> Rect:
        width = BUTTON_WIDTH * len(self._buttons)
        return Rect(
            self._window.rect.width - BAR_PADDING - width, -TITLE_HEIGHT, width, TITLE_HEIGHT
        )

    def _fitting_buttons(self) -> tuple[str, ...]:
        window = self._window
        names = ["close"]
        if window.resizable:
            names.insert(0, "restore" if window.tiling == State.MAXIMIZED else "maximize")
        if window.parent is None:
            names.insert(0, "minimize")
        # One button's width stays free to drag by.
        room = max((window.rect.width - BAR_PADDING) // BUTTON_WIDTH - 1, 0)
        return tuple(names[max(len(names) - room, 0) :])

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
