"""Reads the ICCCM, EWMH and Motif properties of a window. Any of them may be missing or wrong."""

from __future__ import annotations

from dataclasses import dataclass

from xcffib.xproto import Atom, Gravity

from plexyd.protocol.constants import WindowType

from ..wayland.xwayland import LONGEST_SIDE
from .connection import NONE, XConnection, signed
from .text import decode_compound_text, decode_string

WINDOW_TYPES = {
    "_NET_WM_WINDOW_TYPE_DND": WindowType.DRAG_ICON,
    **{
        f"_NET_WM_WINDOW_TYPE_{name}": getattr(WindowType, name)
        for name in vars(WindowType)
        if name.isupper() and name != "DRAG_ICON"
    },
}

# These get decorations, a workspace, and the focus when they open.
ORDINARY_TYPES = (WindowType.NORMAL, WindowType.DIALOG, WindowType.TOOLBAR, WindowType.UTILITY)

WITHDRAWN, NORMAL, ICONIC = 0, 1, 3
ALL_DESKTOPS = 0xFFFFFFFF

_USER_POSITION, _PROGRAM_POSITION = 1, 4
_MINIMUM, _MAXIMUM, _INCREMENT, _ASPECT, _BASE, _GRAVITY = 16, 32, 64, 128, 256, 512
_INPUT_HINT, _STATE_HINT = 1, 2
_MAX_WINDOW_TYPES = 16
_MOTIF_DECORATIONS = 2
_MOTIF_ALL, _MOTIF_TITLE = 1, 8


@dataclass(frozen=True)
class SizeHints:
    """WM_NORMAL_HINTS. A bound of 0 is none."""

    user_position: bool = False
    program_position: bool = False
    minimum: tuple[int, int] = (0, 0)
    maximum: tuple[int, int] = (0, 0)
    base: tuple[int, int] = (0, 0)
    increment: tuple[int, int] = (0, 0)
    aspects: tuple[float, float] = (0.0, 0.0)
    gravity: int = Gravity.NorthWest

    def bound(self, width: int, height: int) -> tuple[int, int]:
        width, height = (
            max(min(side, high or LONGEST_SIDE), low, 1)
            for side, low, high in zip((width, height), self.minimum, self.maximum, strict=True)
        )
        return width, height

    def snap(self, width: int, height: int) -> tuple[int, int]:
        """The nearest size within this one that has the right shape and whole cells."""
        narrowest, widest = self.aspects
        if narrowest and width < height * narrowest:
            height = round(width / narrowest)
        elif widest and width > height * widest:
            width = round(height * widest)
        width, height = (
            side - (side - base) % (step or 1)
            for side, base, step in zip((width, height), self.base, self.increment, strict=True)
        )
        return self.bound(width, height)


def size_hints(x: XConnection, window: int) -> SizeHints:
    fields = [*map(signed, x.get(window, Atom.WM_NORMAL_HINTS).numbers), *[0] * 18]
    flags = fields[0]

    def pair(flag: int, start: int) -> tuple[int, int]:
        if not flags & flag:
            return 0, 0
        first, second = (min(max(field, 0), LONGEST_SIDE) for field in fields[start : start + 2])
        return first, second

    def aspect(start: int) -> float:
        wide, high = fields[start : start + 2]
        return wide / high if flags & _ASPECT and wide > 0 and high > 0 else 0.0

    minimum = pair(_MINIMUM, 5) if flags & _MINIMUM else pair(_BASE, 15)
    max_width, max_height = (
        max(low, high) if 0 < high < LONGEST_SIDE else 0
        for low, high in zip(minimum, pair(_MAXIMUM, 7), strict=True)
    )
    return SizeHints(
        user_position=bool(flags & _USER_POSITION),
        program_position=bool(flags & _PROGRAM_POSITION),
        minimum=minimum,
        maximum=(max_width, max_height),
        base=pair(_BASE, 15) if flags & _BASE else minimum,
        increment=pair(_INCREMENT, 9),
        aspects=(aspect(11), aspect(13)),
        gravity=fields[17] if flags & _GRAVITY else Gravity.NorthWest,
    )


def title(x: XConnection, window: int) -> str:
    if modern := x.get(window, "_NET_WM_NAME").data:
        return modern.decode(errors="replace")
    legacy = x.get(window, Atom.WM_NAME)
    if legacy.type == x.atom("COMPOUND_TEXT"):
        return decode_compound_text(legacy.data)
    return decode_string(legacy.data)


def app_id(x: XConnection, window: int) -> str:
    """The class of WM_CLASS, or else its instance."""
    instance, _, rest = x.get(window, Atom.WM_CLASS).data.partition(b"\0")
    return (rest.partition(b"\0")[0] or instance).decode(errors="replace")


def transient_for(x: XConnection, window: int) -> int:
    return next(iter(x.get(window, Atom.WM_TRANSIENT_FOR).numbers), NONE)


def window_type(x: XConnection, window: int) -> int:
    for name in x.atom_names(x.get(window, "_NET_WM_WINDOW_TYPE").numbers[:_MAX_WINDOW_TYPES]):
        if name in WINDOW_TYPES:
            return int(WINDOW_TYPES[name])
    return WindowType.DIALOG if transient_for(x, window) else WindowType.NORMAL


def wants_decorations(x: XConnection, window: int) -> bool:
    flags, _, decorations = (*x.get(window, "_MOTIF_WM_HINTS").numbers, 0, 0, 0)[:3]
    if not flags & _MOTIF_DECORATIONS:
        return True
    # With ALL, the other bits name what to leave out.
    return bool(decorations & _MOTIF_TITLE) != bool(decorations & _MOTIF_ALL)


def takes_input(x: XConnection, window: int) -> bool:
    flags, value = (*x.get(window, Atom.WM_HINTS).numbers, 0, 0)[:2]
    return bool(value) or not flags & _INPUT_HINT


def accepts_focus(x: XConnection, window: int) -> bool:
    """False for the last of ICCCM's four models, "no input"."""
    return takes_input(x, window) or supports_protocol(x, window, "WM_TAKE_FOCUS")


def declines_first_focus(x: XConnection, window: int) -> bool:
    holder = next(iter(x.get(window, "_NET_WM_USER_TIME_WINDOW").numbers), window)
    times = x.get(holder, "_NET_WM_USER_TIME").numbers or x.get(window, "_NET_WM_USER_TIME").numbers
    return times[:1] == (0,)


def struts(x: XConnection, window: int) -> tuple[int, ...]:
    """The twelve numbers of _NET_WM_STRUT_PARTIAL, or none. The older form spans each edge."""
    numbers = x.get(window, "_NET_WM_STRUT_PARTIAL").numbers[:12]
    if len(numbers) < 12:
        numbers = x.get(window, "_NET_WM_STRUT").numbers[:4] + (0, 0xFFFFFFFF) * 4
    return numbers if len(numbers) == 12 else ()


def emulated_modes(x: XConnection, window: int) -> list[tuple[int, ...]]:
    """Each output whose mode the program believes it has changed: its corner and that size."""
    numbers = x.get(window, "_XWAYLAND_RANDR_EMU_MONITOR_RECTS").numbers
    return [numbers[start : start + 4] for start in range(0, len(numbers) - 3, 4)]


def starts_iconic(x: XConnection, window: int) -> bool:
    flags, _, state = (*x.get(window, Atom.WM_HINTS).numbers, 0, 0, 0)[:3]
    return bool(flags & _STATE_HINT) and state == ICONIC


def supports_protocol(x: XConnection, window: int, protocol: str) -> bool:
    return x.atom(protocol) in x.get(window, "WM_PROTOCOLS").numbers
