"""Surfaces that want the keys of the bindings too, as a virtual machine's window does."""

from __future__ import annotations

from ...protocol.messages import ShortcutsInhibited
from ...render.surface import Surface
from ..base.clients import Clients
from .keyboard import Keyboard


class Inhibitors:
    def __init__(self, clients: Clients, keyboard: Keyboard) -> None:
        self._keyboard = keyboard
        self._asking: set[Surface] = set()
        # The user's word outlasts the request, or a program could simply ask again.
        self._overruled: set[Surface] = set()
        clients.surface_destroyed.connect(self._asking.discard)
        clients.surface_destroyed.connect(self._overruled.discard)

    @property
    def active(self) -> bool:
        focus = self._keyboard.focus
        return focus in self._asking and focus not in self._overruled

    def set(self, surface: Surface, on: bool) -> None:
        if on:
            self._asking.add(surface)
            self._tell(surface)
        else:
            self._asking.discard(surface)

    def toggle(self) -> bool:
        """Takes the shortcuts back from the focus, or gives them again. False if it wants none."""
        focus = self._keyboard.focus
        if focus is None or focus not in self._asking:
            return False
        self._overruled.symmetric_difference_update({focus})
        self._tell(focus)
        return True

    def _tell(self, surface: Surface) -> None:
        surface.client.send(ShortcutsInhibited(surface.id, surface not in self._overruled))
