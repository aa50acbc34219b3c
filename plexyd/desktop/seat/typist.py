"""Turns text and names of keys into presses, under any keymap."""

from __future__ import annotations

import asyncio
import contextlib
import itertools
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ...protocol.constants import Feature, Mod
from ...protocol.messages import Ping
from ...system import xkb
from ...system.key_combinations import key_elsewhere, parse_combination
from ..base.clients import Clients
from . import InputError
from .borrowed import BorrowedKeys
from .own_keymaps import OwnKeymaps
from .strokes import Stroke, Strokes

if TYPE_CHECKING:
    from ..base.clients import Client
    from .capture import Capture
    from .device import InputDevice
    from .keyboard import Keyboard

_CONTROL_KEYSYMS = {"\n": 0xFF0D, "\r": 0xFF0D, "\t": 0xFF09, "\b": 0xFF08, "\x1b": 0xFF1B}
_UNICODE_KEYSYMS = 0x1000000
_KEY_UNKNOWN = 240
_BATCH = 32
_LOOK_AHEAD = 1024
_BATCH_PAUSE = 0.002
_READER_PATIENCE = 10.0
# X11 programs look a key up when they get to it, and cannot tell us when that was.
_PAUSE_BEFORE_REUSE = 0.5
# Apart from the serials of the pings that go with closing a window.
_FIRST_PING_SERIAL = 1 << 31


def _keysym_of(character: str) -> int:
    if character in _CONTROL_KEYSYMS:
        return _CONTROL_KEYSYMS[character]
    if unicodedata.category(character) in ("Cc", "Cs"):
        raise InputError(f"{character!r} cannot be typed: it is not text")
    return ord(character) if ord(character) < 0x100 else _UNICODE_KEYSYMS + ord(character)


def _parse(combination: str) -> tuple[int, int]:
    try:
        return parse_combination(combination)
    except ValueError as error:
        raise InputError(str(error)) from None


class Typist:
    def __init__(
        self,
        keyboard: Keyboard,
        capture: Capture,
        clients: Clients,
        is_bound: Callable[[int, int], bool],
    ) -> None:
        self._ping_answered = clients.ping_answered
        self._keyboard = keyboard
        self._capture = capture
        self._is_bound = is_bound
        self.own_keymaps = OwnKeymaps(keyboard, clients)
        self._one_at_a_time = asyncio.Lock()
        self._ping_serials = itertools.count(_FIRST_PING_SERIAL)
        # The key that went down for each keysym: the layout may change before it goes up.
        self._held: WeakKeyDictionary[InputDevice, dict[int, int]] = WeakKeyDictionary()

    async def hold(self, device: InputDevice, name: str, pressed: bool) -> None:
        modifiers, keysym = _parse(name)
        held = self._held.setdefault(device, {})
        if not modifiers and not (keysym in held and device.holds_key(held[keysym])):
            await self.own_keymaps.refresh(self._focused_client)
            stroke = self._in_keymap(keysym)
            held[keysym] = stroke.code if stroke else key_elsewhere(self._keymap, keysym)
        if modifiers or not held[keysym]:
            raise InputError(f"{name!r} is not one key of the keyboard layout")
        device.key(held[keysym], pressed)

    async def press_combination(self, device: InputDevice, combination: str) -> None:
        await self._tap(device, *_parse(combination))

    def key_of(self, keysym: int) -> int | None:
        stroke = self._keyboard.keys.strokes.find(keysym)
        return stroke.code if stroke else None

    async def press_keysym(self, device: InputDevice, keysym: int) -> int | None:
        """Returns the key that is now held. One that the layout lacks goes up again at once."""
        await self.own_keymaps.refresh(self._focused_client)
        keys, stroke = self._keyboard.keys, self._in_keymap(keysym)
        if stroke is None or stroke != keys.strokes.find(keysym):
            await self._tap(device, 0, keysym)
            return None
        # It may still be down for its other keysym.
        device.key(stroke.code, False)
        if keys.state.keysym(stroke.code) == keysym:
            device.key(stroke.code, True)
            return stroke.code
        with self._without_caps_lock(), self._holding(device, stroke.modifiers & ~keys.modifiers):
            device.key(stroke.code, True)
        return stroke.code

    async def _tap(self, device: InputDevice, modifiers: int, keysym: int) -> None:
        keyboard = self._keyboard
        meant = modifiers | keyboard.keys.modifiers, keysym
        if self._is_bound(*meant):
            if usual := keyboard.keys.strokes.find(keysym):
                self._strike(device, usual.adding(modifiers))
            else:
                self._strike(device, Stroke(_KEY_UNKNOWN, modifiers), meant)
            return
        await self.own_keymaps.refresh(self._focused_client)
        if stroke := self._in_keymap(keysym):
            # By the configured layout it may be another key, and one with a binding.
            keyboard.typing = stroke != keyboard.keys.strokes.find(keysym)
            try:
                self._strike(device, stroke.adding(modifiers))
            finally:
                keyboard.typing = False
            return
        self._require_keymap_reader(repr(xkb.keysym_name(keysym)))
        if self._capture.active:
            with self._holding(device, modifiers):
                self._capture.strike_keysym(keysym)
        elif client := self._focused_client:
            if not self._borrowed_by(client).room:
                del keyboard.borrowed[client]
            borrowed = self._borrowed_by(client)
            keyboard.borrowing = True
            with self._typing():
                self._borrow(borrowed, [keysym])
                self._strike(device, borrowed.strokes[keysym].adding(modifiers))

    async def type_text(self, device: InputDevice, text: str) -> None:
        text = text.replace("\r\n", "\n")
        keysyms = {character: _keysym_of(character) for character in dict.fromkeys(text)}
        async with self._one_at_a_time:
            await self.own_keymaps.refresh(self._focused_client)
            client = self._focused_client
            if foreign := next((c for c in keysyms if not self._in_keymap(keysyms[c])), None):
                self._require_keymap_reader(repr(foreign))
            if client is None:
                if self._capture.active:
                    await self._type_into_capture(device, text, keysyms)
                return
            self._keyboard.borrowing = foreign is not None
            start = 0
            while start < len(text):
                if self._focused_client is not client:
                    raise InputError(f"the keyboard focus moved after {start} characters")
                ahead = [keysyms[character] for character in text[start : start + _LOOK_AHEAD]]
                if self._provide(client, ahead):
                    self._type_batch(device, client, ahead[:_BATCH])
                    start += _BATCH
                    if start < len(text):
                        await self._wait_for_reader(client)
                else:
                    await self._wait_until_keys_are_read(client)
                    self._keyboard.borrowed.pop(client, None)

    async def _type_into_capture(
        self, device: InputDevice, text: str, keysyms: dict[str, int]
    ) -> None:
        """Receivers know no borrowed keys, so they get such characters as text."""
        for done, character in enumerate(text):
            if done and done % _BATCH == 0:
                await asyncio.sleep(_BATCH_PAUSE)
            if not self._capture.active:
                raise InputError(f"input capture ended after {done} characters")
            if stroke := self._in_keymap(keysyms[character]):
                with self._typing():
                    self._strike(device, stroke)
            else:
                self._capture.text(character)

    @property
    def _focused_client(self) -> Client | None:
        focus = None if self._capture.active else self._keyboard.focus
        client: Client | None = focus.client if focus else None
        return client

    @property
    def _keymap(self) -> xkb.Keymap:
        return self.own_keymaps.keymap_of(self._focused_client)

    @property
    def _strokes(self) -> Strokes:
        return self.own_keymaps.strokes_of(self._focused_client)

    def _in_keymap(self, keysym: int) -> Stroke | None:
        return self._strokes.find(keysym)

    def _require_keymap_reader(self, needed: str) -> None:
        client = self._focused_client
        if self._capture.active and not self._capture.takes_text:
            raise InputError(f"the layout has no key for {needed}, and no receiver takes text")
        if client is not None and not client.wants(Feature.KEYMAP):
            raise InputError(f"the layout has no key for {needed}, and {client} reads no keymap")

    def _borrowed_by(self, client: Client) -> BorrowedKeys:
        if client not in self._keyboard.borrowed:
            self._keyboard.borrowed[client] = BorrowedKeys(self._keymap, self._strokes.levels)
        return self._keyboard.borrowed[client]

    def _borrow(self, borrowed: BorrowedKeys, keysyms: Iterable[int]) -> None:
        if new := [keysym for keysym in keysyms if keysym not in borrowed.strokes]:
            borrowed.add(new)
            self._keyboard.send_modifiers()

    def _provide(self, client: Client, ahead: list[int]) -> bool:
        """Finds keys for the next batch, and for what else fits; false if there is no room."""
        borrowed = self._keyboard.borrowed.get(client)
        known = borrowed.strokes if borrowed else {}

        def lacking(keysyms: list[int]) -> list[int]:
            return [k for k in dict.fromkeys(keysyms) if k not in known and not self._in_keymap(k)]

        needed = lacking(ahead[:_BATCH])
        if not needed:
            return True
        borrowed = self._borrowed_by(client)
        if len(needed) > borrowed.room:
            if not borrowed.strokes:
                raise InputError("the keyboard layout has too few spare keys for this text")
            return False
        self._borrow(borrowed, lacking(ahead)[: borrowed.room])
        return True

    def _type_batch(self, device: InputDevice, client: Client, batch: list[int]) -> None:
        with self._typing():
            for keysym in batch:
                stroke = self._in_keymap(keysym) or self._borrowed_by(client).strokes[keysym]
                self._strike(device, stroke)

    @contextlib.contextmanager
    def _typing(self) -> Iterator[None]:
        """Keeps the keys from bindings."""
        with self._without_caps_lock():
            self._keyboard.typing = True
            try:
                yield
            finally:
                self._keyboard.typing = False

    @contextlib.contextmanager
    def _without_caps_lock(self) -> Iterator[None]:
        keyboard, keys = self._keyboard, self._keyboard.keys
        caps_lock = keys.masks[2] & keys.keymap.mod_mask(Mod.CAPS_LOCK)

        def toggle() -> None:
            depressed, latched, locked, group = keys.masks
            if caps_lock:
                keyboard.set_masks(keys, (depressed, latched, locked ^ caps_lock, group))

        toggle()
        try:
            yield
        finally:
            toggle()

    @contextlib.contextmanager
    def _holding(self, device: InputDevice, modifiers: int) -> Iterator[None]:
        codes = [code for code in self._strokes.keys_for(modifiers) if not device.holds_key(code)]
        try:
            for code in codes:
                device.key(code, True)
            yield
        finally:
            for code in reversed(codes):
                device.key(code, False)

    def _strike(
        self, device: InputDevice, stroke: Stroke, meant: tuple[int, int] | None = None
    ) -> None:
        with self._holding(device, stroke.modifiers):
            if not device.holds_key(stroke.code):
                self._keyboard.meant = meant
                try:
                    device.key(stroke.code, True)
                finally:
                    self._keyboard.meant = None
                    device.key(stroke.code, False)

    async def _wait_for_reader(self, client: Client) -> None:
        """Long text must not run a slow client into its queue limit."""
        await asyncio.sleep(_BATCH_PAUSE)
        clock = asyncio.get_running_loop().time
        deadline = clock() + _READER_PATIENCE
        while client is self._focused_client and client.connection.queued_bytes:
            if clock() > deadline:
                raise InputError(f"{client} has stopped reading its keys")
            await asyncio.sleep(5 * _BATCH_PAUSE)

    async def _wait_until_keys_are_read(self, client: Client) -> None:
        """Xwayland applies a keymap at once, even to keys that it has yet to hand out."""
        if client.wants(Feature.PING):
            ping, answered = Ping(next(self._ping_serials)), asyncio.Event()

            def note(sender: Client, serial: int) -> None:
                if sender is client and serial == ping.serial:
                    answered.set()

            self._ping_answered.connect(note)
            try:
                client.send(ping)
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(answered.wait(), _READER_PATIENCE)
            finally:
                self._ping_answered.disconnect(note)
        await asyncio.sleep(_PAUSE_BEFORE_REUSE)
