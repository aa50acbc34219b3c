"""wl_keyboard, less the accelerators, which are the host's alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Mod

from ..options import Accelerator
from ..session import Session
from .resource import Resource, now_ms, uint32_array
from .surface import Surface, Surfaces
from .tables import WlKeyboard

if TYPE_CHECKING:
    from plexyd.system import xkb

ACCELERATOR_MODIFIERS = Mod.SHIFT | Mod.CTRL | Mod.ALT | Mod.SUPER
NO_MASKS = (0, 0, 0, 0)


class Keyboard:
    def __init__(self, session: Session, surfaces: Surfaces) -> None:
        self._session = session
        self._surfaces = surfaces
        self._keymap: m.Keymap | None = None
        self._xkb: xkb.State | None = None
        self._masks = NO_MASKS
        # The keys that the program knows to be down.
        self._held: list[int] = []
        self.focus: Surface | None = None
        self.focus_changed: list[Callable[[], object]] = []
        self.keymap_sent: list[Callable[[], object]] = []
        self.resources: list[KeyboardResource] = []
        host = session.host
        host.on(m.Keymap, self._set_keymap)
        host.on(m.KeysHeld, self._set_held)
        host.on(m.XkbModifiers, self._set_masks)
        host.on(m.FocusIn, self._enter)
        host.on(m.FocusOut, lambda _: self._leave())
        host.on(m.Key, self._key)
        host.lost.append(self._leave)
        surfaces.destroyed.append(self._forget)

    def add(self, resource: KeyboardResource) -> None:
        self.resources.append(resource)
        self._send_keymap([resource])
        self._send_enter([resource])

    def _set_keymap(self, keymap: m.Keymap) -> None:
        self._keymap, self._xkb = keymap, None
        self._send_keymap(self.resources)

    def _send_keymap(self, resources: list[KeyboardResource]) -> None:
        if keymap := self._keymap:
            for resource in resources:
                resource.send("keymap", WlKeyboard.KEYMAP_FORMAT_XKB_V1, keymap.fd, keymap.size)
                resource.send("repeat_info", keymap.repeat_rate, keymap.repeat_delay_ms)
            for listener in self.keymap_sent:
                listener()

    def _set_held(self, held: m.KeysHeld) -> None:
        self._held = [code for code in held.keycodes if not self._is_accelerator(code)]

    def _set_masks(self, event: m.XkbModifiers) -> None:
        self._masks = (event.depressed, event.latched, event.locked, event.group)
        if self.focus is not None:
            self._send("modifiers", *self._masks)

    def _enter(self, event: m.FocusIn) -> None:
        surface = self._surfaces.get(event.window_id)
        self.focus = surface and surface.keyboard_target
        self._send_enter(self.resources)
        self._announce_focus()

    def _announce_focus(self) -> None:
        for listener in self.focus_changed:
            listener()

    def _send_enter(self, resources: list[KeyboardResource]) -> None:
        if self.focus is not None:
            serial = self._session.next_serial()
            for resource in resources:
                resource.send("enter", serial, self.focus, uint32_array(self._held))
                resource.send("modifiers", serial, *self._masks)

    def _leave(self) -> None:
        if self.focus is not None:
            self._send("leave", self.focus)
        self.focus, self._held, self._masks = None, [], NO_MASKS
        self._announce_focus()

    def _forget(self, surface: Surface) -> None:
        if surface is self.focus:
            self._leave()

    def _key(self, key: m.Key) -> None:
        code = key.keycode
        is_no_change = bool(key.state) == (code in self._held)
        if self.focus is None or is_no_change:
            return
        if not key.state:
            self._held.remove(code)
        elif self._is_accelerator(code):
            return
        else:
            self._held.append(code)
        self._send("key", now_ms(), code, key.state)

    def _send(self, name: str, *arguments: object) -> None:
        serial = self._session.next_serial()
        for resource in self.resources:
            resource.send(name, serial, *arguments)

    def _is_accelerator(self, code: int) -> bool:
        accelerators = self._session.options.accelerators
        if not accelerators or self._keymap is None:
            return False
        # The supervisor has loaded it, to parse them.
        from plexyd.system import xkb

        if self._xkb is None:
            self._xkb = xkb.State(xkb.Keymap.from_file(self._keymap.fd.fileno(), self._keymap.size))
        self._xkb.set_masks(*self._masks)
        modifiers = self._xkb.modifiers() & ACCELERATOR_MODIFIERS
        return Accelerator(modifiers, xkb.keysym_to_lower(self._xkb.keysym(code))) in accelerators


class KeyboardResource(Resource, WlKeyboard):
    def __init__(self, session: Session, id: int, version: int, keyboard: Keyboard) -> None:
        super().__init__(session, id, version)
        self._keyboard = keyboard
        keyboard.add(self)

    def destroyed(self) -> None:
        self._keyboard.resources.remove(self)
