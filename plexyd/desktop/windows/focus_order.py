"""The order in which windows were used, and their claim on the keyboard."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ...render.surface import Surface
from ..base.context import Context
from ..base.signals import Signal
from ..shell.focus import Focus, Precedence
from ..shell.layers import Layers
from ..shell.popups import Popups
from ..shell.shell_surface import ShellSurface

if TYPE_CHECKING:
    from .window import Window


class FocusOrder:
    def __init__(self, context: Context, focus: Focus, layers: Layers, popups: Popups) -> None:
        self._context = context
        self._focus = focus
        self._layers = layers
        self._popups = popups
        # Mapped windows by their surfaces, the one used last at the end.
        self._recent: dict[Surface, Window] = {}
        # It or one of its popups has the keyboard, unless a panel's menu does.
        self.active: Window | None = None
        self.active_changed: Signal[[]] = Signal()
        focus.register(Precedence.WINDOW, self.last_used)
        focus.updated.connect(self._follow_focus)

    def __iter__(self) -> Iterator[Window]:
        """The one used last comes last."""
        return iter(tuple(self._recent.values()))

    def last_used(self) -> Window | None:
        """The window that is active, or would be but for a layer surface."""
        for window in reversed(self._recent.values()):
            if window.shown and window.takes_focus:
                return window
        return None

    def give_keyboard(self, window: Window) -> None:
        if window.takes_focus:
            self._recent.pop(window.surface, None)
            self._recent[window.surface] = window
            # One that opens behind the lock must not disturb the locker.
            if window.shown:
                self._layers.yield_keyboard()
                self._popups.dismiss_all(but_those_of=window)
        self._focus.update()

    def add_unused(self, window: Window, before: Window | None = None) -> None:
        """Lists a window as used before another, or before all."""
        order = list(self)
        order.insert(order.index(before) if before else 0, window)
        self.restore(order)
        self._focus.update()

    def remove(self, window: Window) -> None:
        del self._recent[window.surface]
        self._focus.update()

    def restore(self, order: Iterable[Window]) -> None:
        """The caller updates the focus."""
        self._recent = {window.surface: window for window in order}

    def _follow_focus(self, owner: ShellSurface | None) -> None:
        window = self._recent.get(owner.surface) if owner else None
        if window is self.active:
            return
        previous, self.active = self.active, window
        for each in (previous, window):
            if each is not None:
                each.set_active(each is self.active)
        self.active_changed.emit()
        self._context.publish({"event": "focus-changed", "id": window.id if window else None})
