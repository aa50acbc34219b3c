"""Who gets the keyboard.

In order of precedence: a grabbing popup, an exclusive layer surface, the layer surface that was
clicked last, and the window that was used last. Only what shows can have it, which while locked
leaves the lock's holder alone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...render.surface import Surface
from ..base.signals import Signal
from .shell_surface import Furniture, Placed

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..desktop import Desktop
    from ..windows.window import Window
    from .layer_surface import LayerSurface


def placed_of(surface: Surface | None) -> Placed | None:
    """The window, popup or layer surface that a child or a decoration is part of."""
    while surface is not None:
        role = surface.role
        if isinstance(role, Placed):
            return role
        if isinstance(role, Furniture):
            return role.owner
        surface = surface.owner_parent
    return None


class Focus:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        # Mapped windows, the one used last at the end.
        self.recent: dict[Window, None] = {}
        # The active window: it or one of its popups has the keyboard, unless a panel's menu does.
        self.window: Window | None = None
        # Emitted with the window that was active before.
        self.window_changed: Signal[[Window | None]] = Signal()
        self._owner: Window | LayerSurface | None = None
        self._chosen_layer: LayerSurface | None = None
        self._pressed_client_id = 0

    @property
    def last_window(self) -> Window | None:
        """The window that is active, or would be but for a layer surface."""
        usable = (each for each in reversed(self.recent) if each.shown and each.takes_focus)
        return next(usable, None)

    def owner_of(self, surface: Surface) -> Surface:
        """The top-level surface that a child, a popup or a decoration belongs to."""
        placed = placed_of(surface)
        return placed.root.surface if placed else surface

    def is_with(self, client: Client) -> bool:
        """Whether the user is dealing with this client: it has the keyboard or the last click."""
        focused = self._desktop.seat.keyboard.focus
        has_keyboard = focused is not None and focused.client is client
        return has_keyboard or client.id == self._pressed_client_id

    def give_to_window(self, window: Window) -> None:
        if window.takes_focus:
            self.recent.pop(window, None)
            self.recent[window] = None
            # One that opens behind the lock must not disturb the locker.
            if window.shown:
                self._chosen_layer = None
                self._desktop.popups.dismiss_all(but_those_of=window)
        self.update()

    def give_to_layer(self, layer: LayerSurface) -> None:
        self._chosen_layer = layer
        self.update()

    def add_unused(self, window: Window, before: Window | None = None) -> None:
        """Lists a window as used before another, or before all."""
        order = list(self.recent)
        order.insert(order.index(before) if before else 0, window)
        self.recent = dict.fromkeys(order)
        self.update()

    def forget(self, window: Window) -> None:
        del self.recent[window]
        self.update()

    def pressed(self, surface: Surface | None) -> None:
        """A button or a finger went down there."""
        target = placed_of(surface)
        self._pressed_client_id = target.client.id if target else 0
        self._desktop.popups.clicked(target, surface.client if surface else None)
        if target is not None:
            target.root.clicked()
        self.update()

    def update(self) -> None:
        desktop = self._desktop
        if self._chosen_layer and not self._chosen_layer.takes_focus:
            self._chosen_layer = None
        if self._chosen_layer is None and desktop.lock.locked:
            self._chosen_layer = desktop.layers.lock_surface(self.last_window is None)
        exclusive = desktop.layers.keyboard_holder()
        window = None if exclusive or self._chosen_layer else self.last_window
        owner = exclusive or self._chosen_layer or window
        if owner is not self._owner:
            self._owner = owner
            self._pressed_client_id = 0
            desktop.popups.dismiss_all(but_those_of=owner)
        popup = desktop.popups.keyboard_holder()
        target = popup if popup and exclusive in (None, popup.root) else owner
        surface = target.surface if target else None
        if surface is not desktop.seat.keyboard.focus:
            desktop.seat.keyboard.set_focus(surface)
        if window is not self.window:
            previous, self.window = self.window, window
            for each in (previous, window):
                if each is not None:
                    each.refresh()
            self.window_changed.emit(previous)
            desktop.events.emit({"event": "focus-changed", "id": window.id if window else None})
