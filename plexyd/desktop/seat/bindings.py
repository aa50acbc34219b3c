"""Runs bindings: when their key or button goes down, while it is held, and when it goes up."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.errors import RequestError
from ..base.context import Context
from ..lock import Lock
from . import InputError
from .capture import Capture
from .key_chain import KeyHandler, KeyPress
from .shortcuts import Inhibitors

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from ...config.model import Binding
    from .binding_table import BindingTable

log = logging.getLogger(__name__)

_WHILE_LOCKED = ("switch-vt", "lock")
_WHILE_CAPTURED = ("switch-vt", "toggle-capture")
_WHILE_INHIBITED = ("switch-vt", "toggle-capture", "force-close")


class Bindings(KeyHandler):
    def __init__(
        self, context: Context, lock: Lock, capture: Capture, inhibitors: Inhibitors
    ) -> None:
        self._context = context
        self._lock = lock
        self._capture = capture
        self._inhibitors = inhibitors
        self._loaded: BindingTable | None = None
        self._repeat: TimerHandle | None = None
        # What is down and has a binding: a key's press, or a button's code.
        self._held: dict[object, Binding] = {}
        # Of those, the modifier that nothing has been pressed with so far.
        self._tap: KeyPress | None = None
        context.config_changed.connect(self._reconfigure)
        context.actions["toggle-capture"] = self._toggle_capture

    @property
    def _table(self) -> BindingTable:
        """Made at first use, because it needs libxkbcommon."""
        if self._loaded is None:
            from .binding_table import BindingTable

            self._loaded = BindingTable(self._context.config.bindings)
        return self._loaded

    def key_pressed(self, press: KeyPress) -> bool:
        self.interrupt()
        for binding, is_modifier in () if press.typed else self._table.for_key(press):
            if self._is_available(binding):
                press.afterwards = functools.partial(self._begin, press, binding)
                press.after_release = functools.partial(self.end, press)
                if is_modifier and not binding.press:
                    self._tap = press
                # A program needs its modifiers, whatever else they are bound to.
                return not is_modifier
        return False

    def would_take(self, modifiers: int, keysym: int) -> bool:
        binding = self._table.for_combination(modifiers, keysym)
        return binding is not None and self._is_available(binding)

    def button_pressed(self, modifiers: int, button: int) -> Callable[[], None] | None:
        """What to call if a binding takes the button. `end(button)` must follow its release."""
        self.interrupt()
        binding = self._table.for_button(modifiers, button) if self._uses("mouse-") else None
        if binding is None or not self._is_available(binding):
            return None
        return functools.partial(self._begin, button, binding)

    def wheel_turned(self, modifiers: int, down: bool) -> Callable[[], None] | None:
        """What to call for each step, if a binding takes the wheel."""
        binding = self._table.for_wheel(modifiers, down) if self._uses("wheel-") else None
        if binding is None or not self._is_available(binding):
            return None
        return functools.partial(self._run, binding, binding.press or binding.release)

    def interrupt(self) -> None:
        """Something else was pressed: a held binding stops repeating, and a tap is none."""
        self._stop_repeating()
        self._held.pop(self._tap, None)
        self._tap = None

    def end(self, trigger: object) -> None:
        is_newest = next(reversed(self._held), None) == trigger
        if binding := self._held.pop(trigger, None):
            if is_newest:
                self._stop_repeating()
            self._run(binding, binding.release)

    def _begin(self, trigger: object, binding: Binding) -> None:
        self._held[trigger] = binding
        keyboard = self._context.config.keyboard
        if binding.repeat and keyboard.repeat_rate:
            self._repeat_after(keyboard.repeat_delay / 1000, 1 / keyboard.repeat_rate, binding)
        self._run(binding, binding.press)

    def _repeat_after(self, delay: float, interval: float, binding: Binding) -> None:
        def again() -> None:
            self._repeat_after(interval, interval, binding)
            self._run(binding, binding.press)

        self._repeat = self._context.loop.call_later(delay, self._context.reactor.batch, again)

    def _stop_repeating(self) -> None:
        if self._repeat is not None:
            self._repeat.cancel()
            self._repeat = None

    def _uses(self, prefix: str) -> bool:
        return any(prefix in combination for combination in self._context.config.bindings)

    def _is_available(self, binding: Binding) -> bool:
        return self._may_run(binding, binding.press) or self._may_run(binding, binding.release)

    def _may_run(self, binding: Binding, action: str) -> bool:
        name = action.partition(" ")[0]
        if name not in self._context.actions:
            return False
        if self._lock.locked:
            return binding.locked or name in _WHILE_LOCKED
        if self._capture.active:
            return name in _WHILE_CAPTURED
        return name in _WHILE_INHIBITED or not self._inhibitors.active

    def _run(self, binding: Binding, action: str) -> None:
        if not self._may_run(binding, action):
            return
        name, _, argument = action.partition(" ")
        try:
            self._context.actions[name](argument.strip())
        except (InputError, RequestError) as error:
            log.warning("%s: %s", name, error)

    def _toggle_capture(self, _argument: str) -> None:
        """The one key that takes input back, from whoever has all of it."""
        if self._capture.active or not self._inhibitors.toggle():
            self._capture.set(not self._capture.active)

    def _reconfigure(self) -> None:
        self._loaded = None
        self.interrupt()
