"""Key combinations as people write them: `ctrl+c`, `Super+Shift+Enter`."""

from ..protocol.constants import Mod
from . import xkb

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


def parse_combination(text: str) -> tuple[int, int]:
    """Returns Mod bits and a keysym. Letter case never matters: `Ctrl+C` holds no Shift."""
    spelled = text.strip()
    if spelled == "+" or spelled.replace(" ", "").endswith("++"):
        spelled = spelled[:-1] + "plus"
    *modifier_names, key = (part.strip() for part in spelled.split("+"))
    modifiers = 0
    for name in modifier_names:
        if name.lower() not in _MODIFIERS:
            raise ValueError(f"{name!r} in {text!r} is not Ctrl, Shift, Alt, Super or AltGr")
        modifiers |= _MODIFIERS[name.lower()]
    if len(key) == 1:
        keysym = xkb.keysym_from_character(key)
    else:
        keysym = xkb.keysym_from_name(_KEY_ALIASES.get(key.lower(), key))
    if not keysym:
        raise ValueError(f"{key!r} in {text!r} is not the name of a key")
    return modifiers, xkb.keysym_to_lower(keysym)
