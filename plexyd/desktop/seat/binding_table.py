"""Finds the binding that a key, a button or a turn of the wheel stands for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...config.model import Binding
from ...protocol.constants import Mod
from ...system import xkb
from ...system.key_combinations import POINTER_TRIGGERS, parse_trigger
from .key_chain import KeyPress

_SIGNIFICANT = Mod.SHIFT | Mod.CTRL | Mod.ALT | Mod.SUPER | Mod.ALTGR
_DIGIT_ROW = dict(zip(range(2, 12), b"1234567890", strict=True))
# Shift and Control, Meta to Hyper, and AltGr. The lock keys between them are ordinary keys here.
_MODIFIER_KEYSYMS = frozenset((*range(0xFFE1, 0xFFE5), *range(0xFFE7, 0xFFEF), 0xFE03))


class BindingTable:
    def __init__(self, bindings: Mapping[str, str | Binding]) -> None:
        self._bindings: dict[tuple[int, int], Binding] = {}
        for combination, binding in bindings.items():
            modifiers, trigger = parse_trigger(combination)
            if isinstance(binding, str):
                # Whether a modifier is meant by itself is known only when it goes up.
                is_modifier = trigger in _MODIFIER_KEYSYMS
                binding = Binding(release=binding) if is_modifier else Binding(press=binding)
            self._bindings[modifiers, trigger] = binding
        self._modifiers_in_use = {modifiers & ~Mod.SHIFT for modifiers, _ in self._bindings}

    def for_key(self, press: KeyPress) -> Iterator[tuple[Binding, bool]]:
        """The likeliest first, each with whether its key is a modifier."""
        modifiers = press.modifiers & _SIGNIFICANT
        if modifiers & ~Mod.SHIFT in self._modifiers_in_use:
            for reading in _readings(press, modifiers):
                if reading in self._bindings:
                    yield self._bindings[reading], reading[1] in _MODIFIER_KEYSYMS

    def for_button(self, modifiers: int, button: int) -> Binding | None:
        return self._bindings.get((modifiers & _SIGNIFICANT, -button))

    def for_wheel(self, modifiers: int, down: bool) -> Binding | None:
        trigger = POINTER_TRIGGERS["wheel-down" if down else "wheel-up"]
        return self._bindings.get((modifiers & _SIGNIFICANT, trigger))


def _readings(press: KeyPress, modifiers: int) -> Iterator[tuple[int, int]]:
    """The combinations that a press may stand for, the likeliest first."""
    keys, code = press.keys, press.code
    by_group = [xkb.keysym_to_lower(keysym) for keysym in keys.keymap.base_keysyms(code)]
    if not by_group:
        return
    plain = by_group[press.group % len(by_group)]
    yield modifiers, plain
    if not xkb.keysym_text(plain).isascii():
        # Super+Q still works while a Cyrillic group is active.
        yield from ((modifiers, keysym) for keysym in by_group)
    if code in _DIGIT_ROW and _DIGIT_ROW[code] in keys.keymap.keysyms(code)[0]:
        # French keyboards have their digits on the second level.
        yield modifiers, _DIGIT_ROW[code]
    shifted = xkb.keysym_to_lower(press.keysym)
    if modifiers & Mod.SHIFT and shifted != plain:
        yield modifiers & ~Mod.SHIFT, shifted
