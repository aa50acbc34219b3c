"""An override-redirect window: a menu, tooltip, launcher or drag icon that places itself."""

from __future__ import annotations

from plexyd.protocol.constants import PopupFlag, WindowType

from ..wayland.xwayland import Popup, Surface, Window
from . import hints, shapes
from .connection import XConnection

_MENU_TYPES = (WindowType.MENU, WindowType.DROPDOWN_MENU, WindowType.POPUP_MENU, WindowType.COMBO)
_PASSIVE_TYPES = (WindowType.TOOLTIP, WindowType.NOTIFICATION, WindowType.DRAG_ICON)
_FLAGS = PopupFlag.EXACT | PopupFlag.PERSISTENT


class UnmanagedWindow:
    def __init__(self, x: XConnection, window: int, position: tuple[int, int], border: int) -> None:
        self._x = x
        self.id = window
        self.position = position
        self._border = border
        self.role: Popup | None = None
        # Whether it opened while no window of its program was active.
        self.stands_alone = False
        self._flags = _FLAGS
        self._type = hints.window_type(x, window)
        x.shape.SelectInput(window, True)

    def may_be_drag_icon(self, source: int) -> bool:
        # Qt 6.4 calls its icons tooltips, and real ones go at a button press.
        if self._type in (WindowType.DRAG_ICON, WindowType.TOOLTIP):
            return True
        # Qt 6.8's have no type, and only let the pointer through.
        return self._x.same_program(self.id, source) and shapes.input_region(self._x, self.id) == []

    @property
    def is_menu(self) -> bool:
        return self._type in _MENU_TYPES

    @property
    def may_take_keyboard(self) -> bool:
        return self.stands_alone and self._type not in _PASSIVE_TYPES

    def set_keyboard(self, wanted: bool) -> None:
        self._flags = _FLAGS | (PopupFlag.GRAB | PopupFlag.KEEP_GRAB if wanted else 0)
        if self.role is not None:
            self.role.set_flags(self._flags)

    def attach(self, surface: Surface, owner: Window | None) -> None:
        # Xwayland draws the border into the surface, yet counts input from inside it.
        surface.input_origin = (self._border, self._border)
        self.role = Popup(surface, self, None, *self.position, self._flags)
        self.role.set_owner(self._x.pid_of(self.id), owner)
        self.shape_changed()

    def shape_changed(self) -> None:
        if self.role is not None:
            is_icon = self._type == WindowType.DRAG_ICON
            region = [] if is_icon else shapes.input_region(self._x, self.id)
            self.role.surface.impose_input_region(region)

    def move(self, x: int, y: int) -> None:
        self.position = (x, y)
        if self.role is not None:
            self.role.move(x, y)

    def end(self) -> None:
        if self.role is not None:
            self.role.destroy()

    def moved(self, x: int, y: int) -> None:
        """The host puts it exactly where it asked to be."""

    def close(self) -> None:
        """The host dismisses no persistent popup; the program's own grab does that."""
