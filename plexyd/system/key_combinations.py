"""Key combinations as people write them: `ctrl+c`, `Super+Shift+Enter`."""

from collections.abc import Iterator

from ..protocol.constants import Mod
from . import xkb

SIGNIFICANT = Mod.SHIFT | Mod.CTRL | Mod.ALT | Mod.SUPER | Mod.ALTGR
_DIGIT_ROW = dict(zip(range(2, 12), b"1234567890", strict=True))
# The letters of the layout us, by key code. They are printed beside those of other scripts.
_QWERTY = {
    first + index: letter
    for first, row in ((16, b"qwertyuiop"), (30, b"asdfghjkl"), (44, b"zxcvbnm"))
    for index, letter in enumerate(row)
}
_KEY_A = 30
_FIRST_NOT_LATIN = "\u0370"
_MODIFIERS = {
    "shift": Mod.SHIFT,
    "ctrl": Mod.CTRL,
    "control": Mod.CTRL,
    "alt": Mod.ALT,
    "super": Mod.SUPER,
    "logo": Mod.SUPER,
    "win": Mod.SUPER,
    "meta": Mod.SUPER,
    "altgr": Mod.ALTGR,
}
_KEY_ALIASES = {
    "enter": "Return",
    "esc": "Escape",
    "del": "Delete",
    "ins": "Insert",
    "pageup": "Prior",
    "pagedown": "Next",
    "capslock": "Caps_Lock",
    "numlock": "Num_Lock",
    "scrolllock": "Scroll_Lock",
    "printscreen": "Print",
    "shift": "Shift_L",
    "ctrl": "Control_L",
    "control": "Control_L",
    "alt": "Alt_L",
    "super": "Super_L",
    "altgr": "ISO_Level3_Shift",
}
# What a binding can have in place of a key: a Linux button code, negated so as to be no keysym,
# or a turn of the wheel.
POINTER_TRIGGERS = {
    "mouse-left": -0x110,
    "mouse-right": -0x111,
    "mouse-middle": -0x112,
    "mouse-back": -0x113,
    "mouse-forward": -0x114,
    "wheel-up": -1,
    "wheel-down": -2,
}


def parse_combination(text: str) -> tuple[int, int]:
    """Returns Mod bits and a keysym. Letter case never matters: `Ctrl+C` holds no Shift."""
    modifiers, key = _split(text)
    if len(key) == 1:
        keysym = xkb.keysym_from_character(key)
    else:
        keysym = xkb.keysym_from_name(_KEY_ALIASES.get(key.lower(), key))
    if not keysym:
        raise ValueError(f"{key!r} in {text!r} is not the name of a key")
    return modifiers, xkb.keysym_to_lower(keysym)


def parse_trigger(text: str) -> tuple[int, int]:
    """The same for a binding, which may end in one of POINTER_TRIGGERS."""
    modifiers, key = _split(text)
    name = key.lower().replace("_", "-")
    if name in POINTER_TRIGGERS:
        return modifiers, POINTER_TRIGGERS[name]
    if name.startswith(("mouse", "wheel", "button")) and not xkb.keysym_from_name(key):
        raise ValueError(f"{key!r} in {text!r} is none of {', '.join(POINTER_TRIGGERS)}")
    return parse_combination(text)


def readings(
    keymap: xkb.Keymap, code: int, group: int, keysym: int, modifiers: int
) -> Iterator[tuple[int, int]]:
    """The combinations that a press which gave `keysym` may stand for, the likeliest first."""
    by_group = [xkb.keysym_to_lower(base) for base in keymap.base_keysyms(code)]
    if not by_group:
        return
    plain = by_group[group % len(by_group)]
    yield modifiers, plain
    if not xkb.keysym_text(plain).isascii():
        # Super+Q still works while a Cyrillic group is active.
        yield from ((modifiers, base) for base in by_group)
    if code in _QWERTY and not _has_latin_group(keymap):
        yield modifiers, _QWERTY[code]
    if code in _DIGIT_ROW and _DIGIT_ROW[code] in keymap.keysyms(code)[0]:
        # French keyboards have their digits on the second level.
        yield modifiers, _DIGIT_ROW[code]
    shifted = xkb.keysym_to_lower(keysym)
    if modifiers & Mod.SHIFT and shifted != plain:
        yield modifiers & ~Mod.SHIFT, shifted


def key_elsewhere(keymap: xkb.Keymap, keysym: int) -> int:
    """The key that stands for a keysym which the active group lacks, or 0."""
    code = next((code for code, _ in keymap.keys() if keysym in keymap.base_keysyms(code)), 0)  # noqa: SIM118
    if code or _has_latin_group(keymap):
        return code
    return next((code for code, letter in _QWERTY.items() if letter == keysym), 0)


def _has_latin_group(keymap: xkb.Keymap) -> bool:
    return any(xkb.keysym_text(base) < _FIRST_NOT_LATIN for base in keymap.base_keysyms(_KEY_A))


def _split(text: str) -> tuple[int, str]:
    spelled = text.strip()
    if spelled == "+" or spelled.replace(" ", "").endswith("++"):
        spelled = spelled[:-1] + "plus"
    *modifier_names, key = (part.strip() for part in spelled.split("+"))
    modifiers = 0
    for name in modifier_names:
        if name.lower() not in _MODIFIERS:
            raise ValueError(f"{name!r} in {text!r} is not Ctrl, Shift, Alt, Super or AltGr")
        modifiers |= _MODIFIERS[name.lower()]
    return modifiers, key
