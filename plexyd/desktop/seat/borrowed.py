"""Keys lent to keysyms that the keymap lacks, so that any text can be typed.

The keymap stays as it is on every key that makes text. The borrowed keys are those with no
meaning and the media keys. They are added to the keymap's text, so the server compiles nothing.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...system.xkb import Keymap
from .strokes import LEVELS, Stroke

# Chromium goes by a key's code as well as its keysym: it drops codes that it does not know, and
# acts on some, such as KEY_NEW and the browser keys. These are only text to it.
# First Ro, Yen and F13 to F24:
_QUIET_KEYS = (89, 124, *range(183, 195))
# Then media keys, less those for power, sleep, lock and exit, which a remote desktop would pass on.
_MEDIA_KEYS = (
    *(113, 114, 115, 120, 133, 134, 135, 137, 140, 144, 150, 155, 161),
    *(163, 164, 165, 166, 167, 168, 169, 171, 201, 204, 209),
)
_VENDOR_KEYSYMS = range(0x10080000, 0x10090000)
_KEY_TYPE = b"""
\ttype "BORROWED" {
\t\tmodifiers= Shift+Mod5;
\t\tmap[Shift]= 2;
\t\tmap[Mod5]= 3;
\t\tmap[Shift+Mod5]= 4;
\t\tlevel_name[1]= "1";
\t\tlevel_name[2]= "2";
\t\tlevel_name[3]= "3";
\t\tlevel_name[4]= "4";
\t};"""


def _is_spare(keymap: Keymap, code: int) -> bool:
    keysyms = [keysym for levels in keymap.keysyms(code) for keysym in levels if keysym]
    return all(keysym in _VENDOR_KEYSYMS for keysym in keysyms)


def _append_to_section(text: bytes, section: bytes, addition: bytes) -> bytes:
    end = text.index(b"\n};", text.index(b"\n" + section))
    return text[:end] + addition + text[end:]


class BorrowedKeys:
    def __init__(self, keymap: Keymap, levels: list[int]) -> None:
        self._original_text = self.keymap_text = keymap.text
        self._names = dict(keymap.keys())
        self._slots: list[Stroke] = []
        for codes in (_QUIET_KEYS, _MEDIA_KEYS):
            spare = [code for code in codes if code in self._names and _is_spare(keymap, code)]
            self._slots += [Stroke(code, level) for level in levels for code in spare]
        self.strokes: dict[int, Stroke] = {}

    @property
    def room(self) -> int:
        return len(self._slots) - len(self.strokes)

    def has_taken(self, code: int) -> bool:
        return any(stroke.code == code for stroke in self.strokes.values())

    def add(self, keysyms: Iterable[int]) -> None:
        for keysym in keysyms:
            self.strokes[keysym] = self._slots[len(self.strokes)]
        keys: dict[int, list[str]] = {}
        for keysym, (code, level) in self.strokes.items():
            keys.setdefault(code, ["NoSymbol"] * 4)[LEVELS.index(level)] = f"{keysym:#010x}"
        symbols = "".join(
            f'\n\treplace key <{self._names[code]}> {{ type= "BORROWED", repeat= False, '
            f"symbols[Group1]= [ {', '.join(levels)} ] }};"
            for code, levels in keys.items()
        )
        text = _append_to_section(self._original_text, b"xkb_types", _KEY_TYPE)
        self.keymap_text = _append_to_section(text, b"xkb_symbols", symbols.encode())
