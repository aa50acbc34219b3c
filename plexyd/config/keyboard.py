"""Checks key bindings and keyboard layouts. Only a file that has some loads libxkbcommon."""

from collections.abc import Mapping

from ..protocol.constants import Mod
from . import values
from .model import KeyboardConfig

_MODIFIER_ORDER = (
    ("ctrl", Mod.CTRL),
    ("alt", Mod.ALT),
    ("altgr", Mod.ALTGR),
    ("shift", Mod.SHIFT),
    ("super", Mod.SUPER),
)


def _nothing(argument: object) -> str:
    if argument:
        raise ValueError(f"takes no argument, not {argument!r}")
    return ""


def _workspace(argument: object) -> object:
    if str(argument).isalpha():
        try:
            return values.word("next", "previous")(argument)
        except ValueError:
            raise ValueError(f"expected a number, next or previous, not {argument!r}") from None
    return values.integer(1, values.MAX_WORKSPACES)(argument)


def _output(argument: object) -> str:
    if not argument:
        raise ValueError("expected left, right, up, down, next, previous or an output's name")
    return values.name(argument).lower()


ACTIONS: Mapping[str, values.Parser[object]] = {
    "spawn": values.command,
    "close": _nothing,
    "force-close": _nothing,
    "maximize": _nothing,
    "fullscreen": _nothing,
    "minimize": _nothing,
    "above": _nothing,
    "sticky": _nothing,
    "window-menu": _nothing,
    "snap": values.word("left", "right"),
    "cycle": values.word("next", "previous"),
    "workspace": _workspace,
    "move-to-workspace": _workspace,
    "move-to-output": _output,
    "switch-vt": values.integer(1, 63),
    "toggle-capture": _nothing,
    "lock": _nothing,
    "reload": _nothing,
    "restart": _nothing,
    "quit": _nothing,
    "none": _nothing,
}


def action(value: object) -> str:
    written, *rest = values.text(value).split(maxsplit=1) or [""]
    name = written.lower().replace("_", "-")
    if name not in ACTIONS:
        raise ValueError(f"unknown action {written!r}; {values.suggestion(name, ACTIONS)}")
    try:
        return f"{name} {ACTIONS[name](''.join(rest))}".strip()
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def combination(value: object) -> str:
    """Spells it as DEFAULT_BINDINGS does, so that it can replace a default."""
    from ..system import xkb
    from ..system.key_combinations import POINTER_TRIGGERS, parse_trigger
    from ..system.libraries import MissingLibraryError

    try:
        modifiers, trigger = parse_trigger(values.text(value))
    except MissingLibraryError as error:
        raise ValueError(str(error)) from None
    pointer_names = {number: name for name, number in POINTER_TRIGGERS.items()}
    key = pointer_names.get(trigger) or xkb.keysym_name(trigger).lower()
    held = [name for name, bit in _MODIFIER_ORDER if modifiers & bit]
    return "+".join([*held, "enter" if key == "return" else key])


def names(value: object) -> str:
    """XKB's lists. An empty place matters: the variants ",nodeadkeys" go with "us,de"."""
    items = values.list_of(values.text)(value)
    return ",".join(part.strip() for item in items for part in item.split(","))


def checked(keyboard: KeyboardConfig) -> KeyboardConfig:
    """Returns the names in a letter case that compiles. A few of XKB's do have capitals."""
    if not (keyboard.layout or keyboard.variant or keyboard.model or keyboard.rules):
        return keyboard
    from ..system.libraries import MissingLibraryError
    from ..system.xkb import Keymap, KeymapError

    lowered = keyboard._replace(layout=keyboard.layout.lower(), rules=keyboard.rules.lower())
    causes = []
    for spelt in dict.fromkeys(
        (keyboard, lowered, lowered._replace(variant=keyboard.variant.lower()))
    ):
        try:
            Keymap.from_names(spelt.layout, spelt.variant, spelt.model, spelt.options, spelt.rules)
        except (KeymapError, MissingLibraryError) as error:
            causes.append(str(error))
        else:
            return spelt
    raise ValueError(causes[0])


def options(value: object) -> str:
    # XKB skips an option it does not know without a word, so compiling cannot find its case.
    # Of its own options only eurosign:E has a capital.
    return ",".join(
        option if option == "eurosign:E" else option.lower() for option in names(value).split(",")
    )
