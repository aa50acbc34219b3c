"""`json.dumps` and `json.loads` straight from the C module behind them.

Importing `json` imports `re`, which alone takes longer than all the rest of a plexyctl call.
"""

from __future__ import annotations

import _json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _Defaults:
    strict = True
    object_hook = object_pairs_hook = None
    parse_float = parse_constant = float
    parse_int = int


def _refuse(value: object) -> None:
    raise TypeError(f"a value of type {type(value).__name__} cannot be sent as JSON")


_scan = _json.make_scanner(_Defaults)  # type: ignore[arg-type]
_encode = _json.make_encoder(
    None, _refuse, _json.encode_basestring_ascii, None, ": ", ", ", False, False, True
)


def dumps(value: object) -> str:
    return "".join(_encode(value, 0))


def loads(line: bytes) -> Any:
    try:
        return _scan(line.decode(), 0)[0]
    except Exception:
        # The scanner's own errors are not meant for callers, and differ between Pythons.
        import json

        return json.loads(line)
