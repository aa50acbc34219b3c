"""The keys' way through the input method, and around it when it does not read them."""

from __future__ import annotations

import logging
from asyncio import TimerHandle
from collections.abc import Callable
from typing import NamedTuple

from ...protocol import messages as m
from ...system.sealed import sealed_file
from ...system.xkb import Keymap, Masks
from ..base.clients import Client
from ..base.context import Context
from ..lock import Lock
from ..seat.key_chain import KeyHandler, KeyPress, KeyStage
from ..seat.keyboard import Keyboard
from ..seat.keys import Keys

log = logging.getLogger(__name__)

_PING_SECONDS = 0.1
_PINGS_UNTIL_HUNG = 10


class _Stroke(NamedTuple):
    serial: int
    keymap: Keymap
    masks: Masks
    code: int


class _PassedOn(KeyHandler):
    """Keys that come back from the input method have been along the chain once already."""

    def __init__(self, keyboard: Keyboard, verdict: Callable[[Keys], bool | None]) -> None:
        self._keyboard = keyboard
        self._verdict = verdict

    def key_pressed(self, press: KeyPress) -> bool:
        deliver = self._verdict(press.keys)
        if deliver:
            self._keyboard.key_pressed(press)
        return deliver is not None

    def key_released(self, press: KeyPress) -> None:
        self._keyboard.key_released(press)


class KeyGrab(KeyHandler):
    def __init__(
        self, context: Context, lock: Lock, keyboard: Keyboard, on_hang_changed: Callable[[], None]
    ) -> None:
        self._context = context
        self._lock = lock
        self._keyboard = keyboard
        self._on_hang_changed = on_hang_changed
        self._method: Client | None = None
        self._wanted = self._has_grabbed = self._active = False
        self.hangs = False
        self._told: tuple[bytes, Masks | None] = (b"", None)
        self._down: set[KeyPress] = set()
        self._serial = 0
        self._unread: list[_Stroke] = []
        self._pings = 0
        self._timer: TimerHandle | None = None
        self._replaying: Keys | None = None
        keyboard.chain.add(KeyStage.PASSED_ON, _PassedOn(keyboard, self._verdict))
        keyboard.chain.add(KeyStage.INPUT_METHOD, self)
        keyboard.modifiers_changed.connect(self._modifiers_changed)

    def set_method(self, method: Client | None) -> None:
        self._method = method
        self._wanted = self._has_grabbed = self.hangs = False

    def set_wanted(self, wanted: bool) -> None:
        self._wanted, self._told = wanted, (b"", None)
        self._has_grabbed |= wanted
        self._down.clear()
        if wanted:
            self._tell(self._keyboard.keys)

    def set_active(self, active: bool) -> None:
        """Whether a field has the keyboard. Keys for the last one are not for the next."""
        self._active = active
        if not self.hangs:
            self._unread.clear()
        if active and self._wanted:
            self._tell(self._keyboard.keys)

    # To the input method.

    def key_pressed(self, press: KeyPress) -> bool:
        method = self._method
        if method is not None and self.hangs:
            method.send(m.PingKeys(self._serial))
        # Borrowed keys mean something only in the keymap of the program that they were lent to.
        is_borrowed = press.typed and self._keyboard.borrowing
        if method is None or not (self._wanted and self._active) or is_borrowed:
            return False
        self._tell(press.keys, press.masks)
        method.send(m.GrabbedKey(press.code, 1))
        self._down.add(press)
        self._serial = self._serial % 0xFFFFFFFF + 1
        self._unread.append(_Stroke(self._serial, press.keys.keymap, press.masks, press.code))
        if self._timer is None:
            self._pings = 0
            self._ping_later()
        return True

    def key_released(self, press: KeyPress) -> None:
        if press in self._down and self._method is not None:
            self._down.remove(press)
            self._method.send(m.GrabbedKey(press.code, 0))

    def _modifiers_changed(self) -> None:
        keys = self._keyboard.active_keys
        if self._wanted and self._active and keys is not None and not self._is_own(keys):
            self._tell(keys)

    def _tell(self, keys: Keys, masks: Masks | None = None) -> None:
        assert self._method is not None
        text, masks = keys.keymap.text, masks or keys.masks
        if text != self._told[0]:
            config = self._context.config.keyboard
            file = sealed_file(text + b"\0")
            self._method.send(
                m.GrabbedKeymap(len(text) + 1, config.repeat_rate, config.repeat_delay, file)
            )
            self._told = (text, None)
        if self._active and masks != self._told[1]:
            self._method.send(m.GrabbedModifiers(*masks))
            self._told = (text, masks)

    # Back from it.

    def _is_own(self, keys: Keys) -> bool:
        return keys is self._replaying or (self._has_grabbed and keys.owner is self._method)

    def _verdict(self, keys: Keys) -> bool | None:
        """Whether to deliver a key that the input method passes on; None for any other key."""
        if not self._is_own(keys):
            return None
        if keys is self._replaying:
            return True
        if self.hangs or self._lock.locked:  # It would be a second copy, or land in the locker.
            return False
        self.note_answer()
        return True

    def note_answer(self) -> None:
        self._unread.clear()

    def note_read(self, serial: int) -> None:
        self._unread = [stroke for stroke in self._unread if stroke.serial > serial]
        self._pings = 0
        if self.hangs:
            self.hangs = False
            log.info("the input method reads its keys again")
            self._on_hang_changed()

    # Around it.

    def _ping_later(self) -> None:
        context = self._context
        self._timer = context.loop.call_later(_PING_SECONDS, context.reactor.batch, self._ping)

    def _ping(self) -> None:
        self._timer = None
        if not self._unread or self._method is None:
            return
        self._pings += 1
        if self._pings <= _PINGS_UNTIL_HUNG:
            self._method.send(m.PingKeys(self._serial))
            self._ping_later()
            return
        log.warning("the input method, %s, reads no keys: they go straight on", self._method)
        self.hangs = True
        self._on_hang_changed()
        self.replay_unread()

    def replay_unread(self) -> None:
        """Types what the input method has not read into the program that it was meant for."""
        keyboard, (strokes, self._unread) = self._keyboard, (self._unread, [])
        for stroke in strokes:
            if self._replaying is None or self._replaying.keymap is not stroke.keymap:
                self._replaying = keyboard.replace_own_keys(self._replaying, stroke.keymap)
                self._replaying.follows_keys = False
            keyboard.set_masks(self._replaying, stroke.masks)
            keyboard.press(self._replaying, stroke.code)
            keyboard.release(self._replaying, stroke.code)
        if self._replaying is not None:
            keyboard.drop_own_keys(self._replaying)
            self._replaying = None
