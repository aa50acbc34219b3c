"""Reads a command line. A plain one is read here, since argparse takes long to import.

`usage` reads all others, so that help, errors and rare spellings are argparse's own.
"""

from __future__ import annotations

from .arguments import COMMANDS, Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_UNDERSTOOD = frozenset(("metavar", "help", "type", "nargs", "default", "action"))
_COMMON: dict[str, dict[str, Any]] = {"--socket": {"type": str}, "--json": {"action": "store_true"}}


def parse(words: Sequence[str]) -> Options:
    try:
        fields = read_plain(words)
    except (LookupError, ValueError):
        from . import usage

        fields = usage.parse(words)
    return Options(**fields)


def read_plain(words: Sequence[str]) -> dict[str, Any]:
    """Raises LookupError or ValueError for a line that is wrong, or not plain."""
    rest = list(words)
    fields: dict[str, Any] = {}
    _take_flags(rest, _COMMON, fields)
    name = rest.pop(0)
    if " " in name:
        raise ValueError(name)
    if name not in COMMANDS:
        name += " " + rest.pop(0)
    fields["command"] = name.replace(" ", "-")
    flags, positionals = dict(_COMMON), []
    for label, about in COMMANDS[name][1]:
        if not about.keys() <= _UNDERSTOOD or about.get("action", "store_true") != "store_true":
            raise ValueError(label)
        fields[_field(label)] = about.get("default", False if "action" in about else None)
        if label[0] == "-":
            flags[label] = about
        else:
            positionals.append((label, about))
    _take_flags(rest, flags, fields)
    for label, about in positionals:
        count, kind = about.get("nargs"), about["type"]
        if rest and _is_value(rest[0]):
            fields[label] = kind(rest.pop(0))
        elif count != "?":
            raise ValueError(label)
        if count == "+":
            fields[label] = [fields[label]]
            while rest and _is_value(rest[0]):
                fields[label].append(kind(rest.pop(0)))
    _take_flags(rest, flags, fields)
    if rest:
        raise ValueError(rest)
    return fields


def _take_flags(rest: list[str], flags: dict[str, dict[str, Any]], fields: dict[str, Any]) -> None:
    while rest and rest[0] in flags:
        flag = rest.pop(0)
        if "action" in flags[flag]:
            fields[_field(flag)] = True
        elif _is_value(rest[0]):
            fields[_field(flag)] = flags[flag]["type"](rest.pop(0))
        else:
            raise ValueError(flag)


def _is_value(word: str) -> bool:
    return word[:1] != "-" or word[1:2] in "0123456789"


def _field(label: str) -> str:
    return label.lstrip("-").replace("-", "_")
