"""Finds the action that a key press is bound to."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable, Iterator

from ...protocol.constants import Mod
from ...protocol.errors import RequestError
from ...system import xkb
from ...system.key_combinations import parse_combination
from ..base.context import Context
from ..lock import Lock
from . import InputError
from .capture import Capture
from .key_chain import KeyPress

log = logging.getLogger(__name__)

_SIGNIFICANT = Mod.SHIFT | Mod.CTRL | Mod.ALT | Mod.SUPER | Mod.ALTGR
_DIGIT_ROW = dict(zip(range(2, 12), b"1234567890", strict=True))
_WHILE_LOCKED = ("switch-vt",)
_WHILE_CAPTURED = ("switch-vt", "toggle-capture")


class Bindings:
    def __init__(self, context: Context, lock: Lock, capture: Capture) -> None:
        self._context = context
        self._lock = lock
        self._capture = capture
        self._actions = {
            parse_combination(combination): action
            for combination, action in context.config.bindings.items()
        }
        self._modifiers_in_use = {modifiers & ~Mod.SHIFT for modifiers, _ in self._actions}

    def find(self, press: KeyPress) -> Callable[[], None] | None:
        modifiers = press.modifiers & _SIGNIFICANT
        if modifiers & ~Mod.SHIFT not in self._modifiers_in_use:
            return None
        for combination in _readings(press, modifiers):
            name, _, argument = self._actions.get(combination, "").partition(" ")
            if self._is_available(name):
                return functools.partial(self._run, name, argument.strip())
        return None

    def _is_available(self, name: str) -> bool:
        if name not in self._context.actions:
            return False
        if self._lock.locked:
            return name in _WHILE_LOCKED
        return name in _WHILE_CAPTURED or not self._capture.active

    def _run(self, name: str, argument: str) -> None:
        try:
            self._context.actions[name](argument)
        except (InputError, RequestError) as error:
            log.warning("%s: %s", name, error)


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
