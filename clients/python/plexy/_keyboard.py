"""Turns key codes into names and text, with the server's layout, compose and key repeat."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Mod
from plexyd.system import xkb
from plexyd.system.key_combinations import SIGNIFICANT, readings

from ._events import KeyEvent, Modifier
from ._link import Link
from ._loop import Handle
from ._shortcut import Shortcut
from ._surface import Surface

_MODIFIERS: dict[Modifier, int] = {
    "ctrl": Mod.CTRL,
    "alt": Mod.ALT,
    "shift": Mod.SHIFT,
    "super": Mod.SUPER,
}
_SHORTCUT_MODIFIERS = Mod.CTRL | Mod.ALT | Mod.SUPER
_LAST_LATIN_KEYSYM = 0xFF


class Keyboard:
    def __init__(self, link: Link, surfaces: Mapping[int, Surface]) -> None:
        self.focus: Surface | None = None
        self._link = link
        self._surfaces = surfaces
        self._keymap: m.Keymap | None = None
        self._compiled: xkb.State | None = None
        self._compose: xkb.Compose | None = None
        self._masks: xkb.Masks = (0, 0, 0, 0)
        self._modifier_bits = 0
        self._repeating: tuple[int, Handle] | None = None
        self._repeat_waits = False
        link.on(m.Keymap, self._keymap_changed)
        link.on(m.XkbModifiers, self._masks_changed)
        link.on(m.Modifiers, self._modifiers_changed)
        link.on(m.Key, self._key)
        link.on(m.FocusIn, lambda event: self._move_focus(self._surfaces.get(event.window_id)))
        link.on(m.FocusOut, lambda event: self.forget(self._surfaces.get(event.window_id)))
        link.lost.append(lambda: self._move_focus(None))

    @property
    def modifiers(self) -> frozenset[Modifier]:
        return frozenset(name for name, bit in _MODIFIERS.items() if self._modifier_bits & bit)

    def forget(self, surface: Surface | None) -> None:
        if surface is self.focus:
            self._move_focus(None)

    def _move_focus(self, surface: Surface | None) -> None:
        if surface is self.focus:
            return
        self._stop_repeating()
        if self._compose is not None:
            self._compose.reset()
        if self.focus is not None:
            self.focus._end_preedit()
            self.focus._notify("on_focus", False)
        self.focus = surface
        if surface is None:
            self._masks, self._modifier_bits = (0, 0, 0, 0), 0
        else:
            surface._notify("on_focus", True)

    def _keymap_changed(self, event: m.Keymap) -> None:
        # Compiling takes milliseconds, and most programs never see a key.
        self._keymap, self._compiled = event, None
        self._stop_repeating()

    def _masks_changed(self, event: m.XkbModifiers) -> None:
        self._masks = (event.depressed, event.latched, event.locked, event.group)

    def _modifiers_changed(self, event: m.Modifiers) -> None:
        self._modifier_bits = event.depressed | event.latched | event.locked

    def _state(self, keymap: m.Keymap) -> xkb.State:
        if self._compiled is None:
            self._compiled = xkb.State(xkb.Keymap.from_file(keymap.fd.fileno(), keymap.size))
        self._compiled.set_masks(*self._masks)
        return self._compiled

    def _key(self, event: m.Key) -> None:
        surface, code = self._surfaces.get(event.window_id), event.keycode
        if surface is None or self._keymap is None:
            return
        state = self._state(self._keymap)
        if not event.state:
            if self._repeating is not None and self._repeating[0] == code:
                self._stop_repeating()
            surface._notify("on_key_release", self._describe(state, code, "", repeated=False))
            return
        composed = None
        if not state.modifiers() & _SHORTCUT_MODIFIERS:
            self._compose = self._compose or xkb.Compose()
            composed = self._compose.feed(state.keysym(code))
        surface._notify("on_key", self._describe(state, code, composed, repeated=False))
        if state.keymap.repeats(code):
            self._stop_repeating()
            if composed is None and self._keymap.repeat_rate:
                self._repeat_after(self._keymap.repeat_delay_ms / 1000, surface, code)

    def _describe(self, state: xkb.State, code: int, text: str | None, repeated: bool) -> KeyEvent:
        keysym, bits = state.keysym(code), state.modifiers()
        held = [name for name, bit in _MODIFIERS.items() if bits & bit]
        text = state.text(code) if text is None else text
        key = keysym
        if bits & _SHORTCUT_MODIFIERS:
            text = ""
            # Ctrl+C must copy also while a Cyrillic or Greek layout is in use.
            if keysym > _LAST_LATIN_KEYSYM and xkb.keysym_text(keysym).isalpha():
                base = state.keymap.base_keysyms(code)
                key = next((sym for sym in base if 0 < sym <= _LAST_LATIN_KEYSYM), keysym)
        key_name = xkb.keysym_name(key).lower().replace("iso_left_tab", "tab")
        modifiers = bits & SIGNIFICANT
        meanings = [(modifiers & ~Mod.ALTGR, xkb.keysym_to_lower(key))]
        # A key by itself is what it types: the "1" of the keypad is no End, and "&" no "1".
        if modifiers:
            meanings += readings(state.keymap, code, self._masks[3], keysym, modifiers)
        return KeyEvent(
            name=xkb.keysym_name(keysym),
            text="".join(char for char in text if unicodedata.category(char) != "Cc"),
            shortcut=Shortcut.of("+".join([*held, key_name]), meanings),
            code=code,
            modifiers=frozenset(held),
            repeated=repeated,
        )

    def _repeat_after(self, seconds: float, surface: Surface, code: int) -> None:
        def deliver(event: KeyEvent) -> None:
            self._repeat_waits = False
            if not surface.closed:
                self._link.loop.call(surface.on_key, event)

        def repeat() -> None:
            assert self._keymap is not None
            # Repeats must not pile up behind a slow callback.
            if not self._repeat_waits:
                self._repeat_waits = True
                event = self._describe(self._state(self._keymap), code, None, repeated=True)
                self._link.loop.post(deliver, event)
            self._repeat_after(1 / self._keymap.repeat_rate, surface, code)

        self._repeating = (code, self._link.loop.after(seconds, repeat))

    def _stop_repeating(self) -> None:
        if self._repeating is not None:
            self._repeating[1].cancel()
            self._repeating = None
