"""A keymap with the state of its keys and modifiers."""

from __future__ import annotations

from ...system.xkb import Keymap, Masks, State
from .strokes import Strokes


class Keys:
    """All ordinary keyboards share one. A virtual keyboard with a keymap has its own."""

    def __init__(self, keymap: Keymap) -> None:
        self.holders: dict[int, int] = {}  # key -> how many devices hold it
        # Off once the owner states its modifiers itself.
        self.follows_keys = True
        # The client whose virtual keyboard this is.
        self.owner: object = None
        self._strokes_by_group: dict[int, Strokes] = {}
        self.keymap = keymap
        self.state = State(keymap)
        self._read_state()

    @property
    def strokes(self) -> Strokes:
        group = self.masks[3]
        if group not in self._strokes_by_group:
            self._strokes_by_group[group] = Strokes(self.keymap, group)
        return self._strokes_by_group[group]

    def change_keymap(self, keymap: Keymap) -> None:
        locked = self.keymap.mod_bits(self.masks[2])
        self.keymap = keymap
        self.state = State(keymap)
        self._strokes_by_group.clear()
        self.state.set_masks(0, 0, keymap.mod_mask(locked), 0)
        for code in self.holders:
            self.state.update_key(code, True)
        self._read_state()

    def update(self, code: int, pressed: bool) -> bool:
        """Returns whether the modifiers changed."""
        changed = self.follows_keys and self.state.update_key(code, pressed)
        if changed:
            self._read_state()
        return changed

    def set_masks(self, masks: Masks) -> None:
        self.state.set_masks(*masks)
        self._read_state()

    def _read_state(self) -> None:
        self.masks: Masks = self.state.masks()
        self.modifiers: int = self.state.modifiers()
