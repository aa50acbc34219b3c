"""Asks fontconfig which installed font should draw a character."""

from __future__ import annotations

import ctypes
import functools
import logging
import os
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_uint32, c_void_p
from typing import Any, NamedTuple

from ..system.libraries import MissingLibraryError, bind

log = logging.getLogger(__name__)

_MATCH_PATTERN = 0
_RESULT_MATCH = 0
_WEIGHT_REGULAR, _WEIGHT_BOLD = 80, 200


class _FontSet(ctypes.Structure):
    _fields_ = (("count", c_int), ("capacity", c_int), ("patterns", POINTER(c_void_p)))


_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "FcPatternCreate": (c_void_p,),
    "FcPatternDestroy": (None, c_void_p),
    "FcPatternAddString": (c_int, c_void_p, c_char_p, c_char_p),
    "FcPatternAddInteger": (c_int, c_void_p, c_char_p, c_int),
    "FcConfigSubstitute": (c_int, c_void_p, c_void_p, c_int),
    "FcDefaultSubstitute": (None, c_void_p),
    "FcFontSort": (POINTER(_FontSet), c_void_p, c_void_p, c_int, c_void_p, c_void_p),
    "FcFreeTypeQuery": (c_void_p, c_char_p, c_int, c_void_p, c_void_p),
    "FcCharSetHasChar": (c_int, c_void_p, c_uint32),
    **{
        f"FcPatternGet{kind}": (c_int, c_void_p, c_char_p, c_int, c_void_p)
        for kind in ("String", "Integer", "Double", "Bool", "CharSet")
    },
}


class Face(NamedTuple):
    path: bytes
    face_index: int
    only_size: float
    """The pixel size of a bitmap font; 0 if it scales."""
    colored: bool
    charset: int


@functools.cache
def _library() -> ctypes.CDLL:
    return bind("libfontconfig.so.1", "libfontconfig1", _SIGNATURES)


def _face(pattern: int) -> Face | None:
    def get(kind: str, name: bytes, value: Any) -> Any:
        found = getattr(_library(), f"FcPatternGet{kind}")(pattern, name, 0, byref(value))
        return value.value if found == _RESULT_MATCH else 0

    path, charset = get("String", b"file", c_char_p()), get("CharSet", b"charset", c_void_p())
    colored = bool(get("Bool", b"color", c_int()))
    scales = get("Bool", b"outline", c_int())
    if not path or not charset or not (scales or colored):
        return None
    only_size = 0 if scales else get("Double", b"pixelsize", c_double())
    return Face(path, get("Integer", b"index", c_int()), only_size, colored, charset)


@functools.cache
def faces(font: str, bold: bool) -> tuple[Face, ...]:
    """The best match for a family name or file, then its fallbacks. Empty without fontconfig.

    The patterns are never freed: the faces point into them.
    """
    try:
        library = _library()
    except MissingLibraryError:
        return ()
    name = os.fsencode(os.path.expanduser(font.partition("\0")[0]))
    patterns = []
    if os.path.isfile(name):
        patterns.append(library.FcFreeTypeQuery(name, 0, None, byref(c_int())))
    if patterns or b"/" in name:
        name = b""
        if not any(patterns):
            log.warning("%r is not a font file, so the system's sans-serif stands in", font)
    wanted = library.FcPatternCreate()
    library.FcPatternAddString(wanted, b"family", name or b"sans-serif")
    library.FcPatternAddInteger(wanted, b"weight", _WEIGHT_BOLD if bold else _WEIGHT_REGULAR)
    library.FcConfigSubstitute(None, wanted, _MATCH_PATTERN)
    library.FcDefaultSubstitute(wanted)
    if found := library.FcFontSort(None, wanted, True, None, byref(c_int())):
        patterns += found.contents.patterns[: found.contents.count]
    library.FcPatternDestroy(wanted)
    return tuple(face for pattern in patterns if pattern and (face := _face(pattern)))


def covers(face: Face, character: str) -> bool:
    return bool(_library().FcCharSetHasChar(face.charset, ord(character)))
