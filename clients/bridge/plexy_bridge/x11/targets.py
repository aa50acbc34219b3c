"""Translates between X11's selection targets and the host's types.

Text has several names on each side, and X11's STRING is Latin-1. All else keeps its name and
its bytes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..wayland.xwayland import LONGEST_TYPE, MAX_TYPES
from .text import decode_string

_UTF8_TYPES = ("text/plain;charset=utf-8", "UTF8_STRING", "text/plain;charset=UTF-8")
_TEXT_TYPES = ("text/plain;charset=utf-8", "UTF8_STRING", "text/plain")
_LEGACY_TEXT = ("STRING", "TEXT", "COMPOUND_TEXT")
# ICCCM's targets that act, describe the owner, or name things inside the X server.
_NOT_DATA = frozenset(
    (
        *("TARGETS", "MULTIPLE", "TIMESTAMP", "SAVE_TARGETS", "DELETE"),
        *("INSERT_SELECTION", "INSERT_PROPERTY", "LENGTH", "LIST_LENGTH", "CHARACTER_POSITION"),
        *("HOSTNAME", "HOST_NAME", "IP_ADDRESS", "USER", "CLASS", "NAME", "OWNER_OS", "PROCESS"),
        *("CLIENT_WINDOW", "TK_APPLICATION", "TK_WINDOW", "PIXMAP", "BITMAP", "DRAWABLE"),
        *("COLORMAP", "GTK_TEXT_BUFFER_CONTENTS", ""),
    )
)


class Conversion(NamedTuple):
    """What to ask the other side for, and what to do to its answer."""

    name: str
    recode: Callable[[bytes], bytes] = bytes


def _from_latin1(data: bytes) -> bytes:
    return decode_string(data).encode()


def _to_latin1(data: bytes) -> bytes:
    return data.decode(errors="replace").encode("latin-1", errors="replace")


def _unchanged(names: Iterable[str]) -> dict[str, Conversion]:
    return {
        name: Conversion(name)
        for name in names
        if name not in _NOT_DATA and name not in _LEGACY_TEXT and len(name.encode()) <= LONGEST_TYPE
    }


def types_for(targets: list[str]) -> dict[str, Conversion]:
    """The types to offer the host for an X11 program's targets."""
    types = _unchanged(targets)
    # GTK ends the lines of text/plain with CR LF, so UTF8_STRING is the better text.
    if "UTF8_STRING" in targets:
        types |= dict.fromkeys(_TEXT_TYPES, Conversion("UTF8_STRING"))
    elif "STRING" in targets:
        types = dict.fromkeys(_TEXT_TYPES, Conversion("STRING", _from_latin1)) | types
    return dict(list(types.items())[:MAX_TYPES])


def targets_for(mime_types: Iterable[str]) -> dict[str, Conversion]:
    """The targets to offer X11 programs for the host's types."""
    offered = list(mime_types)
    targets = _unchanged(offered)
    text_types = (*_UTF8_TYPES, "text/plain", "TEXT", "STRING")
    if text := next((name for name in text_types if name in offered), None):
        targets.setdefault("UTF8_STRING", Conversion(text))
        targets |= {"TEXT": Conversion(text), "STRING": Conversion(text, _to_latin1)}
    return targets
