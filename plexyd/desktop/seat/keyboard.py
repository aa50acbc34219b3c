"""Keys, modifiers and keymaps on their way to the focused surface.

A client is sent a keymap only when its next event needs another than it has. X11 programs look
keys up some time after they arrive, so a keymap is never taken back before it has to be.
"""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

from ...protocol import messages
from ...protocol.constants import Feature, Mod
from ...render.surface import Surface
from ..base.context import Context
from ..base.signals import Signal
from .key_chain import KeyChain, KeyHandler, KeyPress, KeyStage

if TYPE_CHECKING:
    from ...system.xkb import Keymap, Masks
    from ..base.clients import Client
    from .borrowed import BorrowedKeys
    from .keys import Keys

log = logging.getLogger(__name__)

NO_MASKS = (0, 0, 0, 0)


class Keyboard(KeyHandler):
    """Feeds the chain of key handlers, and is the last of them."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._config = context.config.keyboard
        self.chain = KeyChain()
        self.chain.add(KeyStage.CLIENT, self)
        self.focus: Surface | None = None
        self.leds = 0
        self.focus_changing: Signal[[Surface | None]] = Signal()
        self.focus_changed: Signal[[]] = Signal()
        self.modifiers_changed: Signal[[]] = Signal()
        self.leds_changed: Signal[[]] = Signal()
        self.keymap_changed: Signal[[]] = Signal()
        self.borrowed: dict[Client, BorrowedKeys] = {}
        # Those that clients have loaded in place of the configured one.
        self.own_keymaps: dict[Client, Keymap] = {}
        # While set, a key stands for this combination among the bindings, whatever its code.
        self.meant: tuple[int, int] | None = None
        # While set, keys go past the bindings and may be borrowed ones.
        self.typing = False
        # The text that is being typed needs borrowed keys.
        self.borrowing = False

        self._shared: Keys | None = None
        self._active: Keys | None = None
        self._modifiers_hidden = False
        self._sent_keymaps: dict[Client, bytes] = {}
        # The held keys that reached the end of the chain, each with the code that the focus
        # was sent for it, or None if this focus was sent none.
        self._down: dict[tuple[Keys, int], int | None] = {}
        context.clients.features_enabled.connect(self._features_enabled)
        context.clients.surface_destroyed.connect(self._surface_destroyed)
        context.clients.left.connect(self._client_left)
        context.config_changed.connect(self._reconfigure)
        if self._config.num_lock:
            self._apply_num_lock()

    @property
    def keys(self) -> Keys:
        """The configured keymap. Compiling it takes long enough to wait until it is needed."""
        if self._shared is None:
            from .keys import Keys

            self._shared = Keys(self._compile_keymap())
        return self._shared

    @property
    def active_keys(self) -> Keys | None:
        """Those of the keyboard that was used last."""
        return self._active

    @property
    def modifiers(self) -> int:
        return self._active.modifiers if self._active else 0

    def set_focus(self, surface: Surface | None) -> None:
        if surface is self.focus:
            return
        old = self.focus
        if old is not None and old.client.surfaces.get(old.id) is old:
            old.client.send(messages.FocusOut(old.id))
        self.focus_changing.emit(surface)
        self.focus = surface
        self._down = dict.fromkeys(self._down)
        if self._active is not None and not self._active.holders:
            self._active = self._shared
        if surface is not None:
            if surface.client.wants(Feature.KEYMAP):
                self._send_keymap(surface.client)
                held = [code for keys, code in self._down if keys is self._active]
                for keys, code in self._down:
                    if keys is self._active:
                        self._down[keys, code] = code
                surface.client.send(messages.KeysHeld(surface.id, held))
            surface.client.send(messages.FocusIn(surface.id))
            self.send_modifiers()
        self.focus_changed.emit()

    def press(self, keys: Keys, code: int) -> None:
        keys.holders[code] = keys.holders.get(code, 0) + 1
        if keys.holders[code] > 1:
            return
        self._activate(keys)
        press = KeyPress(keys, code, self.typing, self.meant)
        changed = keys.update(code, True)
        self.chain.press(press)
        if changed:
            self._modifiers_updated()
        if press.afterwards is not None:
            press.afterwards()

    def release(self, keys: Keys, code: int) -> None:
        keys.holders[code] -= 1
        if keys.holders[code]:
            return
        del keys.holders[code]
        self._activate(keys)
        changed = keys.update(code, False)
        press = self.chain.release(keys, code)
        if changed:
            self._modifiers_updated()
        if press is not None and press.after_release is not None:
            press.after_release()

    def key_pressed(self, press: KeyPress) -> bool:
        self._down[press.keys, press.code] = None
        self._send_press(press)
        return True

    def key_released(self, press: KeyPress) -> None:
        sent_code = self._down.pop((press.keys, press.code), None)
        if sent_code is not None and self.focus is not None:
            self.focus.client.send(messages.Key(self.focus.id, sent_code, 0, press.keys.modifiers))

    def hide_modifiers(self, hidden: bool) -> None:
        """While they are hidden, the focus is told that no modifier is active."""
        self._modifiers_hidden = hidden
        self.send_modifiers()

    def refresh_leds(self) -> None:
        """For when something else may have changed the devices' lights."""
        self.leds_changed.emit()

    def withdraw_keys(self) -> None:
        """Tells the focus that all keys are up, whatever the devices hold."""
        down, self._down = self._down, {}
        for code in down.values():
            if code is not None and self.focus is not None:
                self.focus.client.send(messages.Key(self.focus.id, code, 0, 0))

    def set_masks(self, keys: Keys, masks: Masks) -> None:
        self._activate(keys)
        keys.set_masks(masks)
        self._modifiers_updated()

    def replace_own_keys(self, old: Keys | None, keymap: Keymap) -> Keys:
        from .keys import Keys

        if old is not None:
            self.drop_own_keys(old)
        return Keys(keymap)

    def drop_own_keys(self, keys: Keys) -> None:
        if keys is self._active and keys.masks != NO_MASKS:
            self.set_masks(keys, NO_MASKS)

    def adopt_keymap(self, client: Client, keymap: Keymap) -> None:
        """The client has loaded this by itself, and keeps it until the layout is changed."""
        self.own_keymaps[client] = keymap
        self._sent_keymaps[client] = keymap.text
        self.borrowed.pop(client, None)

    def send_modifiers(self) -> None:
        """Brings the focus up to date with the keymap and the modifiers."""
        if self.focus is None:
            return
        client, keys = self.focus.client, self._active
        masks = keys.masks if keys and not self._modifiers_hidden else NO_MASKS
        if client.wants(Feature.KEYMAP):
            self._send_keymap(client)
            client.send(messages.XkbModifiers(self.focus.id, *masks))
        bits = [keys.keymap.mod_bits(mask) if keys else 0 for mask in masks[:3]]
        client.send(messages.Modifiers(self.focus.id, bits[0], bits[1], bits[2], masks[3]))

    def _activate(self, keys: Keys) -> None:
        if keys is self._active:
            return
        old, self._active = self._active, keys
        if old is not None or keys is not self._shared:
            self._modifiers_updated()

    def _modifiers_updated(self) -> None:
        self.send_modifiers()
        self.modifiers_changed.emit()
        if self._shared is not None and self.leds != (leds := self._shared.state.leds()):
            self.leds = leds
            self.leds_changed.emit()

    def _send_press(self, press: KeyPress) -> None:
        keys, code = press.keys, press.code
        if self.focus is None:
            return
        client, sent_code = self.focus.client, code
        borrowed = self.borrowed.get(client)
        if borrowed and not press.typed and keys is self._shared and borrowed.has_taken(code):
            del self.borrowed[client]
            self.send_modifiers()
        modifiers = keys.modifiers
        if keys is not self._shared and not client.wants(Feature.KEYMAP):
            # This client cannot learn the device's keymap, so it gets the configured one's key.
            stroke = self.keys.strokes.by_keysym.get(press.keysym)
            if stroke is None:
                return
            sent_code, modifiers = stroke.code, modifiers | stroke.modifiers
        self._down[keys, code] = sent_code
        client.send(messages.Key(self.focus.id, sent_code, 1, modifiers))

    def _send_keymap(self, client: Client) -> None:
        focused = self.focus is not None and self.focus.client is client
        keys = self._active if focused else None
        if keys is None:
            keys = self._shared or self._try_keys(client)
        if keys is None:
            return
        text = keys.keymap.text
        if keys is self._shared:
            if borrowed := self.borrowed.get(client):
                text = borrowed.keymap_text
            elif own := self.own_keymaps.get(client):
                text = own.text
        if self._sent_keymaps.get(client) != text:
            from ...system.sealed import sealed_file

            self._sent_keymaps[client] = text
            rate, delay = self._config.repeat_rate, self._config.repeat_delay
            client.send(messages.Keymap(len(text) + 1, rate, delay, sealed_file(text + b"\0")))

    def _try_keys(self, client: Client) -> Keys | None:
        """Windows and the pointer must work on a system that lacks XKB."""
        from ...system.libraries import MissingLibraryError
        from ...system.xkb import KeymapError

        try:
            return self.keys
        except (MissingLibraryError, KeymapError) as error:
            if client not in self._sent_keymaps:
                self._sent_keymaps[client] = b""
                log.error("%s gets no keymap: %s", client, error)
            return None

    def _compile_keymap(self) -> Keymap:
        from ...system.xkb import Keymap, KeymapError

        names = self._config
        try:
            return Keymap.from_names(
                names.layout, names.variant, names.model, names.options, names.rules
            )
        except KeymapError as error:
            if self._shared is not None:
                log.error("%s; keeping the layout", error)
                return self._shared.keymap
            log.error("%s; using the layout us", error)
            return Keymap.from_names("us", "basic", "pc105", ",", "evdev")

    def _apply_num_lock(self) -> None:
        from ...system.libraries import MissingLibraryError
        from ...system.xkb import KeymapError

        try:
            keys = self.keys
        except (MissingLibraryError, KeymapError) as error:
            log.error("cannot set Num Lock: %s", error)
            return
        depressed, latched, locked, group = keys.masks
        mask = keys.keymap.mod_mask(Mod.NUM_LOCK)
        locked = locked | mask if self._config.num_lock else locked & ~mask
        self.set_masks(keys, (depressed, latched, locked, group))

    def _reconfigure(self) -> None:
        old, self._config = self._config, self._context.config.keyboard
        if old.num_lock != self._config.num_lock:
            self._apply_num_lock()
        if old._replace(num_lock=self._config.num_lock) == self._config or self._shared is None:
            return
        self._shared.change_keymap(self._compile_keymap())
        self.borrowed.clear()
        self.own_keymaps.clear()
        readers, self._sent_keymaps = self._sent_keymaps, {}
        for client in readers:
            self._send_keymap(client)
        self.keymap_changed.emit()
        self._modifiers_updated()

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.KEYMAP:
            self._send_keymap(client)
            if self.focus is not None and self.focus.client is client:
                self.send_modifiers()

    def _surface_destroyed(self, surface: Surface) -> None:
        if surface is self.focus:
            self.set_focus(None)

    def _client_left(self, client: Client) -> None:
        self._sent_keymaps.pop(client, None)
        self.own_keymaps.pop(client, None)
        self.borrowed.pop(client, None)
