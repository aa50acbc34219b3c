"""Finds the binding that a key, a button or a turn of the wheel stands for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...config.model import Binding
from ...protocol.constants import Mod
from ...system.key_combinations import POINTER_TRIGGERS, SIGNIFICANT, parse_trigger, readings
from .key_chain import KeyPress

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
        modifiers = press.modifiers & SIGNIFICANT
        if press.meant is not None:
            if binding := self.for_combination(*press.meant):
                yield binding, False
        elif modifiers & ~Mod.SHIFT in self._modifiers_in_use:
            keymap = press.keys.keymap
            for reading in readings(keymap, press.code, press.group, press.keysym, modifiers):
                if reading in self._bindings:
                    yield self._bindings[reading], reading[1] in _MODIFIER_KEYSYMS

    def for_combination(self, modifiers: int, keysym: int) -> Binding | None:
        return self._bindings.get((modifiers & SIGNIFICANT, keysym))

    def for_button(self, modifiers: int, button: int) -> Binding | None:
        return self._bindings.get((modifiers & SIGNIFICANT, -button))

    def for_wheel(self, modifiers: int, down: bool) -> Binding | None:
        trigger = POINTER_TRIGGERS["wheel-down" if down else "wheel-up"]
        return self._bindings.get((modifiers & SIGNIFICANT, trigger))
