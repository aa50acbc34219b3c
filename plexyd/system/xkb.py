"""The few calls of libxkbcommon that the server and its clients need.

Key codes here are Linux codes, as on the wire. XKB's offset of 8 stays inside this module.
"""

from __future__ import annotations

import ctypes
import functools
import os
from collections.abc import Iterator
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_uint32, c_void_p
from typing import Any

from ..protocol.constants import Mod
from .libraries import bind

# Depressed, latched and locked modifiers, and the group.
Masks = tuple[int, int, int, int]

_KEYCODE_OFFSET = 8
_LAST_LINUX_KEY = 0x2FF
_TEXT_FORMAT = 1
_LOG_CRITICAL = 10
_CASE_INSENSITIVE = 1
_DEPRESSED, _LATCHED, _LOCKED, _EFFECTIVE, _EFFECTIVE_GROUP = 1, 2, 4, 8, 128
_COMPOSING, _COMPOSED, _CANCELLED = 1, 2, 3
_MOD_NAMES = {
    b"Shift": Mod.SHIFT,
    b"Control": Mod.CTRL,
    b"Mod1": Mod.ALT,
    b"Mod4": Mod.SUPER,
    b"Lock": Mod.CAPS_LOCK,
    b"Mod2": Mod.NUM_LOCK,
    b"Mod5": Mod.ALTGR,
}
_LED_NAMES = (b"Num Lock", b"Caps Lock", b"Scroll Lock")

SIGNATURES: dict[str, tuple[Any, ...]] = {
    "context_new": (c_void_p, c_int),
    "context_set_log_level": (None, c_void_p, c_int),
    "keymap_new_from_names": (c_void_p, c_void_p, c_void_p, c_int),
    "keymap_new_from_string": (c_void_p, c_void_p, c_char_p, c_int, c_int),
    "keymap_unref": (None, c_void_p),
    "keymap_get_as_string": (c_void_p, c_void_p, c_int),
    "keymap_mod_get_index": (c_uint32, c_void_p, c_char_p),
    "keymap_key_get_name": (c_char_p, c_void_p, c_uint32),
    "keymap_key_repeats": (c_int, c_void_p, c_uint32),
    "keymap_num_layouts_for_key": (c_uint32, c_void_p, c_uint32),
    "keymap_num_levels_for_key": (c_uint32, c_void_p, c_uint32, c_uint32),
    "keymap_key_get_syms_by_level": (c_int, c_void_p, c_uint32, c_uint32, c_uint32, c_void_p),
    "state_new": (c_void_p, c_void_p),
    "state_unref": (None, c_void_p),
    "state_update_key": (c_int, c_void_p, c_uint32, c_int),
    "state_update_mask": (c_int, c_void_p, *[c_uint32] * 6),
    "state_serialize_mods": (c_uint32, c_void_p, c_int),
    "state_serialize_layout": (c_uint32, c_void_p, c_int),
    "state_key_get_one_sym": (c_uint32, c_void_p, c_uint32),
    "state_key_get_utf8": (c_int, c_void_p, c_uint32, c_char_p, c_size_t),
    "state_led_name_is_active": (c_int, c_void_p, c_char_p),
    "keysym_from_name": (c_uint32, c_char_p, c_int),
    "keysym_get_name": (c_int, c_uint32, c_char_p, c_size_t),
    "keysym_to_utf32": (c_uint32, c_uint32),
    "keysym_to_lower": (c_uint32, c_uint32),
    "utf32_to_keysym": (c_uint32, c_uint32),
    "compose_table_new_from_locale": (c_void_p, c_void_p, c_char_p, c_int),
    "compose_state_new": (c_void_p, c_void_p, c_int),
    "compose_state_unref": (None, c_void_p),
    "compose_state_feed": (c_int, c_void_p, c_uint32),
    "compose_state_reset": (None, c_void_p),
    "compose_state_get_status": (c_int, c_void_p),
    "compose_state_get_utf8": (c_int, c_void_p, c_char_p, c_size_t),
}


class KeymapError(Exception):
    """A keymap does not compile; the text says which."""


@functools.cache
def _library() -> ctypes.CDLL:
    return bind("libxkbcommon.so.0", "libxkbcommon0", SIGNATURES, "xkb_")


@functools.cache
def _context() -> int:
    context: int | None = _library().xkb_context_new(0)
    if not context:
        raise KeymapError("the keyboard layouts are missing: install the package xkb-data")
    if "XKB_LOG_LEVEL" not in os.environ:
        _library().xkb_context_set_log_level(context, _LOG_CRITICAL)
    return context


def _string_from(function: Any, *arguments: int) -> str:
    buffer = ctypes.create_string_buffer(256)
    function(*arguments, buffer, len(buffer))
    return buffer.value.decode(errors="replace")


def keysym_from_name(name: str) -> int:
    """0 for an unknown name. Letter case matters only where it tells two keysyms apart."""
    if "\0" in name:
        return 0
    find, encoded = _library().xkb_keysym_from_name, name.encode(errors="replace")
    return int(find(encoded, 0) or find(encoded, _CASE_INSENSITIVE))


def keysym_from_character(character: str) -> int:
    return int(_library().xkb_utf32_to_keysym(ord(character)))


def keysym_name(keysym: int) -> str:
    return _string_from(_library().xkb_keysym_get_name, keysym)


def keysym_text(keysym: int) -> str:
    code_point = _library().xkb_keysym_to_utf32(keysym)
    return chr(code_point) if code_point else ""


def keysym_to_lower(keysym: int) -> int:
    return int(_library().xkb_keysym_to_lower(keysym))


class Keymap:
    def __init__(self, handle: int) -> None:
        self._library = _library()
        self.handle = handle
        indices = {
            bit: self._library.xkb_keymap_mod_get_index(handle, name)
            for name, bit in _MOD_NAMES.items()
        }
        self._mod_masks = {bit: 1 << index for bit, index in indices.items() if index < 32}

    def __del__(self) -> None:
        self._library.xkb_keymap_unref(self.handle)

    @classmethod
    def from_names(
        cls,
        layout: str | None = None,
        variant: str | None = None,
        model: str | None = None,
        options: str | None = None,
        rules: str | None = None,
    ) -> Keymap:
        """What is left empty comes from XKB_DEFAULT_*, and then from the system's defaults."""
        given = {
            "rules": rules,
            "model": model,
            "layout": layout,
            "variant": variant,
            "options": options,
        }
        names = (c_char_p * 5)(*(os.fsencode(name) if name else None for name in given.values()))
        handle = _library().xkb_keymap_new_from_names(_context(), names, 0)
        if not handle:
            used = {k: v or os.environ.get(f"XKB_DEFAULT_{k.upper()}") for k, v in given.items()}
            described = ", ".join(f"{key} {value!r}" for key, value in used.items() if value)
            raise KeymapError(f"XKB has no keymap for {described or 'its default layout'}")
        return cls(handle)

    @classmethod
    def from_text(cls, text: bytes) -> Keymap:
        handle = _library().xkb_keymap_new_from_string(_context(), text, _TEXT_FORMAT, 0)
        if not handle:
            raise KeymapError("the keymap is not valid XKB text")
        return cls(handle)

    @classmethod
    def from_file(cls, fd: int, size: int) -> Keymap:
        return cls.from_text(os.pread(fd, size, 0))

    @functools.cached_property
    def text(self) -> bytes:
        """The whole keymap, with no includes and no final NUL."""
        address = self._library.xkb_keymap_get_as_string(self.handle, _TEXT_FORMAT)
        if not address:
            raise KeymapError("the keymap cannot be written as text")
        text = ctypes.string_at(address)
        ctypes.CDLL(None).free(c_void_p(address))
        return text

    def mod_bits(self, mask: int) -> int:
        """Turns one of this keymap's masks into Mod bits."""
        return sum(bit for bit, own in self._mod_masks.items() if mask & own) if mask else 0

    def mod_mask(self, bits: int) -> int:
        return sum(own for bit, own in self._mod_masks.items() if bits & bit)

    def repeats(self, code: int) -> bool:
        return bool(self._library.xkb_keymap_key_repeats(self.handle, code + _KEYCODE_OFFSET))

    def keys(self) -> Iterator[tuple[int, str]]:
        """The code and XKB name of each key."""
        for code in range(1, _LAST_LINUX_KEY + 1):
            if name := self._library.xkb_keymap_key_get_name(self.handle, code + _KEYCODE_OFFSET):
                yield code, name.decode(errors="replace")

    def keysyms(self, code: int) -> list[list[int]]:
        """The key's keysyms by group and level, with 0 where it has none."""
        library, key = self._library, code + _KEYCODE_OFFSET
        found = POINTER(c_uint32)()

        def at(group: int, level: int) -> int:
            count = library.xkb_keymap_key_get_syms_by_level(
                self.handle, key, group, level, ctypes.byref(found)
            )
            return int(found[0]) if count else 0

        def levels(group: int) -> range:
            return range(library.xkb_keymap_num_levels_for_key(self.handle, key, group))

        groups = range(library.xkb_keymap_num_layouts_for_key(self.handle, key))
        return [[at(group, level) for level in levels(group)] for group in groups]

    def base_keysyms(self, code: int) -> list[int]:
        """What the key means with no modifier, in each group."""
        return [levels[0] if levels else 0 for levels in self.keysyms(code)]


class State:
    """A server feeds it keys; a client feeds it the server's masks."""

    def __init__(self, keymap: Keymap) -> None:
        self._library = _library()
        self.keymap = keymap
        self._handle: int = self._library.xkb_state_new(keymap.handle)

    def __del__(self) -> None:
        self._library.xkb_state_unref(self._handle)

    def update_key(self, code: int, pressed: bool) -> bool:
        """Returns whether a modifier, the group or an LED changed."""
        return bool(
            self._library.xkb_state_update_key(self._handle, code + _KEYCODE_OFFSET, pressed)
        )

    def set_masks(self, depressed: int, latched: int, locked: int, group: int) -> None:
        self._library.xkb_state_update_mask(self._handle, depressed, latched, locked, 0, 0, group)

    def masks(self) -> Masks:
        mods = self._library.xkb_state_serialize_mods
        return (
            mods(self._handle, _DEPRESSED),
            mods(self._handle, _LATCHED),
            mods(self._handle, _LOCKED),
            self._library.xkb_state_serialize_layout(self._handle, _EFFECTIVE_GROUP),
        )

    def modifiers(self) -> int:
        """The Mod bits in effect."""
        mask = self._library.xkb_state_serialize_mods(self._handle, _EFFECTIVE)
        return self.keymap.mod_bits(mask)

    def leds(self) -> int:
        """Bit N is Linux's LED N: Num Lock, Caps Lock, Scroll Lock."""
        is_lit = self._library.xkb_state_led_name_is_active
        return sum(1 << n for n, name in enumerate(_LED_NAMES) if is_lit(self._handle, name) > 0)

    def keysym(self, code: int) -> int:
        return int(self._library.xkb_state_key_get_one_sym(self._handle, code + _KEYCODE_OFFSET))

    def text(self, code: int) -> str:
        get_text = self._library.xkb_state_key_get_utf8
        return _string_from(get_text, self._handle, code + _KEYCODE_OFFSET)


@functools.cache
def _compose_table() -> int | None:
    variables = (os.environ.get(name) for name in ("LC_ALL", "LC_CTYPE", "LANG"))
    for locale in (next(filter(None, variables), ""), "en_US.UTF-8"):
        if locale not in ("", "C", "POSIX"):
            new_table = _library().xkb_compose_table_new_from_locale
            if table := new_table(_context(), os.fsencode(locale), 0):
                return int(table)
    return None


class Compose:
    """Dead keys and Compose sequences. Without the system's tables every key stands alone."""

    def __init__(self) -> None:
        self._library = _library()
        self._handle: int | None = None
        if table := _compose_table():
            self._handle = self._library.xkb_compose_state_new(table, 0)

    def __del__(self) -> None:
        if getattr(self, "_handle", None):
            self._library.xkb_compose_state_unref(self._handle)

    def feed(self, keysym: int) -> str | None:
        """A pressed key's text: empty within a sequence, and None if it is no part of one."""
        if not self._handle or not self._library.xkb_compose_state_feed(self._handle, keysym):
            return None
        status = self._library.xkb_compose_state_get_status(self._handle)
        if status == _COMPOSED:
            return _string_from(self._library.xkb_compose_state_get_utf8, self._handle)
        return "" if status in (_COMPOSING, _CANCELLED) else None

    def reset(self) -> None:
        if self._handle:
            self._library.xkb_compose_state_reset(self._handle)
