"""Turns what a user wrote into a setting's value, or raises ValueError with the cause.

Flags, variables, the file and control commands all come through here, so each parser takes text,
in any letter case, as well as the value's own TOML type.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")
Parser = Callable[[object], T]

MAX_SIDE = 16384
MAX_COORDINATE = 1_000_000
MAX_WORKSPACES = 32

_TRUTH = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}
_BYTE_UNITS = {"": 1, "b": 1, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40}


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown `word`."""
    from difflib import get_close_matches

    known = list(known)
    if close := get_close_matches(word.lower(), known, 1):
        return f"did you mean {close[0]}?"
    return f"use one of {', '.join(known)}"


def _expected(what: str, value: object) -> ValueError:
    if isinstance(value, dict):
        return ValueError(f"expected {what}, not a table")
    return ValueError(f"expected {what}, not {value!r:.80}")


def _folded(value: object) -> str:
    return str(value).strip().lower()


def text(value: object) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise _expected("text in quotes", value)
    return value


def name(value: object) -> str:
    """A name pasted from a web page may have no-break spaces in it."""
    return text(value).replace("\xa0", " ").strip()


def command(value: object) -> str:
    if not text(value).strip():
        raise _expected("a command", value)
    return text(value).strip()


def path(value: object) -> str:
    if not text(value):
        raise _expected("a path", value)
    return os.path.abspath(os.path.expanduser(text(value)))


def boolean(value: object) -> bool:
    if _folded(value) not in _TRUTH:
        raise _expected("true or false", value)
    return _TRUTH[_folded(value)]


def number(least: float, most: float) -> Parser[float]:
    def parse(value: object) -> float:
        try:
            parsed = float(_folded(value))
            if least <= parsed <= most:
                return parsed
        except ValueError:
            pass
        raise _expected(f"a number from {least} to {most}", value)

    return parse


def integer(least: int, most: int) -> Parser[int]:
    def parse(value: object) -> int:
        try:
            parsed = number(least, most)(value)
            if parsed.is_integer():
                return int(parsed)
        except ValueError:
            pass
        raise _expected(f"a whole number from {least} to {most}", value)

    return parse


def one_of(choices: Mapping[str, T]) -> Parser[T]:
    def parse(value: object) -> T:
        word = _folded(value).replace("_", "-")
        if word not in choices:
            raise ValueError(f"unknown value {value!r:.80}; {suggestion(word, choices)}")
        return choices[word]

    return parse


def word(*choices: str) -> Parser[str]:
    return one_of({choice: choice for choice in choices})


def list_of(parse_item: Parser[T]) -> Parser[tuple[T, ...]]:
    """A lone item needs no brackets."""
    return lambda value: tuple(map(parse_item, value if isinstance(value, list) else [value]))


def names(value: object) -> tuple[str, ...]:
    """A list, or names with commas between them."""
    parts = (part.strip() for item in list_of(text)(value) for part in item.split(","))
    return tuple(filter(None, parts))


def _pair(value: object, separator: str, parse_half: Parser[int], what: str) -> tuple[int, int]:
    halves = value if isinstance(value, list) else _folded(value).replace("×", "x").split(separator)
    try:
        first, second = map(parse_half, halves)
    except ValueError:
        raise _expected(what, value) from None
    return first, second


def size(value: object) -> tuple[int, int]:
    what = f"a size such as 1920x1080, from 1 to {MAX_SIDE} a side"
    return _pair(value, "x", integer(1, MAX_SIDE), what)


def position(value: object) -> tuple[int, int]:
    what = f"a position such as 1920,0, within {MAX_COORDINATE} of 0,0"
    return _pair(value, ",", integer(-MAX_COORDINATE, MAX_COORDINATE), what)


def refresh(value: object) -> float:
    try:
        hertz = number(0, 1000)(_folded(value).removesuffix("hz"))
        if not 0 < hertz < 1:
            return hertz
    except ValueError:
        pass
    raise _expected("a refresh rate from 1 to 1000, or 0", value)


def mode(value: object) -> tuple[int, int, int | None]:
    pixels, at, hertz = _folded(value).partition("@")
    try:
        return *size(pixels), round(refresh(hertz) * 1000) if at else None
    except ValueError:
        raise _expected("a mode such as 1920x1080 or 1920x1080@60", value) from None


def mirror(value: object) -> str:
    """Empty for none."""
    if value is False or _folded(value) in ("none", "off", "false"):
        return ""
    if not isinstance(value, str):
        raise _expected('the name of an output, or "none"', value)
    return name(value)


def label(value: object) -> str:
    """A monitor's make, model or serial number, which may be all digits."""
    written = str(value) if type(value) is int else name(value)
    if not written:
        raise _expected("text as `plexyctl outputs` shows it", value)
    return written


def colour(value: object) -> int:
    found = re.fullmatch(r"#?([0-9a-f]{3}|[0-9a-f]{6})", _folded(value))
    if not found or not isinstance(value, str):
        raise _expected('a colour such as "#1e2430"', value)
    digits = found[1]
    return int(digits if len(digits) == 6 else "".join(2 * digit for digit in digits), 16)


def byte_count(least: int) -> Parser[int]:
    def parse(value: object) -> int:
        found = re.fullmatch(r"(\d{1,15}(?:\.\d+)?)\s*([a-z]*)", _folded(value))
        if found and found[2] in _BYTE_UNITS:
            count = int(float(found[1]) * _BYTE_UNITS[found[2]])
            if least <= count < 1 << 50:
                return count
        raise _expected(f'{least} bytes or more, as a number or such as "64 MiB"', value)

    return parse


scale = number(0.25, 8)
seconds = number(0, 1_000_000)
# In the order of the protocol's Transform.
TRANSFORMS = ("normal", "90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270")
transform = one_of({**{name: index for index, name in enumerate(TRANSFORMS)}, "0": 0})
