"""Prints results. A client chooses its titles and names, so they must not steer the terminal."""

from __future__ import annotations

import sys

from .. import _quick_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    _Row = dict[str, Any]
    _Column = tuple[str, Callable[[_Row], object]]


def as_text(text: str) -> str:
    """Control characters, and what the terminal's encoding lacks, become escapes."""
    shown = "".join(c if _is_harmless(c) else ascii(c)[1:-1] for c in text)
    encoding = sys.stdout.encoding if sys.stdout else "ascii"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def _is_harmless(character: str) -> bool:
    # The joiners are part of ordinary Persian and of many emoji.
    if character.isprintable() or character in "\u200c\u200d":
        return True
    import unicodedata

    return unicodedata.category(character) == "Zs"


def print_json(result: object) -> None:
    print(_quick_json.dumps(result))


def _field(key: str) -> _Column:
    return key.replace("_", "-").upper(), lambda row: row.get(key)


def _flags(*keys: str) -> _Column:
    return "STATE", lambda row: [key for key in keys if row.get(key)]


def _cursor(window: _Row) -> str | None:
    if not (window["cursor_cols"] or window["cursor_rows"]):
        return None
    return "{cursor_cell_x},{cursor_cell_y}/{cursor_cols}x{cursor_rows}".format(**window)


def _mode(output: _Row) -> str:
    return "{pixel_width}x{pixel_height}@{refresh:g}".format(**output)


_PLACE: list[_Column] = [
    ("POSITION", lambda row: f"{row['x']},{row['y']}"),
    ("SIZE", lambda row: f"{row['width']}x{row['height']}"),
]
_TABLES: dict[str, list[_Column]] = {
    "windows": [
        _field("id"),
        *_PLACE,
        _field("output"),
        _field("workspace"),
        _flags(
            "focused",
            "maximized",
            "fullscreen",
            "minimized",
            "snapped",
            "above",
            "sticky",
            "unresponsive",
        ),
        ("CURSOR", _cursor),
        _field("app_id"),
        _field("title"),
    ],
    "popups": [_field("id"), *_PLACE, *map(_field, ("output", "parent", "window", "pid"))],
    "menu": [*map(_field, ("id", "enabled", "menu", "label"))],
    "layers": [
        _field("id"),
        *_PLACE,
        *map(_field, ("output", "layer", "exclusive_zone", "name")),
    ],
    "outputs": [
        _field("name"),
        *_PLACE,
        ("MODE", _mode),
        *map(
            _field, ("scale", "transform", "power", "enabled", "mirror", "make", "model", "serial")
        ),
    ],
    "clients": [*map(_field, ("id", "pid", "surfaces", "trusted", "name"))],
    "leases": [*map(_field, ("name", "state", "client", "device", "description"))],
}


def print_for_people(command: str, result: Any) -> None:
    if command in _TABLES:
        print_table(_TABLES[command], result)
    elif command == "stats":
        _print_rows([[key, _cell(value)] for key, value in result.items()])
    elif command == "clipboard-types":
        _print_rows([[_cell(mime_type)] for mime_type in result])
    elif command == "reload" and result["needs_restart"]:
        keys = ", ".join(result["needs_restart"])
        print(f"plexyctl: a change to {keys} takes effect at the next start", file=sys.stderr)
    elif command in ("wait", "wait-popup") and result:
        print(result["id"])
    elif command == "output-add":
        print(result["name"])
    elif command == "workspace":
        print(result)
    elif command == "capture":
        print("on" if result else "off")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{round(value, 3):.10g}"
    if isinstance(value, list):
        return ",".join(map(_cell, value)) or "-"
    return "-" if value in (None, "") else as_text(str(value))


def print_table(columns: Sequence[_Column], rows: Sequence[_Row]) -> None:
    cells = [[_cell(value_of(row)) for _, value_of in columns] for row in rows]
    _print_rows([[heading for heading, _ in columns], *cells])


def _print_rows(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
