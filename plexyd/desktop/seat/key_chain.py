"""A key's way: one ordered chain of handlers.

A press is offered to each handler in the order of their stages, until one takes it. Its release
goes to that handler alone, so none ever sees half of a keystroke.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .keys import Keys


class KeyStage:
    PASSED_ON = -1  # What the input method sends back, which skips the rest.
    GRAB = 0  # Escape cancels a move, resize or drag.
    BINDINGS = 1
    CAPTURE = 2
    INPUT_METHOD = 3
    CLIENT = 4  # The focused surface, which takes whatever is left.


class KeyPress:
    """`keysym`, `modifiers`, `masks` and `group` are from before the key itself changed `keys`."""

    def __init__(
        self, keys: Keys, code: int, typed: bool, meant: tuple[int, int] | None = None
    ) -> None:
        self.keys = keys
        self.code = code
        self.keysym = keys.state.keysym(code)
        self.modifiers = keys.modifiers
        self.masks = keys.masks
        self.group = keys.masks[3]
        # Part of a text that a script types, and so no shortcut.
        self.typed = typed
        # The modifiers and keysym that a script named, if the layout has no key for them.
        self.meant = meant
        # A handler sets this to act once everyone has been told of the new modifiers.
        self.afterwards: Callable[[], object] | None = None
        # And this to hear of the key's release, whoever takes the key.
        self.after_release: Callable[[], object] | None = None


class KeyHandler:
    def key_pressed(self, press: KeyPress) -> bool:
        """Returns whether it takes the key."""
        raise NotImplementedError

    def key_released(self, press: KeyPress) -> None:
        """A key that it took is up again."""


class KeyChain:
    def __init__(self) -> None:
        self._handlers: tuple[tuple[int, KeyHandler], ...] = ()
        self._taken: dict[tuple[Keys, int], tuple[KeyHandler, KeyPress]] = {}

    def add(self, stage: int, handler: KeyHandler) -> None:
        """Within a stage, those added earlier come first."""
        entries = (*self._handlers, (stage, handler))
        self._handlers = tuple(sorted(entries, key=lambda entry: entry[0]))

    def remove(self, handler: KeyHandler) -> None:
        """It still gets the releases of the keys that it has taken."""
        self._handlers = tuple(entry for entry in self._handlers if entry[1] is not handler)

    def press(self, press: KeyPress) -> None:
        for _, handler in self._handlers:
            if handler.key_pressed(press):
                self._taken[press.keys, press.code] = handler, press
                return

    def release(self, keys: Keys, code: int) -> KeyPress | None:
        """Returns the press that it ends."""
        if (keys, code) not in self._taken:
            return None
        handler, press = self._taken.pop((keys, code))
        handler.key_released(press)
        return press
