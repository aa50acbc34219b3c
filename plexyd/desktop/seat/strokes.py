"""A keymap read backwards: which keys to press for a keysym or a character."""

from __future__ import annotations

from typing import NamedTuple

from ...protocol.constants import Mod
from ...system import xkb

# Keys that real keyboards have, tried before any other: left Shift, Ctrl, Alt and Super, AltGr.
_USUAL_MODIFIER_KEYS = (42, 29, 56, 125, 100)
LEVELS = (0, Mod.SHIFT, Mod.ALTGR, Mod.ALTGR | Mod.SHIFT)
_KEYPAD = range(0xFF80, 0xFFBE)
# From here on come keys that small keyboards lack, such as the one beside the left Shift.
_FIRST_UNUSUAL_KEY = 85
# X11 has no key codes above 255.
_LAST_X11_KEY = 247


class Stroke(NamedTuple):
    code: int
    modifiers: int

    def adding(self, modifiers: int) -> Stroke:
        return Stroke(self.code, self.modifiers | modifiers)


class Strokes:
    """Found by trying the keys, so it holds for any key types that a layout uses.

    If the keys are `pressed_on` another keymap than the one that they are read by, only those are
    used that do the same to the modifiers in both.
    """

    def __init__(
        self, keymap: xkb.Keymap, group: int, pressed_on: xkb.Keymap | None = None
    ) -> None:
        codes = [code for code, _ in keymap.keys() if code <= _LAST_X11_KEY]  # noqa: SIM118
        effects = {code: _effect(keymap, group, code) for code in codes}
        if pressed_on is not None:
            codes = [code for code in codes if _effect(pressed_on, group, code) == effects[code]]
        self.modifier_keys: dict[int, int] = {}
        self.by_keysym: dict[int, Stroke] = {}
        self.by_character: dict[str, Stroke] = {}
        for code in (*_USUAL_MODIFIER_KEYS, *codes):
            bits, lasts = effects.get(code, (0, False))
            if bits.bit_count() == 1 and not lasts and code in codes:
                self.modifier_keys.setdefault(bits, code)
        self.levels = [
            level
            for level in LEVELS
            if all(bit in self.modifier_keys for bit in (Mod.SHIFT, Mod.ALTGR) if level & bit)
        ]
        state = xkb.State(keymap)
        found = []
        for level in self.levels:
            state.set_masks(keymap.mod_mask(level), 0, 0, group)
            found += [(state.keysym(code), Stroke(code, level)) for code in codes]
        for keysym, stroke in sorted(found, key=lambda entry: entry[1].code >= _FIRST_UNUSUAL_KEY):
            if keysym:
                self.by_keysym.setdefault(keysym, stroke)
                text = xkb.keysym_text(keysym)
                if text and text.isprintable() and keysym not in _KEYPAD:
                    self.by_character.setdefault(text, stroke)

    def find(self, keysym: int) -> Stroke | None:
        return self.by_keysym.get(keysym) or self.by_character.get(xkb.keysym_text(keysym))

    def keys_for(self, modifiers: int) -> list[int]:
        return [code for bit, code in self.modifier_keys.items() if modifiers & bit]


def _effect(keymap: xkb.Keymap, group: int, code: int) -> tuple[int, bool]:
    """The modifiers while the key is down, and whether it leaves any change behind."""
    state = xkb.State(keymap)
    state.set_masks(0, 0, 0, group)
    before = state.masks()
    if not state.update_key(code, True):
        return 0, False
    bits = state.modifiers()
    state.update_key(code, False)
    return bits, state.masks() != before
