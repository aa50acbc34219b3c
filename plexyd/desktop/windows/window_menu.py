"""The menu of a title bar or task button: when it opens and closes, and its pointer and keys.

The keyboard focus stays where it is, and the menu takes the keys on their way there.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...render.surface import Surface
from ..lock import Lock
from ..seat.key_chain import KeyHandler, KeyPress, KeyStage
from ..seat.seat import Seat
from .manager import WindowManager
from .menu_items import Item, MenuItems

if TYPE_CHECKING:
    from .list_view import ListView
    from .window import Window

_WIDTH = 204
# How far the button that opened the menu must move before its release chooses.
_DRAG_DISTANCE = 8
_ESCAPE, _HOME, _END = 0xFF1B, 0xFF50, 0xFF57
# Down, Tab, Up and Shift+Tab; Return, the keypad's Enter and Space.
_STEPS = {0xFF54: 1, 0xFF09: 1, 0xFF52: -1, 0xFE20: -1}
_CHOOSING = (0xFF0D, 0xFF8D, 0x20)


class WindowMenu(KeyHandler):
    """Also the `Grab` of a button or finger that is down on it, or that opened it."""

    def __init__(
        self,
        lock: Lock,
        seat: Seat,
        windows: WindowManager,
        items: MenuItems,
        new_list: Callable[[], ListView],
    ) -> None:
        self._lock = lock
        self._seat = seat
        self._offer = items
        self._new_list = new_list
        self._list: ListView | None = None
        self._window: Window | None = None
        self._items: list[Item] = []
        self._opening_press: tuple[float, float] | None = None
        lock.toggled.connect(self._close)
        seat.pressed.connect(self._pressed)
        seat.keyboard.focus_changed.connect(self._close)
        windows.closed.connect(self._window_closed)
        windows.changed.connect(self._window_changed)

    def open(self, window: Window, place: tuple[float, float] | None) -> None:
        """`place` is in the layout. With none, as for a key, it opens at the window's corner."""
        from ...theme.lists import Row

        holds = self._seat.holds
        if self._lock.locked or holds.grabbed or not (window.mapped and window.is_ordinary):
            return
        self._close()
        self._window, self._items = window, list(self._offer.of(window))
        self._list = view = self._new_list()
        view.corner = place or (window.rect.x, window.rect.y)
        view.on_press = self._press
        view.surface.on_motion = lambda x, y: self._point(view.surface.x + x, view.surface.y + y)
        rows = [Row(item.label, ticked=item.ticked) for item in self._items]
        view.show(rows, None if place else 0, _WIDTH)
        # After the bindings, so that the keys which get the user out of anything still work.
        self._seat.keyboard.chain.add(KeyStage.BINDINGS, self)
        self._opening_press = holds.held_position()
        if place is not None:
            holds.start_grab(self)

    def _close(self) -> None:
        if self._list is not None:
            view, self._list, self._window, self._items = self._list, None, None, []
            self._seat.keyboard.chain.remove(self)
            self._seat.holds.cancel_grab(self)
            view.end()

    def _choose(self) -> None:
        if self._list is not None and self._list.selected is not None:
            action = self._items[self._list.selected].action
            self._close()
            action()

    def _window_closed(self, window: Window) -> None:
        if window is self._window:
            self._close()

    def _window_changed(self, window: Window) -> None:
        """What the user chooses must be what the menu says."""
        if window is self._window:
            offered = [(item.label, item.ticked) for item in self._offer.of(window)]
            if offered != [(item.label, item.ticked) for item in self._items]:
                self._close()

    # The pointer and fingers.

    def _pressed(self, surface: Surface | None) -> None:
        if self._list is not None and surface is not self._list.surface:
            self._close()

    def _press(self) -> None:
        holds, self._opening_press = self._seat.holds, None
        if (place := holds.held_position()) and holds.start_grab(self):
            self._point(*place)

    def _point(self, x: float, y: float) -> None:
        if self._list is not None and (row := self._list.row_at(x, y)) != self._list.selected:
            self._list.select(row)

    def motion(self, x: float, y: float) -> None:
        start = self._opening_press
        if start is None or max(abs(x - start[0]), abs(y - start[1])) > _DRAG_DISTANCE:
            self._opening_press = None
            self._point(x, y)

    def finish(self) -> None:
        if self._opening_press is None:
            self._choose()

    def cancel(self) -> None:
        self._close()

    # The keyboard.

    def key_pressed(self, press: KeyPress) -> bool:
        if self._list is None:
            return False
        keysym, count, selected = press.keysym, len(self._items), self._list.selected
        if keysym in _STEPS:
            step = _STEPS[keysym]
            self._list.select((min(step, 0) if selected is None else selected + step) % count)
        elif keysym in (_HOME, _END):
            self._list.select(0 if keysym == _HOME else count - 1)
        elif keysym in _CHOOSING:
            press.afterwards = self._choose
        elif keysym == _ESCAPE:
            press.afterwards = self._close
        return True
